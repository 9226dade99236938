package metrics

import (
	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/sim"
)

// starts counts how often the heaters come on, taken together, and the coolers.
type starts struct {
	running [actuatorCount]bool
	everRan bool
	count   int
}

func (s *starts) add(step *bridge.Step) {
	const leastW = 1 // A meter may read a solver's noise.
	for _, actuator := range [...]sim.Actuator{sim.Heater, sim.Cooler} {
		runs := false
		for i := 0; i < len(step.Bands) && !runs; i++ {
			runs = step.Delivered(actuator, i) >= leastW
		}
		if runs && !s.running[actuator] && step.Scored {
			s.count++
		}
		s.running[actuator], s.everRan = runs, s.everRan || runs
	}
}
