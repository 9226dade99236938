package crypto

import (
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"
)

func derivedLayered(network Network) (Circuit, error) { return NewLayered(network, Parameters{}) }

// steepest puts each row's whole range on one weight, which amplifies noise the most.
func steepest(inputs, hidden, outputs int) Network {
	network := randomNetwork(1, inputs, hidden, outputs, 1)
	for i, row := range network.Hidden.Rows {
		clear(row)
		row[i%inputs] = 3
	}
	for i, row := range network.Output.Rows {
		clear(row)
		row[i%hidden] = 6
	}
	return network
}

func TestLayeredMatchesPlaintext(t *testing.T) {
	for name, c := range map[string]struct {
		network    Network
		inputBound float64
	}{
		"dense":               {randomNetwork(1, 8, 16, 4, 1), 1},
		"dense, steepest":     {steepest(8, 16, 4), 0.02},
		"dense, corners":      {steepest(8, 16, 4), 1e6},
		"dense, odd sizes":    {randomNetwork(2, 6, 5, 3, 1), 1},
		"one unit":            {randomNetwork(3, 1, 1, 1, 1), 1},
		"more outputs":        {randomNetwork(4, 2, 3, 5, 3), 1},
		"per zone":            {randomNetwork(5, 2, 8, 1, 4), 1},
		"two batches":         {randomNetwork(6, 2, 8, 1, 600), 1},
		"dense in two groups": {randomNetwork(7, 130, 40, 65, 1), 1},
	} {
		t.Run(name, func(t *testing.T) {
			circuit, err := derivedLayered(c.network)
			sides, random, worst := newPair(t, circuit, err), seeded(1), 0.0
			for range max(1, 12/sides.info.Outputs/2) {
				inputs := randomVector(random, sides.info.Inputs, c.inputBound)
				for i, x := range inputs {
					inputs[i] = min(max(x, -1), 1)
				}
				worst = max(worst, largestError(sides.roundTrip(t, inputs), plainOutputs(t, c.network, inputs)))
			}
			estimate := circuit.(*layered).plan.estimatedError()
			t.Logf("error %.2g, estimate %.2g, %+v", worst, estimate, sides.info)
			if worst > estimate || estimate > 1e-3 {
				t.Errorf("error %g, estimated as at most %g", worst, estimate)
			}
		})
	}
}

func TestLayeredSizesForThePapersActor(t *testing.T) {
	circuit, err := derivedLayered(randomNetwork(1, 8, 16, 4, 1))
	check(t, err)
	if info := circuit.Info(); info.RingDegree != 8192 || info.ModulusBits > 214 ||
		info.RequestBytes+info.ReplyBytes > 230e3 || info.SetupBytes > 15e6 {
		t.Errorf("%+v", info)
	}
}

func TestDerivedParametersFollowThe2024Guidelines(t *testing.T) {
	allowed := map[int]float64{2048: 53, 4096: 106, 8192: 214, 16384: 430, 32768: 868}
	for _, size := range [][4]int{
		{8, 16, 4, 1}, {2, 2, 1, 1}, {2, 8, 1, 4}, {2, 8, 1, 8}, {6, 8, 1, 4}, {2, 8, 1, 400}, {80, 64, 40, 1},
		{9000, 2, 1, 1},
	} {
		plan, err := Parameters{}.plan(randomNetwork(1, size[0], size[1], size[2], size[3]), false)
		check(t, err)
		bits := 0.0
		for _, prime := range plan.primes {
			bits += math.Log2(float64(prime))
		}
		if bits > allowed[plan.degree] || plan.estimatedError() > 1e-3 {
			t.Errorf("%v: %.1f bits at degree %d, with an error of up to %g", size, bits, plan.degree, plan.estimatedError())
		}
	}
	linear, err := NewLinear([][]float64{{1}}, 1, 1)
	check(t, err)
	training, err := NewTraining()
	check(t, err)
	for _, info := range []Info{linear.Info(), training.Info()} {
		if info.ModulusBits > allowed[info.RingDegree] {
			t.Errorf("%+v", info)
		}
	}
}

func TestParametersOfTheOlderTableWorkWithAWarning(t *testing.T) {
	network, inputs := randomNetwork(1, 8, 16, 4, 1), randomVector(seeded(1), 8, 1)
	chosen, err := NewLayered(network, Parameters{8192, []int{47, 23, 23, 25, 23, 23, 20, 32}})
	if worst := largestError(newPair(t, chosen, err).roundTrip(t, inputs),
		plainOutputs(t, network, inputs)); worst > 1e-3 {
		t.Errorf("error %g", worst)
	}
	if warning := chosen.Info().Warning(); !strings.Contains(warning, "215.8 bits") ||
		!strings.Contains(warning, "allow 214") {
		t.Errorf("warning %q", warning)
	}
	released, err := NewFirstReleaseLayered(network)
	check(t, err)
	derived, err := derivedLayered(network)
	check(t, err)
	if released.Info() != chosen.Info() || derived.Info().Warning() != "" {
		t.Errorf("the first release's is %+v, and today's %+v", released.Info(), derived.Info())
	}
}

