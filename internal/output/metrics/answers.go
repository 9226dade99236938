package metrics

import (
	"fmt"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// answers counts what the building made otherwise of the controller's answers, in the warm-up too.
type answers struct {
	// given counts the answers, and the lists those with any zone so amended, by actuator.
	given, refused int
	cut, absent    [actuatorCount]int
}

func (a *answers) add(step *bridge.Step) {
	a.refused += step.Amended.Refused
	if step.Sent && !step.Lost {
		a.given++
	}
	for actuator := range actuatorCount {
		a.cut[actuator] += min(step.Amended.Cut[actuator], 1)
		a.absent[actuator] += min(step.Amended.Absent[actuator], 1)
	}
}

func (a *answers) fill(summary *Summary) {
	const often = 10 // %
	warn := func(count, least int, format string, args ...any) {
		if share := min(100*float64(count)/float64(a.given), 100); count > 0 && a.given > 0 && share >= float64(least) {
			summary.CommandWarnings = append(summary.CommandWarnings,
				fmt.Sprintf("%.3g %% of the controller's answers ", share)+fmt.Sprintf(format, args...))
		}
	}
	for _, actuator := range sim.Actuators {
		row := signal.Commands[actuator]
		warn(a.cut[actuator], often, "had a %s outside its range, and were cut to it; it is in %s, from 0 to %s",
			row.Noun, row.Unit, row.LimitKey)
		warn(a.absent[actuator], 0, "had a %s for a zone with no %s; give it %s", row.Noun, actuator, row.LimitKey)
	}
	if a.refused > 0 {
		summary.CommandWarnings = append(summary.CommandWarnings, fmt.Sprintf(
			"%d times a zone's set points were crossed or absurd, and its band applied instead; they are in °C", a.refused))
	}
}
