package verify

import (
	"context"
	"fmt"
	"slices"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

// mode is how one kind of command is read from a trace.
type mode struct {
	// answer stands in for the controller, and check holds the loop's command against the row.
	answer func(*replay, context.Context, controller.Request) (controller.Reply, error)
	check  func(*replay, sim.Command) error
	// agreed words what was found the same.
	agreed func(*flowChecker) string
}

// modes has a row for each value of controller.drives.
var modes = map[string]mode{
	"actuators": {(*replay).answerAmounts, (*replay).checkAmounts, func(c *flowChecker) string { return "flows, " + c.within() }},
	"setpoints": {(*replay).answerOnPlaintext, (*replay).checkSetpoints, func(*flowChecker) string { return "set points" }},
}

// flowChecker works out on plaintext what the recorded flows should have been.
type flowChecker struct {
	// plain is nil for an external controller, whose commands are taken as given.
	plain controller.Controller
	// fallback answered while the cloud did not. It is nil where the scenario has none.
	fallback    controller.Controller
	fallingBack bool
	bound       float64
	// provided tells that the cloud's actor was its own, or its answers [unchecked], so that only the fallback can be checked.
	provided bool
	plans    bool
}

func newFlowChecker(s *scenarios.Scenario, model *scenarios.Model, claimedError float64) (*flowChecker, error) {
	if s.Controller.Kind == assemble.External {
		return &flowChecker{}, nil
	}
	plain, err := assemble.PlainController(s, model)
	return &flowChecker{
		plain: plain, fallback: assemble.Fallback(s, plain), bound: errorBound(s, claimedError), provided: s.Cloud.Provided() ||
			unchecked(s),
		plans: assemble.Plans(s),
	}, err
}

// unchecked reports whether the run applied answers however wrong they were.
func unchecked(s *scenarios.Scenario) bool {
	return s.Crypto.AllowUnsafe && s.Crypto.RingDegree != 0 && assemble.Circuit(s) != "none"
}

func (c *flowChecker) within() string {
	if c.bound == 0 {
		return "exactly"
	}
	return fmt.Sprintf("within %.2g of an output's range before rounding", c.bound)
}

// expect returns the least and the most that each actuator may have been asked for.
func (c *flowChecker) expect(
	ctx context.Context, request controller.Request, zones []sim.Zone, fellBack bool,
) (least, most sim.Command, err error) {
	source, bound := c.plain, c.bound
	if fellBack {
		source, bound = c.fallback, 0
		if !c.fallingBack {
			request.Elapsed = 0 // Each outage starts the fallback afresh.
		}
	}
	if c.fallingBack && !fellBack && c.plans {
		request.Elapsed = 0 // So does its end a planner.
	}
	c.fallingBack = fellBack
	reply, err := source.Control(ctx, request)
	if err != nil {
		return least, most, err
	}
	least, most = sim.NewCommand(len(zones)), sim.NewCommand(len(zones))
	include := func(reply controller.Reply, first bool, share float64) {
		const otherProcessor = 1e-12
		for i, zone := range zones {
			for _, actuator := range sim.Actuators {
				amount, slack := reply.Command().At(actuator, i), (share+otherProcessor)*zone.Limit(actuator)
				low, high := &least.Of(actuator)[i], &most.Of(actuator)[i]
				if first {
					*low, *high = amount, amount
				}
				*low, *high = min(*low, amount-slack), max(*high, amount+slack)
			}
		}
	}
	staged, isStaged := source.(stagedController)
	if !isStaged {
		include(reply, true, bound)
		return least, most, nil
	}
	// The error lies in the outputs, and the building's rule can magnify it.
	include(reply, true, 0)
	outputs := slices.Clone(staged.LastOutputs())
	for _, signs := range [][2]float64{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}} {
		moved := slices.Clone(outputs)
		for i := range moved {
			moved[i] += signs[i%2] * bound
		}
		include(staged.Decide(request, moved), false, 0)
	}
	return least, most, nil
}

