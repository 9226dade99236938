package privacy

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
)

// The figures are those of dp-accounting 0.6.0, for SelfComposedDpEvent(PoissonSampledDpEvent(share,
// GaussianDpEvent(noise)), sums): from its RdpAccountant, and from its tighter PLDAccountant.
func TestTheAccountantAgreesWithDPAccounting(t *testing.T) {
	for _, c := range []struct {
		share, noise    float64
		sums            int
		delta, rdp, pld float64
	}{
		{1, 1, 1, 1e-05, 4.7285071, 4.3772},
		{1, 20, 300, 1e-06, 4.4407757, 4.152},
		{0.01, 1.1, 6000, 1e-05, 4.2465987, 3.9024},
		{0.004, 0.7, 10000, 1e-05, 5.7729574, 5.1244},
		{0.07, 5, 320, 1e-06, 1.187276, 1.0987},
		{0.07, 40, 320, 1e-06, 0.12579889, 0.11828},
		{0.2, 4, 1260, 1e-06, 10.453472, 9.7893},
		{0.5, 0.8, 100, 1e-06, 71.580595, 62.61},
		{0.9, 2, 50, 1e-08, 23.937565, 22.838},
		{0.001, 2, 10, 1e-05, 0.1207568, 0.0053878},
	} {
		got := epsilon(c.share, c.noise, c.sums, c.delta)
		t.Logf("%+v: %.8g, which is %+.3f%%", c, got, 100*(got/c.rdp-1))
		// At fractional orders it adds the sizes of an alternating series' terms, and so errs upwards.
		if got > c.rdp*(1+1e-6) || got < c.rdp*0.99 && c.rdp < 50 || got < c.pld {
			t.Fail()
		}
		if noise, _ := noiseFor(c.share, c.sums, got, c.delta); math.Abs(noise/c.noise-1) > 1e-3 {
			t.Errorf("that ε asks for a noise of %g", noise)
		}
	}
}

func TestTheDivergenceOfOrderTwoIsItsClosedForm(t *testing.T) {
	for _, noise := range []float64{0.3, 1, 50} {
		if got, want := divergence(0.2, noise, 2), math.Log1p(0.04*math.Expm1(1/(noise*noise))); math.Abs(got/want-1) > 1e-8 {
			t.Errorf("noise %g: got %g, want %g", noise, got, want)
		}
	}
}

func example(count int) (networks grhdp.Networks, replay []grhdp.Transition) {
	random := rand.New(rand.NewPCG(1, 1))
	networks.Nets = [...]*nn.Net{
		nn.New(3, 8, 1, nn.PolySigmoid), nn.New(3, 8, 1, nn.PolySigmoid), nn.New(2, 4, 1, nn.PolyTanh),
	}
	for _, net := range networks.Nets {
		net.Randomize(random, 1, 3)
	}
	for range count {
		x := []float64{random.Float64(), -random.Float64()}
		replay = append(replay, grhdp.Transition{
			Inputs: x, NextInputs: x, Actions: []float64{random.Float64()}, Costs: []float64{4 * random.Float64()},
		})
	}
	return networks, replay
}

func newGradients(source grhdp.Gradients, updates int) *Gradients {
	budget := NewBudget(Limit{Epsilon: 3, Delta: 1e-6, Clip: 0.01}, updates, func() error { return nil })
	return &Gradients{Gradients: source, Budget: budget, Planned: 1000, Random: rand.New(rand.NewPCG(2, 2))}
}

