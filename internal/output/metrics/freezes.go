package metrics

import (
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// freezes tells from the trace which of a zone's sensors the building found frozen. It keeps the first time for each.
type freezes struct {
	last sim.Air
	// tempSince and co2Since are when each reading last changed.
	tempSince, co2Since time.Time
	hasCO2              bool
	found               []Warning
}

func (f *freezes) add(step *bridge.Step, index int, zone *sim.Zone) {
	if index >= len(step.Start.Measured) || index >= len(step.Faulty) {
		return
	}
	now := step.Start.Time
	reading, plausible := zone.Reading(step.Start.Measured[index])
	if !plausible {
		reading = signal.Plausible(zone, step.Start.Measured[index])
	}
	if reading.Temp != f.last.Temp {
		f.tempSince = now
	}
	// A CO2 sensor that has never read is absent, and one that rests at outdoor air or the end of its scale is not frozen.
	inRange := !math.IsNaN(reading.CO2)
	f.hasCO2 = f.hasCO2 || inRange
	if reading.CO2 != f.last.CO2 || math.Mod(reading.CO2, 100) == 0 {
		f.co2Since = now
	}
	f.last = reading
	// With no reading out of range, only a frozen one explains a fault. It is the one that has stood longer.
	if !step.Faulty[index] || math.IsNaN(reading.Temp) || f.hasCO2 && !inRange {
		return
	}
	note := func(kind WarningKind, since, other time.Time) {
		if !since.After(other) && since.Before(now) && !slices.ContainsFunc(f.found, func(w Warning) bool { return w.Kind == kind }) {
			const layout = "2006-01-02 15:04"
			f.found = append(f.found, Warning{Zone: zone.Name, Kind: kind, Since: since.Format(layout), Noticed: now.Format(layout)})
		}
	}
	note(FrozenTemp, f.tempSince, f.co2Since)
	note(FrozenCO2, f.co2Since, f.tempSince)
}