// answerOnPlaintext answers on plaintext, and the loop then follows that from step to step as it did in the run.
func (p *replay) answerOnPlaintext(ctx context.Context, request controller.Request) (controller.Reply, error) {
	c, row := p.flows, p.row
	switch {
	case p.cloudFailed():
		return c.fallback.Control(ctx, request)
	case c.plain == nil || c.provided:
		return controller.ReplyOf(row.Command()), nil
	}
	return c.plain.Control(ctx, request)
}

// stagedController is one whose cloud gives outputs, which the building turns into a command.
type stagedController interface {
	LastOutputs() []float64
	Decide(request controller.Request, outputs []float64) controller.Reply
}

// Control implements [controller.Controller].
func (p *replay) Control(ctx context.Context, request controller.Request) (reply controller.Reply, err error) {
	row := p.row
	switch {
	case p.loop.Local:
	case !row.Sent && (!row.Reply.Fallback || p.release.CountsUnsent):
		return reply, p.differs(checkDecisions, "sent is 0, and the trigger sends")
	case row.Lost:
		return reply, p.differs(checkDecisions, "lost is 1, and the network carries that send")
	case p.cloudFailed() && p.flows.fallback == nil:
		return reply, p.differs(checkFlows, "fallback is 1, and cloud.on_failure allows none")
	case row.Sent && (row.Reply.BytesUp == 0 && !p.release.CountsUnsent || !p.cloudFailed() &&
		min(row.Reply.BytesUp, row.Reply.BytesDown) == 0):
		return reply, p.differs(checkDecisions, "it has a send and no traffic")
	}
	reply, err = p.mode.answer(p, ctx, request)
	reply.Fallback, reply.BytesUp, reply.BytesDown = p.cloudFailed(), row.Reply.BytesUp, row.Reply.BytesDown
	if row.Sent {
		reply.BytesUp = max(reply.BytesUp, 1) // An older record counts a request that never left.
	}
	return reply, err
}

// cloudFailed reports whether the row's fallback stands for the real cloud's answer. After lost sends it may also
// stand for the wait until an answer arrives.
func (p *replay) cloudFailed() bool {
	return p.row.Reply.Fallback && (p.losses < p.loop.Patience() || !metrics.IsLate(p.row, p.run.Scenario.Run.Step()))
}

// answered returns the amounts of the row's answer.
func (p *replay) answered() sim.Command {
	if p.row.Reply.Flows != nil {
		return p.row.Reply.Command()
	}
	return p.row.Command()
}

// answerAmounts checks the recorded command, and answers with it.
func (p *replay) answerAmounts(ctx context.Context, request controller.Request) (reply controller.Reply, err error) {
	if p.flows.provided && !p.cloudFailed() {
		p.flows.fallingBack = false
	} else if p.flows.plain != nil {
		if err := p.checkAnswer(ctx, request); err != nil {
			return reply, err
		}
	}
	// The loop keeps a blind zone's command, and checkCommand holds that against the row.
	command := sim.NewCommand(len(p.loop.Zones))
	for i, zone := range p.loop.Zones {
		for _, actuator := range sim.Actuators {
			amount := p.answered().At(actuator, i)
			if amount == zone.Limit(actuator) {
				amount *= 2 // A limit may lie between two notches, and must not be rounded down.
			}
			command.Of(actuator)[i] = amount
		}
	}
	return controller.ReplyOf(command), nil
}

func (p *replay) checkAnswer(ctx context.Context, request controller.Request) error {
	least, most, err := p.flows.expect(ctx, request, p.loop.Zones, p.cloudFailed())
	if err != nil {
		return err
	}
	for i, zone := range p.loop.Zones {
		for _, actuator := range sim.Actuators {
			low, high := least.At(actuator, i), most.At(actuator, i)
			lowest, highest := zone.Deliver(actuator, low, p.loop.FlowResolution),
				zone.Deliver(actuator, high, p.loop.FlowResolution)
			got := p.answered().At(actuator, i)
			if kept := p.row.Faulty[i] && (p.sensors != nil || got == request.Applied().At(actuator, i)); !kept &&
				!(got >= lowest && got <= highest) {
				return p.differs(checkFlows, "%s%s is %v, and the controller gives %.6g",
					zone.Name, signal.Commands[actuator].Column, got, (low+high)/2)
			}
		}
	}
	return nil
}
