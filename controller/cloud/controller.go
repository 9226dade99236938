// Package cloud has the actor evaluated by a side that never sees a measurement.
//
// A [Controller] is the building's side. It holds the secret key, encrypts each
// measurement, exchanges bytes with a cloud and decrypts the flows. That cloud is
// embedded in the same process, or a [Service] behind a WebSocket. Both run the same
// code on the same frames, and neither is given a secret key.
//
// A [Trainer] uses the same clouds to train the actor on encrypted measurements.
package cloud

import (
	"context"
	"errors"
	"log/slog"
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/crypto"
)

// Config sets up a [Controller].
type Config struct {
	Circuit Circuit
	// Parameters, if not zero, replaces those that the layered circuit derives.
	Parameters crypto.Parameters
	// Randomness is secure when left zero. A remote cloud takes no other.
	Randomness crypto.Randomness
	// Remote is nil for the embedded cloud.
	Remote *Remote
	// Fallback answers at the building while the cloud fails. If it is nil, the failure is an error.
	Fallback controller.Controller
}

// Controller is a [controller.Controller] whose actor runs on ciphertext.
type Controller struct {
	actor    *controller.Actor // for the inputs and the command, and to measure the encryption error
	key      crypto.Key
	link     *link
	fallback controller.Controller
	// During an outage, nextProbe is the earliest time to try the cloud again.
	nextProbe time.Time
	// fallingBack tells that the fallback gave the last reply.
	fallingBack bool
}

// New draws a key and opens a session with the cloud. With a fallback, an
// unreachable cloud is no error; a refusal always is.
func New(ctx context.Context, actor *controller.Actor, config Config) (*Controller, error) {
	weights, zones := actor.Weights(), actor.Zones()
	h := hello{
		Circuit: config.Circuit, Zones: len(zones), Actor: actorHash(weights),
		RingDegree: config.Parameters.RingDegree, ModulusBits: config.Parameters.ModulusBits,
	}
	circuit, err := h.circuit(weights)
	if err != nil {
		return nil, err
	}
	// A copy, so that its replies do not overwrite those of the caller's actor.
	if actor, err = controller.NewActor(weights, zones); err != nil {
		return nil, err
	}
	c := &Controller{actor: actor, key: circuit.NewKey(config.Randomness), fallback: config.Fallback}
	if c.link, err = newLink(config.Remote, weights, config.Randomness, h, circuit.Info(), c.key.Setup()); err != nil {
		return nil, err
	}
	if err := c.link.persist(ctx, nil); err != nil {
		if c.fallback == nil || !errors.Is(err, ErrUnreachable) {
			return nil, err
		}
		c.beginOutage(err)
	}
	return c, nil
}

// Control encrypts the measurement, has the cloud evaluate it and decrypts the answer.
// Whatever the cloud answers, each actuator stays within its range.
func (c *Controller) Control(ctx context.Context, request controller.Request) (controller.Reply, error) {
	inputs, err := c.actor.Inputs(request)
	if err != nil {
		return controller.Reply{}, err
	}
	ciphertext, err := c.key.Encrypt(inputs)
	if err != nil {
		return controller.Reply{}, err
	}
	var outputs []float64
	answered, err := c.consult(ctx, func(ctx context.Context) error {
		answer, err := c.link.ask(ctx, ciphertext)
		if err == nil {
			outputs, err = c.key.Decrypt(answer)
		}
		return err
	})
	if err != nil {
		return controller.Reply{}, err
	}
	traffic := c.link.traffic
	c.link.traffic = Traffic{}
	reply := controller.Reply{BytesUp: traffic.Up, BytesDown: traffic.Down, SetupBytes: traffic.Setup, Fallback: !answered}
	if !answered {
		local, err := c.fallBack(ctx, request)
		reply.Flows, reply.Heat, reply.Cool = local.Flows, local.Heat, local.Cool
		return reply, err
	}
	c.fallingBack = false
	decided := c.actor.Decide(request, outputs)
	reply.Flows, reply.Heat, reply.Cool = decided.Flows, decided.Heat, decided.Cool
	for i, plain := range c.actor.Outputs(inputs) {
		reply.EncryptionError = max(reply.EncryptionError, math.Abs(min(max(outputs[i], 0), 1)-min(max(plain, 0), 1)))
	}
	return reply, nil
}

// consult reports whether work succeeded. During an outage it tries once now and
// then, since waiting out the deadline at every step would stall the building.
func (c *Controller) consult(ctx context.Context, work func(context.Context) error) (bool, error) {
	if c.nextProbe.IsZero() {
		err := c.link.persist(ctx, work)
		if err == nil || c.fallback == nil || ctx.Err() != nil {
			return err == nil, err
		}
		c.beginOutage(err)
		return false, nil
	}
	began := time.Now()
	if began.Before(c.nextProbe) {
		return false, nil
	}
	if c.link.attempt(ctx, c.link.deadline/2, work) != nil {
		c.nextProbe = time.Now().Add(max(c.probePause(), time.Since(began)))
		return false, ctx.Err()
	}
	slog.Info("The cloud answers again.")
	c.nextProbe = time.Time{}
	return true, nil
}

func (c *Controller) probePause() time.Duration { return min(longestPause, c.link.deadline) }

func (c *Controller) beginOutage(cause error) {
	slog.Warn("the building falls back until the cloud answers; the record marks those steps", "cause", cause)
	c.nextProbe = time.Now().Add(c.probePause())
}

func (c *Controller) fallBack(ctx context.Context, request controller.Request) (controller.Reply, error) {
	if !c.fallingBack {
		request.Elapsed = 0 // What the fallback remembers is from an earlier outage.
	}
	c.fallingBack = true
	return c.fallback.Control(ctx, request)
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
