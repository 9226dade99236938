package verify

import (
	"context"
	"fmt"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/part/signal"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

// flowChecker works out on plaintext what the recorded flows should have been.
type flowChecker struct {
	// plain is nil for an external controller, whose commands are taken as given.
	plain controller.Controller
	// fallback answered while the cloud did not. It is nil where the scenario has none.
	fallback    controller.Controller
	fallingBack bool
	bound       float64
}

func newFlowChecker(s *scenarios.Scenario, model *scenarios.Model, claimedError float64) (*flowChecker, error) {
	if s.Controller.Kind == assemble.External {
		return &flowChecker{}, nil
	}
	plain, err := assemble.PlainController(s, model)
	return &flowChecker{plain: plain, fallback: assemble.Fallback(s, plain), bound: errorBound(s, claimedError)}, err
}

func (c *flowChecker) within() string {
	if c.bound == 0 {
		return "exactly"
	}
	return fmt.Sprintf("within %.2g of the largest flow before rounding", c.bound)
}

// expect returns the command, and the share of each actuator's limit by which it may be off.
func (c *flowChecker) expect(ctx context.Context, request controller.Request, fellBack bool) (sim.Command, float64, error) {
	source, bound := c.plain, c.bound
	if fellBack {
		if source, bound = c.fallback, 0; !c.fallingBack {
			request.Elapsed = 0 // Each outage starts the fallback afresh.
		}
	}
	c.fallingBack = fellBack
	reply, err := source.Control(ctx, request)
	return reply.Command(), bound, err
}

// Control implements [controller.Controller].
func (p *replay) Control(ctx context.Context, request controller.Request) (reply controller.Reply, err error) {
	row := p.row
	switch {
	case p.loop.Local:
	case !row.Sent:
		return reply, p.differs(checkDecisions, "sent is 0, and the trigger sends")
	case row.Reply.Fallback && p.flows.fallback == nil:
		return reply, p.differs(checkFlows, "fallback is 1, and cloud.on_failure allows none")
	case !row.Reply.Fallback && (row.Reply.BytesUp == 0 || row.Reply.BytesDown == 0):
		return reply, p.differs(checkDecisions, "it has a send and no traffic")
	}
	if p.flows.plain != nil {
		if err := p.checkAnswer(ctx, request); err != nil {
			return reply, err
		}
	}
	if row.Sent {
		p.sends++
	}
	// The loop keeps a faulty zone's command, and checkCommand holds that against the row.
	command := sim.NewCommand(len(row.Faulty))
	for i, faulty := range row.Faulty {
		for _, actuator := range sim.Actuators {
			if !faulty {
				command.Of(actuator)[i] = row.Command().At(actuator, i)
			}
		}
	}
	return controller.ReplyOf(command), nil
}

func (p *replay) checkAnswer(ctx context.Context, request controller.Request) error {
	expected, bound, err := p.flows.expect(ctx, request, p.row.Reply.Fallback)
	if err != nil {
		return err
	}
	for i, zone := range p.loop.Zones {
		for _, actuator := range sim.Actuators {
			const otherProcessor = 1e-12
			want, slack := expected.At(actuator, i), (bound+otherProcessor)*zone.Limit(actuator)
			lowest, highest := zone.Deliver(actuator, want-slack, p.loop.FlowResolution), zone.Deliver(actuator, want+slack, p.loop.FlowResolution)
			if got := p.row.Command().At(actuator, i); !p.row.Faulty[i] && !(got >= lowest && got <= highest) {
				return p.differs(checkFlows, "%s%s is %v, and the controller gives %.6g", zone.Name, signal.OfActuator(actuator).Row().Column, got, want)
			}
		}
	}
	return nil
}
