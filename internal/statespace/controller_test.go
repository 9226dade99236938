package statespace

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/sim"
)

var (
	temp  = Input{"temp_c", 15, 32, 23.5}
	start = time.Date(2016, 1, 1, 0, 0, 0, 0, time.UTC)
)

func rooms(count int) []sim.Zone {
	return slices.Repeat([]sim.Zone{{MaxFlow: 0.5, MaxHeat: 2000}}, count)
}

func pi() *Model {
	return &Model{
		A: [][]float64{{1}}, B: [][]float64{{0.01}}, C: [][]float64{{1}}, D: [][]float64{{0.15}},
		Inputs: []Input{temp}, Outputs: []string{"flow"}, States: [][2]float64{{0, 1}}, Zones: "each",
	}
}

// coupled serves two zones at once, with an integrator that never meets its limits and a slow oscillation.
func coupled() *Model {
	return &Model{
		A:      [][]float64{{1, 0, 0}, {0, 0.99, 0.1}, {0, -0.1, 0.99}},
		B:      [][]float64{{0.002, 0, 0.001, 0}, {0.01, 1e-5, 0, 0}, {0, 0, -0.01, 2e-5}},
		C:      [][]float64{{0.3, 0.1, 0}, {-0.3, 0, 0.1}, {0.2, -0.1, 0.1}, {-0.1, 0.2, 0}},
		D:      [][]float64{{0.1, 1e-3, 0, 0}, {-0.2, 0, 0, 0}, {0.02, 0, 0.1, 1e-3}, {0, 0, -0.2, 0}},
		Inputs: []Input{temp, {"co2_ppm", 400, 2000, 600}}, Outputs: []string{"flow", "heat"},
		States: [][2]float64{{-20, 20}, {-10, 10}, {-10, 10}}, Zones: "all",
	}
}

func request(step int, air ...sim.Air) controller.Request {
	return controller.Request{Air: air, Time: start.Add(time.Duration(step) * 5 * time.Minute), Elapsed: time.Duration(min(step, 1)) * 5 * time.Minute}
}

func bind(t *testing.T, model *Model, zones int) *Controller {
	t.Helper()
	control, err := New(model, rooms(zones))
	if err != nil || model.Check() != nil {
		t.Fatal(err, model.Check())
	}
	return control
}

// twin is the textbook recursion, with none of the scaling.
func twin(m *Model) func(e []float64) []float64 {
	dense := func(rows [][]float64) *mat.Dense {
		return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
	}
	a, b, c, d, x := dense(m.A), dense(m.B), dense(m.C), dense(m.D), mat.NewVecDense(len(m.A), nil)
	sum := func(left, right *mat.Dense, e []float64) []float64 {
		var first, second mat.VecDense
		first.MulVec(left, x)
		second.MulVec(right, mat.NewVecDense(len(e), e))
		first.AddVec(&first, &second)
		return first.RawVector().Data
	}
	return func(e []float64) []float64 {
		u := sum(c, d, e)
		for i, next := range sum(a, b, e) {
			x.SetVec(i, min(max(next, m.States[i][0]), m.States[i][1]))
		}
		for i := range u {
			u[i] = min(max(u[i], 0), 1)
		}
		return u
	}
}

func readings(step int, random *rand.Rand) []sim.Air {
	day, air := 2*math.Pi*float64(step)/288, make([]sim.Air, 2)
	for i := range air {
		air[i] = sim.Air{Temp: 23.5 + 2*math.Sin(day+float64(i)) + 0.3*random.NormFloat64(), CO2: 800 + 300*math.Cos(day)}
	}
	return air
}

