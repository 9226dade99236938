package mpc

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Controller is the model predictive controller. From [New] it computes on
// plaintext, and after [Controller.Encrypt] on ciphertext.
type Controller struct {
	solver
	model  Model
	config Config
	zones  []sim.Zone
	// states and offsets hold each zone's last state and its estimated load.
	states, offsets []state
	flows           []float64
}

// New returns a controller for the zones.
func New(model Model, config Config, zones []sim.Zone) (*Controller, error) {
	if err := model.Check(); err != nil {
		return nil, fmt.Errorf("mpc: %w", err)
	}
	programme, err := newProgramme(model, config)
	if err != nil {
		return nil, fmt.Errorf("mpc: %w", err)
	}
	return &Controller{
		model: model, config: config, zones: slices.Clone(zones), solver: solver{
			programme: programme, iterations: config.Iterations, count: len(zones),
		},
		states: make([]state, len(zones)), offsets: slices.Repeat([]state{model.constant()}, len(zones)),
		flows: make([]float64, len(zones)),
	}, nil
}

func scaledCO2Below(marginPPM float64) float64 {
	_, co2 := sim.Comfort{MaxTemp: 1}.Scale(sim.Air{CO2: -marginPPM})
	return max(co2, -stateLimit)
}

// Control plans every zone and returns the first block's flows.
func (c *Controller) Control(_ context.Context, request controller.Request) (reply controller.Reply, err error) {
	if err := request.Check(len(c.zones)); err != nil {
		return reply, err
	}
	var start []float64
	for i, zone := range c.zones {
		share := 0.0
		if i < len(request.Flows) && zone.MaxFlow > 0 {
			share = min(max(request.Flows[i]/zone.MaxFlow, 0), 1)
		}
		c.observe(i, stateOf(zone, request.Air[i]), share, request.Elapsed.Seconds()/c.model.BlockSeconds)
		start = c.appendStart(start, i, share)
	}
	plans, reply, err := c.plan(start, 0)
	if err != nil {
		return reply, err
	}
	for i, zone := range c.zones {
		c.flows[i] = zone.MaxFlow * plans[i*c.width()]
	}
	reply.Flows = c.flows
	return reply, nil
}

// observe corrects a zone's offsets by how far the model missed its new state.
func (c *Controller) observe(zone int, measured state, share, blocks float64) {
	x, offset := c.states[zone], c.offsets[zone]
	c.states[zone] = measured
	if blocks <= 0 {
		c.offsets[zone] = c.model.constant()
		return
	}
	// Sends fall between blocks, so the model is stepped in equal fractions of one.
	const mostParts = 100
	parts := min(math.Ceil(blocks), mostParts)
	fraction := min(blocks/parts, 1)
	var response state // of each state, to a unit of its own offset
	for range int(parts) {
		next := c.model.next(x, share, offset)
		for i := range x {
			x[i] = limit(x[i] + fraction*(next[i]-x[i]))
			response[i] += fraction * (1 - (1-min(max(c.model.Rows[i][i], 0), 1))*response[i])
		}
	}
	// A short gap shows mostly sensor noise, so it counts for less.
	gain := c.config.ObserverGain * min(blocks, 1)
	for i := range offset {
		c.offsets[zone][i] = limit(offset[i] + gain*(measured[i]-x[i])/response[i])
	}
}

// appendStart begins a zone's plan from holding its present flow.
func (c *Controller) appendStart(inputs []float64, zone int, share float64) []float64 {
	x, offset := c.states[zone], c.offsets[zone]
	inputs = append(inputs, slices.Repeat([]float64{share}, c.config.Horizon)...)
	for k, predicted := 0, x; k < c.config.Horizon; k++ {
		predicted = c.model.next(predicted, share, offset)
		inputs = append(inputs, c.programme.project(c.config.Horizon+k, predicted[1]))
	}
	return append(inputs, x[0], x[1], offset[0], offset[1], 1)
}

// Drives implements [controller.Limited].
func (c *Controller) Drives(actuator sim.Actuator) bool { return actuator == sim.Fan }
