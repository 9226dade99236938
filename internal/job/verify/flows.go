package verify

import (
	"context"
	"fmt"
	"slices"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// flowChecker works out on plaintext what the recorded flows should have been.
type flowChecker struct {
	plain controller.Controller
	// fallback answered while the cloud did not. It is nil where the scenario has none.
	fallback    controller.Controller
	fallingBack bool
	bound       float64
}

func newFlowChecker(s *scenarios.Scenario, model *scenarios.Model, claimedError float64) (*flowChecker, error) {
	plain, err := assemble.PlainController(s, model)
	fallbacks := map[string]controller.Controller{"hold": cloud.Hold{}, "pi": assemble.PI(s), "actor": plain}
	return &flowChecker{plain: plain, fallback: fallbacks[s.Cloud.OnFailure], bound: errorBound(s, claimedError)}, err
}

func (c *flowChecker) within() string {
	if c.bound == 0 {
		return "exactly"
	}
	return fmt.Sprintf("within %.2g of the largest flow before rounding", c.bound)
}

// expect returns the flows, and the share of the largest flow by which they may be off.
func (c *flowChecker) expect(ctx context.Context, request controller.Request, fellBack bool) ([]float64, float64, error) {
	source, bound := c.plain, c.bound
	if fellBack {
		if source, bound = c.fallback, 0; !c.fallingBack {
			request.Elapsed = 0 // Each outage starts the fallback afresh.
		}
	}
	c.fallingBack = fellBack
	reply, err := source.Control(ctx, request)
	return reply.Flows, bound, err
}

// Control implements [controller.Controller].
func (p *replay) Control(ctx context.Context, request controller.Request) (reply controller.Reply, err error) {
	row := p.row
	switch {
	case !row.Sent:
		return reply, p.differs(checkDecisions, "sent is 0, and the trigger sends")
	case row.Reply.Fallback && p.flows.fallback == nil:
		return reply, p.differs(checkFlows, "fallback is 1, and cloud.on_failure allows none")
	case !row.Reply.Fallback && (row.Reply.BytesUp == 0 || row.Reply.BytesDown == 0):
		return reply, p.differs(checkDecisions, "it has a send and no traffic")
	}
	expected, bound, err := p.flows.expect(ctx, request, row.Reply.Fallback)
	if err != nil {
		return reply, err
	}
	for i, zone := range p.loop.Zones {
		const otherProcessor = 1e-12
		slack := (bound + otherProcessor) * zone.MaxFlow
		lowest, highest := zone.Actuate(expected[i]-slack, p.loop.FlowResolution), zone.Actuate(expected[i]+slack, p.loop.FlowResolution)
		if flow := row.Flows[i]; !row.Faulty[i] && !(flow >= lowest && flow <= highest) {
			return reply, p.differs(checkFlows, "%s%s is %v, and the controller gives %.6g", zone.Name, record.FlowColumn, flow, expected[i])
		}
	}
	p.sends++
	// The loop keeps a faulty zone's flow, and checkCommand holds that against the row.
	flows := slices.Clone(row.Flows)
	for i, faulty := range row.Faulty {
		if faulty {
			flows[i] = 0
		}
	}
	return controller.Reply{Flows: flows}, nil
}