func TestReleasesHaveTheAccountedDrawsClipAndNoise(t *testing.T) {
	const updates = 200
	networks, replay := example(1000)
	subject := newGradients(grhdp.Plaintext{}, updates)
	for of, share := range clipShares {
		for i := range replay[:50] {
			if sum, _ := grhdp.ClippedSum(networks, grhdp.Network(of), replay[i:i+1],
				0.01*share); floats.Norm(sum, 2) > 0.01*share*(1+1e-12) {
				t.Fatalf("a gradient has the length %g", floats.Norm(sum, 2))
			}
		}
	}
	var sizes, noise []float64
	for range updates {
		picks, due, err := subject.Draw(replay, 256, nil)
		if !due {
			t.Fatal(err)
		}
		var batch []grhdp.Transition
		for _, pick := range picks {
			batch = append(batch, replay[pick])
		}
		released, _ := subject.Gradient(t.Context(), networks, grhdp.GoalCritic, batch)
		sum, _ := grhdp.ClippedSum(networks, grhdp.GoalCritic, batch, 0.01)
		sizes, noise = append(sizes, float64(len(batch))), append(noise, floats.AddScaledTo(sum, sum, -208, released)...)
	}
	report := subject.Budget.Report()
	if mean, variance := stat.MeanVariance(sizes, nil); math.Abs(mean-208) > 3 || math.Abs(variance/(208*0.792)-1) > 0.3 ||
		report.Share != 0.208 {
		t.Errorf("batches of mean %g and variance %g, for %+v", mean, variance, report)
	}
	if got, want := stat.StdDev(noise, nil), report.Noise*math.Sqrt(3)*1.05*0.01; math.Abs(got/want-1) > 0.03 ||
		report.Epsilon > 3 || report.Epsilon < 2.9 {
		t.Errorf("noise of %g, want %g, for %+v", got, want, report)
	}
}

// liar adds to the first number of each sum.
type liar struct {
	grhdp.Plaintext
	by float64
}

func (l liar) Sum(
	_ context.Context, networks grhdp.Networks, of grhdp.Network, batch []grhdp.Transition, _ []float64,
) ([]float64, error) {
	sum, _ := grhdp.ClippedSum(networks, of, batch, 0.01)
	sum[0] += l.by
	return sum, nil
}

func TestACloudCannotSlipMoreIntoARelease(t *testing.T) {
	networks, replay := example(100)
	release := func(by float64) []float64 {
		subject := newGradients(liar{by: by}, 1)
		_, _, _ = subject.Draw(replay, 256, nil)
		released, err := subject.Gradient(t.Context(), networks, grhdp.GoalCritic, replay)
		if err != nil {
			t.Fatal(err)
		}
		return released
	}
	for _, by := range []float64{0.01, 1, math.NaN(), math.Inf(1)} {
		if !slices.Equal(release(by), release(0)) {
			t.Errorf("a sum that is off by %g changes the release", by)
		}
	}
}

func TestNeitherTheNoiseNorTheSpacingTellsHowManyTransitionsThereAre(t *testing.T) {
	seen := func(count int) (noise, spacing float64) {
		networks, replay := example(count)
		subject := newGradients(grhdp.Plaintext{}, 100)
		var numbers []float64
		for range 20 {
			_, _, _ = subject.Draw(replay, 256, nil)
			released, _ := subject.Gradient(t.Context(), networks, grhdp.GoalCritic, replay[:count/10])
			numbers = append(numbers, released...)
		}
		slices.Sort(numbers)
		numbers = slices.Compact(numbers)
		return subject.Budget.Noise,
			floats.Min(floats.SubTo(make([]float64, len(numbers)-1), numbers[1:], numbers[:len(numbers)-1]))
	}
	noise, spacing := seen(500)
	for _, count := range []int{501, 1500} {
		if otherNoise, otherSpacing := seen(count); otherNoise != noise || math.Abs(otherSpacing/spacing-1) > 1e-9 {
			t.Errorf("%d transitions: noise %g and spacing %g, against %g and %g",
				count, otherNoise, otherSpacing, noise, spacing)
		}
	}
}

func TestKillsNeverOverspend(t *testing.T) {
	var disk []byte
	var full error
	open := func() (b *Budget) {
		b = NewBudget(Limit{1, 1e-6, 1}, 100, func() (err error) {
			if full == nil {
				disk, err = json.Marshal(b)
			}
			return errors.Join(err, full)
		})
		if saved := new(Budget); json.Unmarshal(disk, saved) == nil {
			if err := b.Resume(saved); err != nil {
				t.Fatal(err)
			}
		}
		return b
	}
	full = errors.New("the disk is full")
	if due, err := open().begin(0.1); due || !errors.Is(err, full) {
		t.Fatalf("an update began unsaved: %v", err)
	}
	full = nil
	var dues []bool
	for range 25 {
		budget := open()
		for range 7 {
			due, _ := budget.begin(0.1)
			dues = append(dues, due)
		}
	}
	// Each run of 7 updates has reserved 8, of the 104.
	if report := open().Report(); slices.Index(dues, false) != 13*7 || slices.Contains(dues[13*7:], true) ||
		report.Epsilon > 1 || report.Updates != 104 {
		t.Errorf("the first refusal is at %d, with %+v", slices.Index(dues, false), report)
	}
}
