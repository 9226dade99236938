package mpc

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// AdaptiveConfig holds the tuning of [Adaptive].
type AdaptiveConfig struct {
	// Iterations counts the round trips.
	Iterations int
	// The cost of a block is the squared distance from the band's middle, plus EffectWeight
	// times the squared heating or cooling, plus MoveWeight times the squared change of plan,
	// which stands for a send. All are in half widths of the band.
	EffectWeight, MoveWeight float64
	// CO2Aim is the CO2 to plan for, from 0 outdoors to 1 at the limit.
	CO2Aim float64
}

// Adaptive is MPC on the estimates that the adaptive actor gets, so it needs no model file
// and drives every actuator. It plans the actor's two answers for three blocks of time:
// now, soon and later. The building turns the first block's into commands by the same rule.
type Adaptive struct {
	solver
	zones   []sim.Zone
	outputs []float64
	command sim.Command
}

const blocks = 3

// The parameters of a zone's programme, which follow its plan.
const (
	loadAt = 2*blocks + iota
	soonAt
	laterAt
	levelAt
	sourceRiseAt
	oneAt
	adaptiveWidth
)

// NewAdaptive returns a controller for the zones, on plaintext until [Adaptive.Encrypt].
func NewAdaptive(config AdaptiveConfig, zones []sim.Zone) (*Adaptive, error) {
	if config.Iterations < 1 || !(config.EffectWeight >= 0 && config.MoveWeight >= 0) {
		return nil, errors.New("mpc: it needs an iteration, and weights of 0 or more")
	}
	programme, err := linearProgramme(slices.Repeat([]box{{-1, 1}}, 2*blocks), adaptiveWidth, config.residuals)
	if err != nil {
		return nil, fmt.Errorf("mpc: %w", err)
	}
	return &Adaptive{
		solver: solver{programme: programme, iterations: config.Iterations, count: len(zones)}, zones: slices.Clone(zones),
		command: sim.NewCommand(len(zones)),
	}, nil
}

// residuals foresees a zone block by block. The air settles within a block, and
// the ventilation is taken as linear around its usual size.
func (c AdaptiveConfig) residuals(x []float64) (all []float64) {
	const levelKept, dilution = 0.3, 0.8
	level, move := x[levelAt], math.Sqrt(c.MoveWeight)
	for k, change := range [blocks]float64{0, x[soonAt], x[laterAt]} {
		weight, aim, rise := [blocks]float64{1, 1, 0.7}[k], adaptive.CenteredReach*x[k], x[sourceRiseAt]*min(float64(k), 1)
		level = levelKept*level + (1-levelKept)*(x[oneAt]-dilution*(x[blocks+k]-rise))
		all = append(all, weight*(aim+change), weight*math.Sqrt(c.EffectWeight)*(aim-x[loadAt]),
			weight*(level-c.CO2Aim*x[oneAt]))
		if k > 0 {
			all = append(all, move*adaptive.CenteredReach*(x[k]-x[k-1]), move*dilution*(x[blocks+k]-x[blocks+k-1]))
		}
	}
	return all
}

// Control needs the request's estimates.
func (a *Adaptive) Control(_ context.Context, request controller.Request) (controller.Reply, error) {
	if err := request.CheckEstimates(len(a.zones)); err != nil {
		return controller.Reply{}, err
	}
	var start []float64
	for i := range a.zones {
		v := adaptive.Of(&a.zones[i], &request.Estimates[i])
		within := func(x, bound float64) float64 { return num.Clamp(x, -bound, bound) }
		start = append(append(start, 0, 0, 0, 0.3, 0.3, 0.3), within(v.Load, 1.5), within(v.Soon/v.Half, 1),
			within(v.Later/v.Half, 1),
			within(v.Level, 2), within(max(0, v.SourceAhead-v.Source)/adaptive.Centered{}.AirRange(&v), 1), 1)
	}
	plans, reply, err := a.plan(start, 0, blocks)
	if err != nil {
		return reply, err
	}
	a.outputs = a.outputs[:0]
	for plan := range slices.Chunk(plans, adaptiveWidth) {
		a.outputs = append(a.outputs, plan[0], plan[blocks])
	}
	decided := a.Decide(request, a.outputs)
	reply.Flows, reply.Heat, reply.Cool = decided.Flows, decided.Heat, decided.Cool
	return reply, nil
}

// LastOutputs returns the two answers for each zone that the last request gave.
//
// Deprecated: It serves only this module.
func (a *Adaptive) LastOutputs() []float64 { return a.outputs }

// Decide turns such answers into the request's reply.
func (a *Adaptive) Decide(request controller.Request, outputs []float64) controller.Reply {
	for i := range a.zones {
		zone := &a.zones[i]
		adaptive.Centered{}.Decide(zone, &request.Estimates[i], outputs[2*i], outputs[2*i+1]).Put(a.command, i, zone)
	}
	return controller.ReplyOf(a.command)
}
