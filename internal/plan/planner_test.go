package plan_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/internal/plan"
	"github.com/hvacbridge/hvacbridge/internal/plan/programme"
	"github.com/hvacbridge/hvacbridge/internal/plan/programme/programmetest"
	"github.com/hvacbridge/hvacbridge/sim"
)

type fixed struct{ posed *programme.Programme }

func (f fixed) Programme() *programme.Programme { return f.posed }
func (fixed) Outdated() bool                    { return false }

func encrypted(t testing.TB, zones int, seed uint64) *cloud.MPC {
	control, err := cloud.NewMPC(t.Context(), plan.NewPlanner(zones), cloud.Config{Randomness: crypto.Reproducible(seed)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { control.Close() })
	return control
}

func ask(t testing.TB, control controller.Controller, p *programme.Programme) controller.Reply {
	reply, err := control.Control(t.Context(), controller.Request{Circumstances: sim.Circumstances{Planning: fixed{p}}})
	if err != nil {
		t.Fatal(err)
	}
	return reply
}

func TestAnEncryptedPlanIsWithinTwoPercentOfTheBestAndTheSameAsOnPlaintext(t *testing.T) {
	t.Parallel()
	var gaps []float64
	for seed := range uint64(60) {
		zones := 1 + int(seed%3)
		p := programmetest.Draw(rand.New(rand.NewPCG(seed, 1)), zones, seed%2 == 1)
		power := ask(t, encrypted(t, zones, seed), p).Plan.Power
		gap := p.Cost(power)/p.Cost(programmetest.Exact(p)) - 1
		if gaps = append(gaps, gap); !(gap > -1e-4 && gap < 0.02) {
			t.Errorf("seed %d: the plan costs %.2f %% more than the best", seed, 100*gap)
		}
		if !slices.Equal(power, ask(t, plan.NewPlanner(zones), p).Plan.Power) {
			t.Errorf("seed %d: the noise of encryption has changed the plan", seed)
		}
		for i, zone := range p.Zones {
			for k, given := range power[i] {
				if given < zone.Least[k] || given > zone.Most[k] {
					t.Errorf("seed %d: %v kW is outside the range", seed, given)
				}
			}
		}
	}
	slices.Sort(gaps)
	t.Logf("the median is %.2f %%, and the worst %.2f %%", 100*gaps[len(gaps)/2], 100*gaps[len(gaps)-1])
}

func TestAPlanRestsOnTheCloudsProducts(t *testing.T) {
	p := programmetest.Draw(rand.New(rand.NewPCG(1, 2)), 4, true)
	helped, _ := programme.Solve(p, programme.OnPlaintext)
	alone, _ := programme.Solve(p, func(vectors []float64) ([]float64, error) { return make([]float64, len(vectors)), nil })
	if with, without := p.Cost(helped.Power), p.Cost(alone.Power); without < 1.03*with {
		t.Errorf("it costs %v with them, and %v without", with, without)
	}
}

func TestEverySendLooksTheSame(t *testing.T) {
	control := encrypted(t, 4, 1)
	ask(t, control, programmetest.Draw(rand.New(rand.NewPCG(1, 2)), 4, false))
	full := ask(t, control, programmetest.Draw(rand.New(rand.NewPCG(3, 4)), 4, true))
	empty := ask(t, control, &programme.Programme{Zones: make([]*programme.Zone, 4)})
	if full.BytesUp != empty.BytesUp || full.BytesDown != empty.BytesDown || full.BytesUp+full.BytesDown > 500e3 {
		t.Errorf("%d and %d bytes, and with no zone %d and %d", full.BytesUp, full.BytesDown, empty.BytesUp, empty.BytesDown)
	}
}

func BenchmarkPlan(b *testing.B) {
	for _, withDemand := range []bool{false, true} {
		for _, zones := range []int{4, 40, 400} {
			b.Run(fmt.Sprintf("zones=%d/demand=%v", zones, withDemand), func(b *testing.B) {
				p, control := programmetest.Draw(rand.New(rand.NewPCG(1, 2)), zones, withDemand), encrypted(b, zones, 1)
				var reply controller.Reply
				b.ReportAllocs()
				for b.Loop() {
					reply = ask(b, control, p)
				}
				b.ReportMetric(float64(reply.BytesUp+reply.BytesDown)/1000, "kB/plan")
			})
		}
	}
}
