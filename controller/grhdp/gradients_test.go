package grhdp

import (
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/controllertest"
	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
)

func evaluate(net *nn.Net, inputs ...[]float64) []float64 {
	var all []float64
	for _, part := range inputs {
		all = append(all, part...)
	}
	return net.Forward(net.NewPass(), all)
}

func actionsOf(actor *nn.Net, inputs []float64) []float64 {
	actions := evaluate(actor, inputs)
	for i, logit := range actions {
		share, _ := nn.Sigmoid(logit)
		actions[i] = 2*share - 1
	}
	return actions
}

// loss spells out the paper's losses for one zone of one transition. varied stands
// in for the network being trained, everywhere but in the target.
func loss(n Networks, of Network, varied *nn.Net, t Transition, zone int) float64 {
	nextActions := actionsOf(n.Nets[Actor], t.NextInputs)
	var miss float64
	switch of {
	case GoalCritic:
		miss = t.Costs[zone] + n.GoalDiscount*evaluate(n.Nets[of], t.NextInputs, nextActions)[zone] -
			evaluate(varied, t.Inputs, t.Actions)[zone]
	case ValueCritic:
		goal := evaluate(n.Nets[GoalCritic], t.Inputs, t.Actions)[zone]
		miss = (1-n.ValueDiscount)*goal + n.ValueDiscount*evaluate(n.Nets[of], t.NextInputs, nextActions)[zone] -
			evaluate(varied, t.Inputs, t.Actions)[zone]
	default:
		actions := actionsOf(n.Nets[Actor], t.Inputs)
		actions[zone] = actionsOf(varied, t.Inputs)[zone]
		miss = evaluate(n.Nets[ValueCritic], t.Inputs, actions)[zone]
	}
	return miss * miss / 2
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	for _, layout := range []controller.Layout{controller.PerZone, controller.Dense} {
		config := testConfig()
		config.Layout = layout
		learner, err := NewLearner(config, controllertest.Zones(3))
		if err != nil {
			t.Fatal(err)
		}
		networks, random := Networks{Nets: learner.nets(), GoalDiscount: 0.4, ValueDiscount: 0.7}, rng.New(1, "test")
		draw := func(count int) (values []float64) {
			for range count {
				values = append(values, 2*random.Float64()-1)
			}
			return values
		}
		zones := networks.Nets[Actor].Outputs
		batch := make([]Transition, 5)
		for i := range batch {
			batch[i] = Transition{Inputs: draw(2 * zones), NextInputs: draw(2 * zones), Actions: draw(zones), Costs: draw(zones)}
		}
		for of, net := range networks.Nets {
			want := fd.Gradient(nil, func(params []float64) (mean float64) {
				varied := *net
				varied.Params = params
				for _, transition := range batch {
					for zone := range zones {
						mean += loss(networks, Network(of), &varied, transition, zone) / float64(len(batch))
					}
				}
				return mean
			}, net.Params, &fd.Settings{Formula: fd.Central})
			got, err := Plaintext{}.Gradient(t.Context(), networks, Network(of), batch)
			if err != nil || floats.Distance(got, want, 2) > 1e-6*floats.Norm(want, 2) {
				t.Errorf("%s, network %d (%v):\n got %v\nwant %v", layout, of, err, got, want)
			}
		}
	}
}
