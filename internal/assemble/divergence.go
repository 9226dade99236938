package assemble

import (
	"errors"
	"fmt"
	"math"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// ErrDiverged marks a simulation whose temperatures have left all that is possible.
var ErrDiverged = errors.New("the simulation has diverged")

// divergence tells a plant that runs away from a sensor that has failed, which may read anything but does not keep growing.
type divergence struct {
	scenario *scenarios.Scenario
	attached bool
	zones    []runaway
}

type runaway struct {
	size float64
	// grown counts the steps in a row at which an impossible temperature grew.
	grown       int
	wasPossible bool
}

func (d *divergence) check(step *bridge.Step) error {
	if d == nil {
		return nil
	}
	const coldest, hottest = -150, 500 // °C
	airs, isTrue := step.Start.Measured, step.Start.Actual != nil
	if isTrue {
		airs = step.Start.Actual
	}
	if d.zones == nil {
		d.zones = make([]runaway, len(airs))
	}
	for i, air := range airs {
		z, size := &d.zones[i], math.Abs(air.Temp)
		impossible := air.Temp < coldest || air.Temp > hottest
		if z.grown++; !impossible || !(size > z.size) {
			z.grown = 0
		}
		// One that was never possible has a wrong unit, and other warnings.
		if z.wasPossible && impossible && (isTrue || z.grown >= 3) {
			return fmt.Errorf("step %d: %w: %s is at %.3g °C; %s", step.Index, ErrDiverged, d.scenario.Zones[i].Name, air.Temp, d.advice())
		}
		z.size, z.wasPossible = size, z.wasPossible || air.Temp > -60 && air.Temp < 90
	}
	return nil
}

func (d *divergence) advice() string {
	const units = "run bridge check for an actuator with a wrong unit"
	switch {
	case d.attached:
		return "give the simulator a shorter step, or " + units
	case d.scenario.FMU.File != "":
		return "set a shorter fmu.step_s, export the FMU with a solver for stiff models such as CVODE, or " + units
	}
	return "check the sizes of its actuators"
}
