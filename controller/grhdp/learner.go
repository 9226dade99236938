package grhdp

import (
	"context"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Learner trains one actor. Let it control the plant through [Learner.Explore],
// once every HoldSteps steps, and after each step call [Learner.Observe] and then
// [Learner.Learn], until [Learner.Done]. JSON saves and restores its progress.
type Learner struct {
	config Config
	zones  []sim.Zone
	state  state
	hold   []Sample
	secret *rand.Rand
}

// state is what a checkpoint holds.
type state struct {
	Nets       [networkCount]*nn.Net `json:"nets"`
	Optimisers [networkCount]nn.Adam `json:"optimisers"`
	Replay     []Transition          `json:"replay"`
	// Handicaps holds what each zone's flows are divided by until step HandicapsUntil.
	Handicaps      []float64 `json:"handicaps"`
	HandicapsUntil int       `json:"handicaps_until"`
	Steps          int       `json:"steps"`
	Updates        int       `json:"updates"`
	Random         *rng.Rand `json:"random"`
}

// NewLearner starts from random weights.
func NewLearner(config Config, zones []sim.Zone) (*Learner, error) {
	if err := config.check(); err != nil {
		return nil, err
	}
	width := config.Layout.Shape().Width(len(zones))
	random := rng.New(config.Seed, "grhdp")
	learner := &Learner{config: config, zones: slices.Clone(zones), state: state{Random: random}}
	for _, critic := range []Network{GoalCritic, ValueCritic} {
		learner.state.Nets[critic] = nn.New((controller.InputsPerZone+1)*width, config.CriticUnits, width, nn.PolySigmoid)
		learner.state.Nets[critic].Randomize(random.Rand, 3, 0.3)
		keepInRange(learner.state.Nets[critic], critic)
	}
	actor := nn.New(controller.InputsPerZone*width, config.ActorUnits, width, nn.PolyTanh)
	actor.Randomize(random.Rand, 1, 0.3)
	for zone := range width {
		actor.OutputRow(zone)[actor.Hidden] = -1.2 // A quarter of the largest flow: plant is sized for the peak.
	}
	learner.state.Nets[Actor] = actor
	keepInRange(actor, Actor)
	return learner, nil
}

// random returns the source of all that is drawn after the initial weights.
func (l *Learner) random() *rand.Rand {
	if !l.config.Secret {
		return l.state.Random.Rand
	}
	if l.secret == nil {
		l.secret = rng.Secret()
	}
	return l.secret
}

func (l *Learner) nets() [networkCount]*nn.Net { return l.state.Nets }

// Weights returns the actor as it now stands.
func (l *Learner) Weights() controller.ActorWeights {
	hidden, output := l.nets()[Actor].Rows()
	return controller.ActorWeights{Layout: l.config.Layout, Hidden: hidden, Output: output}
}

// StepsLeft counts the steps of exploration still needed.
func (l *Learner) StepsLeft() int { return max(0, l.config.ExploreSteps-l.state.Steps) }

// Updates counts the updates made so far.
func (l *Learner) Updates() int { return l.state.Updates }

// Done reports whether all updates are made.
func (l *Learner) Done() bool { return l.state.Updates >= l.config.Updates }

// Due reports whether an update is due. Updates keep pace with the exploration, so
// that later flows are tried around a better actor.
func (l *Learner) Due() bool {
	if l.StepsLeft() == 0 {
		return !l.Done()
	}
	learningSteps := l.state.Steps - l.config.RandomSteps
	return len(l.state.Replay) >= max(1, l.config.MinReplay) && learningSteps > 0 &&
		l.state.Updates < l.config.Updates*learningSteps/(l.config.ExploreSteps-l.config.RandomSteps)
}

// Learn makes one update of each network, in the paper's order. After an error
// nothing has changed but the random numbers, so it can be called again.
func (l *Learner) Learn(ctx context.Context, source Gradients) error {
	if len(l.state.Replay) == 0 {
		return errors.New("there is nothing to learn from: no flow was held for a whole transition with plausible readings")
	}
	picks, due, err := Draw(source, l.state.Replay, l.config.BatchSize, l.random())
	if err != nil {
		return err
	} else if !due {
		l.state.Updates++
		return nil
	}
	batch := make([]Transition, len(picks))
	for i, pick := range picks {
		batch[i] = l.state.Replay[pick]
	}
	progress := float64(l.state.Updates) / float64(l.config.Updates)
	decay := min(1, 2*(1-progress))
	networks := Networks{l.nets(), l.state.Optimisers, l.config.GoalDiscount, l.config.ValueDiscount}
	for network := range networkCount {
		rate := l.config.CriticRate
		if network == Actor {
			rate = l.config.ActorRate
			if progress < l.config.FrozenShare {
				break
			}
		}
		gradient, err := source.Gradient(ctx, networks, network, batch)
		if err != nil {
			return err
		}
		if networks, err = source.Step(ctx, networks, network, gradient, rate*decay); err != nil {
			return err
		}
	}
	l.state.Nets, l.state.Optimisers = networks.Nets, networks.Optimisers
	l.state.Updates++
	return nil
}

// MarshalJSON saves the learner's progress. A hold under way is not part of it.
func (l *Learner) MarshalJSON() ([]byte, error) { return json.Marshal(l.state) }

// UnmarshalJSON restores progress into a learner with the same config and zones.
func (l *Learner) UnmarshalJSON(data []byte) error {
	var saved state
	if err := json.Unmarshal(data, &saved); err != nil {
		return err
	}
	fits := saved.Random != nil && saved.Steps >= 0 && saved.Updates >= 0 &&
		(saved.Handicaps == nil || len(saved.Handicaps) == len(l.zones))
	for i, net := range l.nets() {
		fits = fits && net.SameShape(saved.Nets[i])
	}
	actor := l.nets()[Actor]
	for _, t := range saved.Replay {
		fits = fits && len(t.Inputs) == actor.Inputs && len(t.NextInputs) == actor.Inputs &&
			len(t.Actions) == actor.Outputs && len(t.Costs) == actor.Outputs &&
			t.FirstZone >= 0 && t.FirstZone <= max(0, len(l.zones)-actor.Outputs)
	}
	if !fits {
		return errors.New("the saved actor does not fit these settings")
	}
	l.state, l.hold = saved, nil
	return nil
}