func TestCiphertextFollowsItsTwinForAYear(t *testing.T) {
	for name, model := range map[string]*Model{"PI in each zone": pi(), "across zones": coupled()} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			encrypted, err := cloud.NewMPC(t.Context(), bind(t, model, 2), cloud.Config{Randomness: crypto.Reproducible(1)})
			if err != nil {
				t.Fatal(err)
			}
			defer encrypted.Close()
			first, second, random := twin(model), twin(model), rand.New(rand.NewPCG(1, 2))
			worst, between := 0.0, 0
			for step := range 365 * 288 {
				air := readings(step, random)
				reply, err := encrypted.Control(t.Context(), request(step, air...))
				if err != nil || reply.BytesUp == 0 {
					t.Fatal(reply, err)
				}
				got := []float64{reply.Flows[0] / 0.5, reply.Heat[0] / 2000, reply.Flows[1] / 0.5, reply.Heat[1] / 2000}
				var want []float64
				if model.Zones == "all" {
					want = first([]float64{air[0].Temp - 23.5, air[0].CO2 - 600, air[1].Temp - 23.5, air[1].CO2 - 600})
				} else {
					want = []float64{first([]float64{air[0].Temp - 23.5})[0], 0, second([]float64{air[1].Temp - 23.5})[0], 0}
				}
				for i := range want {
					worst = max(worst, math.Abs(got[i]-want[i]))
				}
				if want[0] > 0 && want[0] < 1 {
					between++
				}
			}
			// A flow's resolution is 2e-3 of this range, and bridge verify allows 1e-4.
			if t.Logf("off by at most %.2g of the range", worst); worst > 1e-4 || worst == 0 || between < 30000 {
				t.Errorf("%d steps were not saturated", between)
			}
		})
	}
}

func TestStatesAndInputsAreCutToTheirRanges(t *testing.T) {
	ctx, warnings := fault.Gather(t.Context())
	control, step := bind(t, pi(), 1), 0
	share := func(temp float64, steps int) (last float64) {
		for range steps {
			reply, err := control.Control(ctx, request(step, sim.Air{Temp: temp}))
			if err != nil {
				t.Fatal(err)
			}
			last, step = reply.Flows[0]/0.5, step+1
		}
		return last
	}
	share(30, 1000)
	if got := share(21.5, 1); math.Abs(got-0.7) > 1e-12 || len(warnings.All()) > 0 {
		t.Errorf("after a long saturation the share is %v, with the warnings %q", got, warnings.All())
	}
	control.Undo()
	if got := share(21.5, 1); math.Abs(got-0.7) > 1e-12 {
		t.Errorf("after an undo the share is %v", got)
	}
	share(-40, 1)
	if got := share(23.5, 1); math.Abs(got-(0.98-0.085)) > 1e-12 || len(warnings.All()) != 1 {
		t.Errorf("after a reading beyond its range the share is %v, with the warnings %q", got, warnings.All())
	}
	if step = 0; share(23.5, 1) != 0 {
		t.Error("a new simulation kept the state")
	}
	unstable := pi()
	unstable.A[0][0] = 1.5
	control = bind(t, unstable, 1)
	if got := share(24, 5000); got != 1 || !strings.Contains(warnings.All()[1], "state 1") {
		t.Errorf("an unstable state gives %v, with the warnings %q", got, warnings.All())
	}
}

func TestModelsThatDoNotFitAreRefused(t *testing.T) {
	for want, damage := range map[string]func(*Model){
		"b must have 1 rows of 1": func(m *Model) { m.B[0] = []float64{1, 2} },
		"d must have":             func(m *Model) { m.D = nil },
		"starts at 0":             func(m *Model) { m.States[0] = [2]float64{0.1, 1} },
		"is none of":              func(m *Model) { m.Inputs[0].Name = "temperature" },
		"has no range":            func(m *Model) { m.Inputs[0].High = 15 },
		"flow, heat and cool":     func(m *Model) { m.Outputs[0] = "fan" },
		"each":                    func(m *Model) { m.Zones = "" },
		"not exact enough":        func(m *Model) { m.States[0][1] = 1e6 },
	} {
		model := pi()
		if damage(model); model.Check() == nil || !strings.Contains(model.Check().Error(), want) {
			t.Errorf("got %v, want %q", model.Check(), want)
		}
	}
	if _, err := New(coupled(), rooms(3)); err == nil {
		t.Error("matrices for two zones served three")
	}
	outdoor, blind := pi(), request(0, sim.Air{})
	outdoor.Inputs[0].Name, blind.OutdoorTemp = "outdoor_c", math.NaN()
	if _, err := bind(t, outdoor, 1).Control(t.Context(), blind); err == nil {
		t.Error("a missing input was taken")
	}
}
