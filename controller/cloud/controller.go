// Package cloud has the actor evaluated by a side that never sees a measurement.
//
// A [Controller] is the building's side. It holds the secret key, encrypts each
// measurement, exchanges bytes with a cloud and decrypts the flows. That cloud is
// embedded in the same process, or a [Service] behind a WebSocket. Both run the same
// code on the same frames, and neither is given a secret key.
//
// An [MPC] uses the same clouds to plan, and a [Trainer] to train the actor on encrypted measurements.
package cloud

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/crypto"
)

// Config sets up a [Controller].
type Config struct {
	Circuit Circuit
	// Parameters, if not zero, replaces those that the layered circuit derives.
	Parameters crypto.Parameters
	// Unsafe takes those Parameters though they are insecure or imprecise, and an [MPC] takes them too. No answer is then
	// refused as wrong. It is for experiments, and only the embedded cloud serves it.
	Unsafe bool
	// Randomness is secure when left zero. A remote cloud takes no other.
	Randomness crypto.Randomness
	// Remote is nil for the embedded cloud.
	Remote *Remote
	// Fallback answers at the building while the cloud fails. If it is nil, the failure is an error.
	Fallback controller.Controller
	// Provided has a remote cloud evaluate its own actor, which must have the layout of the one
	// given to [New]. The building then cannot check the answers. It takes the [Expanded] circuit.
	Provided bool
}

// ErrWrongAnswer marks an answer that is further from the building's own result than encryption explains.
var ErrWrongAnswer = errors.New("the cloud's answer is wrong")

// Controller is a [controller.Controller] whose actor runs on ciphertext.
type Controller struct {
	actor     *controller.Actor // for the inputs and the command, and to check the answers
	config    Config
	circuit   crypto.Circuit
	key       crypto.Key
	tolerance float64
	standby
}

// New draws a key and opens a session with the cloud. With a fallback, an
// unreachable cloud is no error; a refusal always is.
func New(ctx context.Context, actor *controller.Actor, config Config) (*Controller, error) {
	weights, zones := actor.Weights(), actor.Zones()
	h := hello{Circuit: config.Circuit, Zones: len(zones), Actor: actorHash(weights)}
	h.choose(config)
	if config.Provided {
		if config.Remote == nil {
			return nil, errors.New("only a remote cloud has a model of its own; give its address with --cloud")
		}
		h.Actor, h.Provided = "", dialect(weights)
	}
	circuit, tolerance, err := h.circuit(weights)
	if err != nil {
		return nil, err
	}
	// A copy, so that its replies do not overwrite those of the caller's actor.
	if actor, err = controller.NewActor(weights, zones); err != nil {
		return nil, err
	}
	c := &Controller{
		actor: actor, config: config, circuit: circuit, key: circuit.NewKey(config.Randomness),
		standby: standby{fallback: config.Fallback},
	}
	c.tolerance = tolerance
	if c.link, err = newLink(config.Remote, weights, config.Randomness, h, circuit.Info(), c.key.Setup()); err != nil {
		return nil, err
	}
	if err := c.open(ctx); err != nil {
		return nil, err
	}
	return c, nil
}

// Control encrypts the measurement, has the cloud evaluate it and decrypts the answer.
//
// Unless the actor is the provider's, each answer is held against the building's own result.
// A wrong one is never applied: the building draws a new key, and falls back or returns
// [ErrWrongAnswer]. Whatever the cloud answers, each actuator stays within its range.
func (c *Controller) Control(ctx context.Context, request controller.Request) (controller.Reply, error) {
	inputs, err := c.actor.Inputs(request)
	if err != nil {
		return controller.Reply{}, err
	}
	ciphertext, err := c.key.Encrypt(inputs)
	if err != nil {
		return controller.Reply{}, err
	}
	var reply controller.Reply
	err = c.consult(ctx, request.Time, func(ctx context.Context) error {
		answer, err := c.link.ask(ctx, ciphertext)
		if err == nil {
			reply, err = c.read(request, inputs, answer)
		}
		return err
	})
	if errors.Is(err, ErrWrongAnswer) {
		// Whether a crafted answer passes can tell a cloud about the key.
		c.key = c.circuit.NewKey(c.config.Randomness)
		c.link.rekey(c.key.Setup())
	}
	return c.settle(ctx, request, reply, err)
}

func (c *Controller) read(
	request controller.Request, inputs []float64, answer []byte,
) (reply controller.Reply, err error) {
	var model string
	if c.config.Provided {
		if model, answer, err = cutActorHash(answer); err != nil {
			return reply, err
		}
	}
	outputs, err := c.key.Decrypt(answer)
	if err != nil {
		return reply, err
	}
	reply = c.actor.Decide(request, outputs)
	if c.config.Provided {
		reply.ProviderModel = model
		return reply, nil
	}
	reply.EncryptionError, err = compare(outputs, c.actor.Outputs(inputs), c.tolerance)
	return reply, err
}

// compare returns the largest difference between the outputs as they are applied. It judges
// them before they are clamped, so that a crafted answer cannot hide beyond the range.
func compare(outputs, plain []float64, tolerance float64) (largest float64, err error) {
	for i, want := range plain {
		if apart := math.Abs(outputs[i] - want); !(apart <= tolerance) {
			// How far it is off stays out of the message: that is a decryption, and logs get shared.
			return 0, fmt.Errorf("%w: it is more than %g from the building's own result", ErrWrongAnswer, tolerance)
		}
		largest = max(largest, math.Abs(min(max(outputs[i], 0), 1)-min(max(want, 0), 1)))
	}
	return largest, nil
}

// Close ends the session.
func (c *Controller) Close() error {
	c.link.close()
	return nil
}

// Hold is the fallback that keeps the command as it is.
type Hold struct{}

// Control returns the command that is applied now.
func (Hold) Control(_ context.Context, request controller.Request) (controller.Reply, error) {
	return controller.ReplyOf(request.Applied()), nil
}
