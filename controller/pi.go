package controller

import (
	"context"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
)

// PIGains tunes a [PI] controller. Flows are shares of a zone's largest flow. The
// cooler gets the same share of its power, and a share below 0 goes to the heater.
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
	gains     PIGains
	zones     []sim.Zone
	integrals []float64
	command   sim.Command
}

// NewPI returns a PI controller for the zones.
func NewPI(gains PIGains, zones []sim.Zone) *PI {
	return &PI{gains, slices.Clone(zones), make([]float64, len(zones)), sim.NewCommand(len(zones))}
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
		override := p.co2Demand(zone.Comfort, request.Air[i].CO2)
		tempError, idle := p.tempError(i, request.Air[i].Temp, request.Outlook(i, zone))
		proportional := p.gains.Bias + p.gains.Proportional*tempError

		// The integral may not grow past what the actuators or the override let act.
		least, most := override, 1.0
		if zone.MaxHeat > 0 {
			least = -1
		} else if zone.MaxCool > 0 {
			least = 0
		}
		if zone.MaxFlow == 0 && zone.MaxCool == 0 {
			most = 0
		}
		lowest, highest := min(p.integrals[i], least-proportional), max(p.integrals[i], most-proportional)
		demand := 0.0
		if !idle {
			p.integrals[i] = min(max(p.integrals[i]+p.gains.Integral*tempError*request.Elapsed.Hours(), lowest), highest)
			demand = proportional + p.integrals[i]
		}
		p.command.Flows[i] = zone.MaxFlow * min(max(demand, override), 1)
		p.command.Heat[i], p.command.Cool[i] = zone.MaxHeat*min(max(-demand, 0), 1), zone.MaxCool*min(max(demand, 0), 1)
	}
	return ReplyOf(p.command), nil
}

// piLead is how long before the end of a setback the narrow band is aimed at.
const piLead = 3 * time.Hour

// tempError counts from the reference, which a setback moves down for heating and up
// for cooling. Where neither is then called for, the zone is idle.
func (p *PI) tempError(index int, temp float64, outlook sim.Outlook) (tempError float64, idle bool) {
	comfort, band := p.zones[index].Comfort, outlook.Within(piLead)
	tempError = temp - comfort.ReferenceTemp
	forHeating, forCooling := tempError-(band.Min-comfort.MinTemp), tempError-(band.Max-comfort.MaxTemp)
	demand := func(tempError float64) float64 {
		return p.gains.Bias + p.integrals[index] + p.gains.Proportional*tempError
	}
	if demand(forHeating) <= 0 {
		return forHeating, false
	}
	return forCooling, demand(forCooling) < 0
}

func (p *PI) co2Demand(comfort sim.Comfort, co2 float64) float64 {
	if p.gains.CO2Margin <= 0 {
		return 0
	}
	return max(0, p.gains.CO2FlowAtLimit*(1+(co2-comfort.MaxCO2)/p.gains.CO2Margin))
}
