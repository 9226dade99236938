package metrics

import (
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/internal/stage"
	"github.com/hvacbridge/hvacbridge/sim"
)

// freezes tells which sensors the building found frozen. A trace marks only the zone, so this repeats the building's
// own check. It keeps the first time for each sensor.
type freezes struct {
	monitor *stage.Monitor
	sensed  stage.Sensed
	// found has the warnings of each zone.
	found [][]Warning
}

func newFreezes(zones []sim.Zone) freezes {
	return freezes{stage.NewMonitor(zones), stage.NewSensed(len(zones)), make([][]Warning, len(zones))}
}

func (f *freezes) add(step *bridge.Step, zones []sim.Zone, length time.Duration) {
	if len(step.Start.Measured) < len(zones) || len(step.Faulty) < len(zones) {
		return
	}
	sensed := &f.sensed
	sensed.Interval, sensed.Measured, sensed.Bands = length, step.Start.Measured, step.Bands
	f.monitor.Read(sensed)
	sensed.Applied = signal.CopyCommand(sensed.Applied, step.Command())
	for i := range zones {
		if !step.Faulty[i] {
			continue
		}
		note := func(kind WarningKind, steps int) {
			if steps > 0 && !slices.ContainsFunc(f.found[i], func(w Warning) bool { return w.Kind == kind }) {
				const layout = "2006-01-02 15:04"
				now := step.Start.Time
				f.found[i] = append(f.found[i], Warning{
					Zone: zones[i].Name, Kind: kind, Since: now.Add(-time.Duration(steps) * length).Format(layout), Noticed: now.Format(layout),
				})
			}
		}
		temp, co2 := f.monitor.FrozenFor(i)
		note(FrozenTemp, temp)
		note(FrozenCO2, co2)
	}
}
