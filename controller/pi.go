package controller

import (
	"context"
	"slices"

	"github.com/hvacbridge/hvacbridge/sim"
)

// PIGains tunes a [PI] controller. Flows are shares of a zone's largest flow.
type PIGains struct {
	// Bias is the flow at the reference temperature before any integral action.
	Bias float64
	// Proportional is the added flow for each K above the reference.
	Proportional float64
	// Integral is the added flow for each K·h above the reference.
	Integral float64
	// The CO2 override asks for no flow until CO2Margin ppm below the limit, and
	// rises in a straight line to CO2FlowAtLimit at the limit and on beyond it.
	CO2Margin, CO2FlowAtLimit float64
}

// PI is a proportional-integral temperature controller for each zone, with a CO2
// override: the larger of the two demands wins.
type PI struct {
	gains            PIGains
	zones            []sim.Zone
	integrals, flows []float64
}

// NewPI returns a PI controller for the zones.
func NewPI(gains PIGains, zones []sim.Zone) *PI {
	return &PI{gains, slices.Clone(zones), make([]float64, len(zones)), make([]float64, len(zones))}
}

// Control integrates the error over the time since the previous request.
func (p *PI) Control(_ context.Context, request Request) (Reply, error) {
	if err := request.Check(len(p.zones)); err != nil {
		return Reply{}, err
	}
	if request.Elapsed == 0 {
		clear(p.integrals)
	}
	for i, zone := range p.zones {
		tempError := request.Air[i].Temp - zone.Comfort.ReferenceTemp
		override := p.co2Demand(zone.Comfort, request.Air[i].CO2)
		proportional := p.gains.Bias + p.gains.Proportional*tempError

		// The integral may not grow past what the actuator or the override lets act.
		lowest, highest := min(p.integrals[i], override-proportional), max(p.integrals[i], 1-proportional)
		p.integrals[i] = min(max(p.integrals[i]+p.gains.Integral*tempError*request.Elapsed.Hours(), lowest), highest)

		p.flows[i] = zone.MaxFlow * min(max(proportional+p.integrals[i], override), 1)
	}
	return Reply{Flows: p.flows}, nil
}

func (p *PI) co2Demand(comfort sim.Comfort, co2 float64) float64 {
	if p.gains.CO2Margin <= 0 {
		return 0
	}
	return max(0, p.gains.CO2FlowAtLimit*(1+(co2-comfort.MaxCO2)/p.gains.CO2Margin))
}