func TestLayeredTakesChosenParameters(t *testing.T) {
	network := randomNetwork(1, 4, 4, 2, 1)
	circuit, err := NewLayered(network, Parameters{16384, []int{60, 35, 35, 40, 40, 40, 40, 60}})
	inputs := randomVector(seeded(1), 4, 1)
	if worst := largestError(newPair(t, circuit, err).roundTrip(t, inputs),
		plainOutputs(t, network, inputs)); worst > 1e-5 {
		t.Errorf("error %g", worst)
	}
}

func TestLayeredRefusesParameters(t *testing.T) {
	for want, parameters := range map[string]Parameters{
		"too shallow: they allow 3":   {8192, []int{40, 26, 26, 26, 40}}, // as printed in the paper
		"236.0 bits is insecure":      {8192, []int{40, 26, 26, 26, 26, 26, 26, 40}},
		"too small or too uneven":     {8192, []int{20, 20, 20, 20, 20, 20, 20, 20}},
		"the error could reach":       {16384, []int{30, 50, 25, 50, 25, 50, 25, 20}},
		"more than the circuit uses":  {16384, []int{40, 30, 30, 30, 30, 30, 30, 30, 30, 40}},
		"not a power of two":          {10000, []int{30}},
		"ring degree 0":               {0, []int{30}},
		"61 bits is outside 16 to 60": {8192, []int{61}},
		"0 primes are too shallow":    {8192, nil},
	} {
		if _, err := NewLayered(randomNetwork(1, 8, 16, 4, 1), parameters); err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want an error with %q", parameters, err, want)
		}
	}
}

func TestLayeredRefusesNetworks(t *testing.T) {
	for want, spoil := range map[string]func(*Network){
		"hidden layer: a unit's weighted sum can reach": func(n *Network) { n.Hidden.Rows[1][0] = 4 },
		"output layer: a unit's weighted sum can reach": func(n *Network) { n.Output.Rows[0][0] = 8 },
		"opposite sign":        func(n *Network) { n.Hidden.Activation = Quintic{C1: 1} },
		"no secure parameters": func(n *Network) { *n = randomNetwork(1, 20000, 1, 1, 1) },
	} {
		network := randomNetwork(1, 2, 2, 1, 1)
		spoil(&network)
		if _, err := derivedLayered(network); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestLayeredRefusesDamage(t *testing.T) {
	circuit, err := derivedLayered(randomNetwork(1, 2, 2, 1, 1))
	testDamageIsRefused(t, circuit, err)
	testRandomness(t, circuit)
}

func FuzzLayered(f *testing.F) {
	circuit, err := derivedLayered(randomNetwork(1, 2, 2, 1, 1))
	fuzzCircuit(f, circuit, err)
}

func BenchmarkLayered(b *testing.B) {
	for _, size := range [][4]int{{8, 16, 4, 1}, {80, 64, 40, 1}, {2, 8, 1, 4}, {2, 8, 1, 40}} {
		b.Run(fmt.Sprintf("%d-%d-%d×%d", size[0], size[1], size[2], size[3]), func(b *testing.B) {
			benchmarkNetwork(b, randomNetwork(1, size[0], size[1], size[2], size[3]), derivedLayered)
		})
	}
}

// BenchmarkCloud times the cloud's side alone. Buildings take turns, so no cache holds their keys.
func BenchmarkCloud(b *testing.B) {
	for _, c := range []struct {
		name    string
		network Network
		build   func(Network) (Circuit, error)
	}{
		{"expanded", randomNetwork(1, 2, 8, 1, 4), NewExpanded},
		{"layered", randomNetwork(1, 8, 16, 4, 1), derivedLayered},
	} {
		b.Run(c.name, func(b *testing.B) {
			circuit, err := c.build(c.network)
			key := newPair(b, circuit, err).key
			request, err := key.Encrypt(make([]float64, 8))
			check(b, err)
			var buildings [16]Evaluator
			before := liveBytes()
			for i := range buildings {
				circuit, err := c.build(c.network)
				check(b, err)
				buildings[i], err = circuit.NewEvaluator(key.Setup())
				check(b, err)
			}
			each := (liveBytes() - before) / float64(len(buildings))
			runtime.KeepAlive(key)
			for i := 0; b.Loop(); i++ {
				_, err := buildings[i%len(buildings)].Evaluate(request)
				check(b, err)
			}
			b.ReportMetric(each/1e6, "MB/building")
		})
	}
}

func liveBytes() float64 {
	var memory runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&memory)
	return float64(memory.HeapAlloc)
}
