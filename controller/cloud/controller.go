// Package cloud has the actor evaluated by a side that never sees a measurement.
//
// A [Controller] is the building's side. It holds the secret key, encrypts each
// measurement, exchanges bytes with a cloud and decrypts the flows.
package cloud

import (
	"context"
	"math"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Config sets up a [Controller].
type Config struct {
	Circuit Circuit
	// Randomness is secure when left zero.
	Randomness crypto.Randomness
}

// Controller is a [controller.Controller] whose actor runs on ciphertext.
type Controller struct {
	actor         *controller.Actor // only to measure the encryption error
	zones         []sim.Zone
	key           crypto.Key
	cloud         *session
	setupBytes    int
	inputs, flows []float64
}

// New draws a key and opens a session with the cloud.
func New(_ context.Context, actor *controller.Actor, config Config) (*Controller, error) {
	weights, zones := actor.Weights(), actor.Zones()
	circuit, err := config.Circuit.build(weights, len(zones))
	if err != nil {
		return nil, err
	}
	c := &Controller{
		actor: actor, zones: zones, key: circuit.NewKey(config.Randomness),
		cloud: &session{weights: weights}, flows: make([]float64, len(zones)),
	}
	greeting := hello{protocolVersion, config.Circuit, len(zones), circuit.Info().Parameters, actorHash(weights)}
	for _, sent := range [][]byte{greeting.frame(), frame(keysFrame, c.key.Setup())} {
		answer, err := c.cloud.answer(sent)
		if err != nil {
			return nil, err
		}
		c.setupBytes += len(sent) + len(answer)
	}
	return c, nil
}

// Control encrypts the measurement, has the cloud evaluate it and decrypts the flows.
func (c *Controller) Control(ctx context.Context, request controller.Request) (controller.Reply, error) {
	plain, err := c.actor.Control(ctx, request)
	if err != nil {
		return controller.Reply{}, err
	}
	c.inputs = controller.AppendInputs(c.inputs[:0], c.zones, request.Air)
	ciphertext, err := c.key.Encrypt(c.inputs)
	if err != nil {
		return controller.Reply{}, err
	}
	answer, _ := c.cloud.answer(frame(requestFrame, ciphertext))
	body, err := parseAnswer(answer)
	if err != nil {
		return controller.Reply{}, err
	}
	shares, err := c.key.Decrypt(body)
	if err != nil {
		return controller.Reply{}, err
	}
	reply := controller.Reply{Flows: c.flows, BytesUp: 1 + len(ciphertext), BytesDown: len(answer), SetupBytes: c.setupBytes}
	c.setupBytes = 0
	for i, zone := range c.zones {
		c.flows[i] = zone.MaxFlow * min(max(shares[i], 0), 1)
		reply.EncryptionError = max(reply.EncryptionError, math.Abs(c.flows[i]-plain.Flows[i])/zone.MaxFlow)
	}
	return reply, nil
}
