package grhdp

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"math/rand/v2"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
)

var partInputs = [PartCount]int{adaptive.ThermalInputs, adaptive.VentilationInputs}

// Inputs counts the inputs of the part's actor.
func (p Part) Inputs() int { return partInputs[p] }

// AdaptiveLearner trains the two networks of an adaptive actor on what [Holds] gathers.
// Of its config it reads the units, the discounts, the rates, Updates, BatchSize,
// FrozenShare and Seed. JSON saves and restores its progress.
type AdaptiveLearner struct {
	parts [PartCount]*Learner
	// rule is that of the actor that it started from. It is not trained here.
	rule *adaptive.Rule
}

// NewAdaptiveLearner starts from an adaptive actor or, given none, from a plain
// proportional law with no rule. The critics that trained it may be given too.
func NewAdaptiveLearner(config Config, start *controller.ActorWeights, critics *Critics) (*AdaptiveLearner, error) {
	if min(config.ActorUnits, config.CriticUnits, config.Updates, config.BatchSize) < 1 {
		return nil, errors.New("grhdp: unit counts, updates and batch size must be at least 1")
	}
	if start != nil && (start.Layout != controller.Adaptive || start.Check() != nil) {
		return nil, errors.New("grhdp: the actor to start from is not an adaptive one")
	}
	if err := critics.Check(); err != nil {
		return nil, err
	}
	a := &AdaptiveLearner{}
	if start != nil {
		a.rule = adaptive.CloneRule(start.Rule)
	}
	for part := range PartCount {
		l := &Learner{config: config, state: state{Random: rng.New(config.Seed, "grhdp "+string(rune('a'+part)))}}
		for _, critic := range []Network{GoalCritic, ValueCritic} {
			l.state.Nets[critic] = newCritic(part, config, l.state.Random)
			if critics != nil {
				l.state.Nets[critic], _ = critics.net(part, critic) // Checked above.
			}
		}
		if start == nil {
			l.state.Nets[Actor] = imitate(part, config.ActorUnits, l.state.Random)
		} else {
			rows := start.Networks()[part]
			l.state.Nets[Actor], _ = nn.FromRows(rows.Hidden, rows.Output, nn.PolyTanh) // Checked above.
		}
		a.parts[part] = l
	}
	return a, nil
}

// newCritic starts with bent units, each on the action and two inputs. From small random
// weights it would be a plane for long, and would send the actor to the end of its range.
func newCritic(part Part, config Config, random *rng.Rand) *nn.Net {
	inputs := part.Inputs()
	net := nn.New(inputs+1, config.CriticUnits, 1, nn.PolySigmoid)
	for unit := range net.Hidden {
		row := net.HiddenRow(unit)
		row[inputs], row[inputs+1] = 2+random.NormFloat64(), 1.5*random.NormFloat64()
		row[unit%inputs] += 2 * random.NormFloat64()
		row[random.IntN(inputs)] += random.NormFloat64()
	}
	net.OutputRow(0)[net.Hidden] = costBase / (1 - config.GoalDiscount)
	keepInRange(net, GoalCritic)
	return net
}

// imitate fits an actor to a plain law. From random weights, about one training in four
// saturates before its critics have learned anything.
func imitate(part Part, units int, random *rng.Rand) *nn.Net {
	law := func(x []float64) float64 { return -0.3*x[0] + 0.2*x[1] - 0.3*x[2] }
	if part == Ventilation {
		law = func(x []float64) float64 { return 0.2 + 0.2*x[0] }
	}
	return nn.Imitate(part.Inputs(), units, law, random.Rand)
}

// Add takes new experience, and forgets all but the last keep transitions of each part.
func (a *AdaptiveLearner) Add(experience Experience, keep int) {
	for part, l := range a.parts {
		replay := append(l.state.Replay, experience[part]...)
		l.state.Replay = replay[max(0, len(replay)-keep):]
	}
}

// Transitions counts what a part has to learn from.
func (a *AdaptiveLearner) Transitions(part Part) int { return len(a.parts[part].state.Replay) }

// Updates counts the updates made so far.
func (a *AdaptiveLearner) Updates() int {
	return min(a.parts[Thermal].state.Updates, a.parts[Ventilation].state.Updates)
}

// Learn makes one update of a part's networks. With fewer than least transitions it only counts one.
func (a *AdaptiveLearner) Learn(ctx context.Context, part Part, source Gradients, least int) error {
	l := a.parts[part]
	if l.Done() {
		return nil
	}
	if len(l.state.Replay) < max(least, 1) {
		l.state.Updates++
		return nil
	}
	return l.Learn(ctx, source)
}

// Weights returns the actor as it now stands.
func (a *AdaptiveLearner) Weights() controller.ActorWeights {
	weights := controller.ActorWeights{Layout: controller.Adaptive, Ventilation: &controller.NetworkWeights{}}
	weights.Rule = adaptive.CloneRule(a.rule)
	weights.Hidden, weights.Output = a.parts[Thermal].nets()[Actor].Rows()
	weights.Ventilation.Hidden, weights.Ventilation.Output = a.parts[Ventilation].nets()[Actor].Rows()
	return weights
}

// Critics holds each part's two critics, so that a later training need not learn them again.
type Critics [PartCount][2]controller.NetworkWeights

// Critics returns the critics as they now stand.
func (a *AdaptiveLearner) Critics() *Critics {
	var critics Critics
	for part, l := range a.parts {
		for critic := range critics[part] {
			critics[part][critic].Hidden, critics[part][critic].Output = l.nets()[critic].Rows()
		}
	}
	return &critics
}

// Units counts a critic's hidden units.
func (c *Critics) Units() int { return len(c[Thermal][GoalCritic].Hidden) }

// Check returns an error unless the critics are nil, or fit the adaptive actor.
func (c *Critics) Check() (err error) {
	for part := Part(0); c != nil && part < PartCount; part++ {
		_, goalErr := c.net(part, GoalCritic)
		_, valueErr := c.net(part, ValueCritic)
		err = cmp.Or(err, goalErr, valueErr)
	}
	return err
}

func (c *Critics) net(part Part, critic Network) (*nn.Net, error) {
	net, err := nn.FromRows(c[part][critic].Hidden, c[part][critic].Output, nn.PolySigmoid)
	if err != nil {
		return nil, err
	}
	if net.Inputs != part.Inputs()+1 || net.Outputs != 1 || net.Hidden != c.Units() {
		return nil, errors.New("a critic does not have the shape of the others, or of its actor")
	}
	keepInRange(net, critic)
	return net, nil
}

// MarshalJSON saves the learner's progress.
func (a *AdaptiveLearner) MarshalJSON() ([]byte, error) { return json.Marshal(a.parts) }

// UnmarshalJSON restores progress into a learner with the same config.
func (a *AdaptiveLearner) UnmarshalJSON(data []byte) error {
	var saved [PartCount]json.RawMessage
	if err := json.Unmarshal(data, &saved); err != nil {
		return err
	}
	return errors.Join(a.parts[Thermal].UnmarshalJSON(saved[Thermal]),
		a.parts[Ventilation].UnmarshalJSON(saved[Ventilation]))
}

// Jitter adds noise with this standard deviation to an actor's outputs, in place, and returns them.
//
// Deprecated: It serves only this module.
func Jitter(outputs []float64, noise float64, random *rand.Rand) []float64 {
	for i := range outputs {
		outputs[i] += noise * random.NormFloat64()
	}
	return outputs
}
