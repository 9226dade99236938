package controller

import (
	"context"

	"github.com/hvacbridge/hvacbridge/sim"
)

// Constant gives the same flows whatever is measured.
type Constant struct{ flows []float64 }

// NewConstant returns a controller that gives each zone flow kg/s, or its largest
// flow where that is less.
func NewConstant(flow float64, zones []sim.Zone) *Constant {
	flows := make([]float64, len(zones))
	for i, zone := range zones {
		flows[i] = min(max(flow, 0), zone.MaxFlow)
	}
	return &Constant{flows}
}

// Control returns the constant flows.
func (c *Constant) Control(_ context.Context, request Request) (Reply, error) {
	if err := request.Check(len(c.flows)); err != nil {
		return Reply{}, err
	}
	return Reply{Flows: c.flows}, nil
}
