package metrics

import (
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/sim"
)

// tracking tells whether a zone follows its set points.
type tracking struct {
	// leads tells that they may run hours ahead of a slow room, so that only its band can be asked of it.
	leads bool
	// astray is how long the zone has now been beyond them, in so many scored steps. strayed counts the
	// scored steps of all such spells that were long.
	astray         time.Duration
	spell, strayed int
	// fighting counts the scored steps at which it was heated and cooled, though well between its set points.
	fighting int
	// leftSetpoints tells that it was ever at neither of them.
	leftSetpoints bool
}

// A recovery from a setback may take a few hours. A zone that is astray for longer, and for a twentieth of the run, does
// not follow.
const (
	astrayK     = 1
	astrayTime  = 3 * time.Hour
	astrayShare = 0.05
)

func (t *tracking) add(step *bridge.Step, index int, temp float64, length time.Duration) {
	asked := step.Command().Setpoints(index, step.Bands[index].Now)
	t.leftSetpoints = t.leftSetpoints || min(math.Abs(temp-asked.Min), math.Abs(temp-asked.Max)) > 0.05
	due := asked
	if t.leads {
		due = step.Bands[index].Now
	}
	if t.astray += length; temp > due.Min-astrayK && temp < due.Max+astrayK {
		t.astray, t.spell = 0, 0
	} else if step.Scored {
		t.spell++
	}
	if t.astray >= astrayTime {
		t.strayed, t.spell = t.strayed+t.spell, 0
	}
	if step.Scored && temp > asked.Min+astrayK/2.0 && temp < asked.Max-astrayK/2.0 &&
		step.Delivered(sim.Heater, index) > 0 && step.Delivered(sim.Cooler, index) > 0 {
		t.fighting++
	}
}

func (c *zoneCheck) setpointWarnings(zone *sim.Zone, scoredSteps int, handWired bool) []Warning {
	share := func(steps int) float64 { return float64(steps) / float64(max(scoredSteps, 1)) }
	switch t := &c.tracking; {
	case c.tempSteps == 0:
	case c.plateaus.neverMoved() && t.leftSetpoints:
		return []Warning{{Zone: zone.Name, Kind: Frozen}}
	case share(t.strayed) > astrayShare:
		return []Warning{{Zone: zone.Name, Kind: NotFollowing, StepsPct: 100 * share(t.strayed)}}
	case handWired && share(t.fighting) > 0.25:
		return []Warning{{Zone: zone.Name, Kind: Fighting, StepsPct: 100 * share(t.fighting)}}
	}
	return nil
}
