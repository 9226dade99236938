package cloud

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
)

// TrainerConfig sets up a [Trainer]. The sizes are those of the [grhdp.Config] that it serves.
type TrainerConfig struct {
	Layout                  controller.Layout
	Zones                   int
	ActorUnits, CriticUnits int
	// BatchSize is at least [MinBatch].
	BatchSize int
	// Randomness is secure when left zero. A remote cloud takes no other.
	Randomness crypto.Randomness
	// Remote is nil for the embedded cloud.
	Remote *Remote
	// Part says which network of the adaptive layout is trained. Each has a trainer of its own.
	Part grhdp.Part
}

// Trainer is the building's side of an encrypted training: a [grhdp.Gradients] whose
// passes and optimiser run in the cloud. It has a key of its own.
//
// The cloud can read only the networks that it is given and the gradients that [Trainer.Step]
// releases. Its wrong answers are no error, and [Trainer.WrongAnswers] counts them. A lost connection
// is made again, and the cloud is brought up to date from the networks of the call.
type Trainer struct {
	plan *trainingPlan
	key  *crypto.TrainingKey
	link *link
	held held
	// secret is nil under reproducible randomness.
	secret *rand.Rand

	wrongAnswers int
	// furthestOff is how far a right answer has been off, as a share of what is allowed.
	furthestOff float64
}

// held is what the cloud holds in one session.
type held struct {
	session    int
	parameters [networkCount]parameters
	// rows holds the inputs that each pass last had.
	rows [passCount][][]float64
	// batch has gone through the actor's pass, which gave these logits.
	batch  []grhdp.Transition
	logits [][]float64
	// transitionsLoaded tells that the critics' pass has the same batch.
	transitionsLoaded bool
}

// NewTrainer draws a key and opens a session with the cloud.
func NewTrainer(ctx context.Context, config TrainerConfig) (*Trainer, error) {
	if config.BatchSize < MinBatch {
		return nil, fmt.Errorf("a batch of %d transitions would reveal too much of each; use %d or more",
			config.BatchSize, MinBatch)
	}
	shape := config.Layout.Shape()
	size := trainingSize{
		Width: shape.Width(config.Zones), ActorUnits: config.ActorUnits, CriticUnits: config.CriticUnits,
		BatchSize: config.BatchSize,
	}
	if shape.Estimated {
		size.Inputs = config.Part.Inputs()
	}
	plan, err := size.plan(config.Zones)
	if err != nil {
		return nil, err
	}
	t := &Trainer{plan: plan, key: plan.NewKey(config.Randomness)}
	if config.Randomness.Secure() {
		t.secret = rng.Secret()
	}
	h := hello{Circuit: trainingCircuit, Zones: config.Zones, Training: &size}
	if t.link, err = newLink(config.Remote, controller.ActorWeights{}, config.Randomness, h, plan.Info(),
		t.key.Setup()); err != nil {
		return nil, err
	}
	if err := t.link.persist(ctx, nil); err != nil {
		return nil, err
	}
	return t, nil
}

// Traffic returns the bytes exchanged so far.
func (t *Trainer) Traffic() Traffic { return t.link.traffic }

// Close ends the session.
func (t *Trainer) Close() error {
	t.link.close()
	return nil
}

// with runs work on a cloud that holds these networks. It leaves nil ones as they are.
func (t *Trainer) with(ctx context.Context, networks grhdp.Networks, work func(context.Context) error) error {
	return t.link.persist(ctx, func(ctx context.Context) error {
		if t.held.session != t.link.sessions {
			t.held = held{session: t.link.sessions}
		}
		for i, net := range networks.Nets {
			if wanted := (parameters{net, networks.Optimisers[i]}); net != nil &&
				!reflect.DeepEqual(wanted, t.held.parameters[i]) {
				if err := t.give(ctx, grhdp.Network(i), wanted); err != nil {
					return err
				}
			}
		}
		return work(ctx)
	})
}

func (t *Trainer) hold(network grhdp.Network, now parameters) {
	t.held.parameters[network] = parameters{now.Net.Clone(), now.Optimiser.Clone()}
	if network == grhdp.Actor {
		t.held.batch = nil
	}
}

// Outputs has the cloud run a network on rows of inputs under the training's key, and returns
// the building's own result. There is a row for each time that the network serves the zones.
//
// Deprecated: Explore with [controller.Actor], which gives the same and needs no cloud.
func (t *Trainer) Outputs(ctx context.Context, network controller.NetworkWeights, rows [][]float64) ([]float64, error) {
	net, err := nn.FromRows(network.Hidden, network.Output, nn.PolyTanh)
	if err != nil {
		return nil, err
	}
	var networks grhdp.Networks
	networks.Nets[grhdp.Actor], networks.Optimisers[grhdp.Actor] = net, t.held.parameters[grhdp.Actor].Optimiser
	var logits [][]float64
	if err := t.with(ctx, networks, func(ctx context.Context) (err error) {
		logits, err = t.forward(ctx, explorationPass, grhdp.Actor, rows)
		return err
	}); err != nil {
		return nil, err
	}
	outputs := slices.Concat(logits...)
	for i, logit := range outputs {
		outputs[i], _ = nn.Sigmoid(logit)
	}
	return outputs, nil
}

// Evaluate returns a controller that runs an actor of one network through
// [Trainer.Outputs]. It lasts as long as the trainer.
//
// Deprecated: Explore with the actor itself.
func (t *Trainer) Evaluate(_ context.Context, actor *controller.Actor) (controller.Controller, error) {
	networks := actor.Weights().Networks()
	if len(networks) != 1 {
		return nil, errors.New("a trainer evaluates one network, and this actor has two")
	}
	own, err := controller.NewActor(actor.Weights(), actor.Zones())
	return explorer{t, networks[0], own}, err
}

type explorer struct {
	trainer *Trainer
	network controller.NetworkWeights
	actor   *controller.Actor
}

func (e explorer) Control(ctx context.Context, request controller.Request) (controller.Reply, error) {
	inputs, err := e.actor.Inputs(request)
	if err != nil {
		return controller.Reply{}, err
	}
	t, before := e.trainer, e.trainer.Traffic()
	outputs, err := t.Outputs(ctx, e.network, slices.Collect(slices.Chunk(inputs, len(e.network.Hidden[0])-1)))
	if err != nil {
		return controller.Reply{}, err
	}
	reply := e.actor.Decide(request, outputs)
	reply.BytesUp, reply.BytesDown = t.Traffic().Up-before.Up, t.Traffic().Down-before.Down
	return reply, nil
}
