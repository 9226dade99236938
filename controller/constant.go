package controller

import (
	"context"
	"slices"

	"github.com/hvacbridge/hvacbridge/sim"
)

// Constant gives the same command whatever is measured.
type Constant struct {
	zones   []sim.Zone
	command sim.Command
}

// NewConstant returns a controller that gives each zone flow kg/s, or its largest
// flow where that is less. Heaters and coolers stay off.
func NewConstant(flow float64, zones []sim.Zone) *Constant {
	c := &Constant{slices.Clone(zones), sim.NewCommand(len(zones))}
	c.set(sim.Fan, flow)
	return c
}

// WithPower also gives each heater and each cooler so many W, or its largest power, and returns c.
func (c *Constant) WithPower(heat, cool float64) *Constant {
	c.set(sim.Heater, heat)
	c.set(sim.Cooler, cool)
	return c
}

func (c *Constant) set(actuator sim.Actuator, amount float64) {
	for i, zone := range c.zones {
		c.command.Of(actuator)[i] = min(max(amount, 0), zone.Limit(actuator))
	}
}

// Control returns the constant command.
func (c *Constant) Control(_ context.Context, request Request) (Reply, error) {
	if err := request.Check(len(c.zones)); err != nil {
		return Reply{}, err
	}
	return ReplyOf(c.command), nil
}
