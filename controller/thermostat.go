package controller

import (
	"context"
	"slices"

	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Thermostat is a self-tuning thermostat in each zone, to be asked at every step. It
// heats to 0.5 K above the band's lower end, cools to 0.5 K below its upper end, does
// neither in between, and ventilates just enough to hold CO2 a little under its limit.
// So it is the baseline for energy. To zones that take set points it passes the band.
type Thermostat struct {
	zones   []sim.Zone
	command sim.Command
	// passesBand is for zones that take set points.
	passesBand bool
}

// NewThermostat returns a thermostat for the zones.
func NewThermostat(zones []sim.Zone) *Thermostat {
	return &Thermostat{slices.Clone(zones), sim.NewCommand(len(zones)), len(zones) > 0 && zones[0].Setpoints}
}

// Control needs the request's estimates.
func (t *Thermostat) Control(_ context.Context, request Request) (Reply, error) {
	if t.passesBand {
		return Reply{}, request.Check(len(t.zones))
	}
	if err := request.CheckEstimates(len(t.zones)); err != nil {
		return Reply{}, err
	}
	adaptive.Baseline.Command(t.command, t.zones, request.Estimates, request.Applied(), request.Elapsed)
	return ReplyOf(t.command), nil
}
