package metrics

import (
	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Mode is what the scores make of one kind of command.
type Mode struct {
	// cause judges a step at which a zone was in trouble.
	cause func(trouble int, zone *sim.Zone, air sim.Air, step *bridge.Step, index int) int
	// checksResponse looks at how the temperature answers the commands.
	checksResponse bool
	// fill adds what only this mode has.
	fill func(s *Scorer, summary *Summary)
}

var (
	// ByActuators is for flows and powers.
	ByActuators = Mode{cause: causeByActuators, checksResponse: true, fill: func(*Scorer, *Summary) {}}
	// BySetpoints is for zones with loops of their own, which may well hold the air still.
	BySetpoints = Mode{cause: causeBySetpoints, fill: func(s *Scorer, summary *Summary) {
		summary.EnergyNotMeasured, summary.RefusedSetpoints = !s.delivers, new(s.answers.refused)
	}}
)
