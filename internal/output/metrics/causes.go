package metrics

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/internal/inject"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Cause is why a zone was out of its range at a step.
type Cause string

// The causes.
const (
	// AtLimit means that every actuator that could help was giving all it had.
	AtLimit Cause = "limit"
	// Missing means that the zone has no actuator that could help.
	Missing Cause = "missing"
	// Unheated means that more supply air would have made the zone too cold.
	Unheated Cause = "heating"
	// Control means that an actuator had more to give, or worked the wrong way.
	Control Cause = "controller"
	// Untracked means that the set points were within the band, and the zone's own loops did not hold them.
	Untracked Cause = "plant"
	// Sensor means that one of the zone's was out or gave wrong readings, and Stuck that one of its actuators was stuck.
	Sensor Cause = "sensor"
	Stuck  Cause = "actuator"
	// Network means that a command was lost or under way.
	Network Cause = "network"
	// Unknown means that the zone did not answer its commands as it should, so that nobody can be blamed.
	Unknown Cause = "unknown"
)

var causes = [...]Cause{AtLimit, Missing, Control, Unheated, Untracked, Sensor, Stuck, Network}

// The ways to be out of range.
const (
	tooCold = iota
	tooWarm
	stuffy
	troubleCount
)

var troubleNames = [troubleCount]string{"too cold", "too warm", "stuffy"}

// Violation is one way in which one zone left its range.
type Violation struct {
	Zone string `json:"zone"`
	// Kind is "too cold", "too warm" or "stuffy".
	Kind     string  `json:"kind"`
	StepsPct float64 `json:"steps_pct"`
	// Cause is the one that held at most of those steps.
	Cause Cause `json:"cause"`
}

// Why words the cause for a reader, with the key to change.
func (v Violation) Why() string {
	remedy := map[string][2]string{
		troubleNames[tooCold]: {"heater", "max_heat_w"}, troubleNames[tooWarm]: {"cooling", "max_flow_kg_s or max_cool_w"},
		troubleNames[stuffy]: {"supply air", "max_flow_kg_s"},
	}[v.Kind]
	switch v.Cause {
	case AtLimit:
		return fmt.Sprintf("its %s was at its limit; raise %s", remedy[0], remedy[1])
	case Unheated:
		return "more air would have made it too cold; raise max_heat_w"
	case Untracked:
		if v.Kind == troubleNames[stuffy] {
			return "its own ventilation did not hold it"
		}
		return "its own HVAC did not quite hold it; with set points at the band's ends, judge by the unmet hours"
	case Sensor:
		return "one of its sensors had failed, or gave wrong readings"
	case Stuck:
		return "one of its actuators was stuck"
	case Network:
		return "its command was lost or delayed in the network"
	case Unknown:
		return "the cause is not known, since the zone did not respond as it should; see the warning"
	case Missing:
		return fmt.Sprintf("it has no %s; set %s", remedy[0], remedy[1])
	default:
		return "the controller could have done more"
	}
}

// withdrawBlame spares the controller in a zone that has a warning about its response.
func withdrawBlame(summary *Summary) {
	doubtful := map[string]bool{}
	for _, w := range summary.Warnings {
		doubtful[w.Zone] = doubtful[w.Zone] || slices.Contains([]WarningKind{Frozen, Held, NoEffect, WrongSign, NotFollowing,
			Fighting, ZeroMeter, SilentMeter}, w.Kind)
	}
	for i, v := range summary.Violations {
		if (doubtful[v.Zone] || doubtful[""]) && v.Cause == Control {
			summary.Violations[i].Cause = Unknown
		}
	}
}

// Explain words each violation in a line, the worst first, and puts zones with the same trouble and cause together.
func Explain(violations []Violation) []string {
	violations = slices.SortedStableFunc(slices.Values(violations),
		func(a, b Violation) int { return cmp.Compare(b.StepsPct, a.StepsPct) })
	return byZones(violations, func(v Violation) (string, string) {
		return fmt.Sprintf("%s (%.3g %%)", v.Zone, v.StepsPct), " " + v.Trouble() + ": " + v.Why()
	})
}

// byZones gives a line for each text, led by the zones that have it.
func byZones[T any](findings []T, word func(T) (zone, text string)) (lines []string) {
	zones := map[string][]string{}
	for _, finding := range findings {
		zone, text := word(finding)
		if zones[text] == nil {
			lines = append(lines, text)
		}
		zones[text] = append(zones[text], zone)
	}
	for i, text := range lines {
		lines[i] = words.Listed(zones[text], 4) + text
	}
	return lines
}

// These index causes.
const atLimit, missing, control, unheated, untracked, bySensor, byActuator, byNetwork = 0, 1, 2, 3, 4, 5, 6, 7

// causeOf judges a step at which a zone was in trouble. The controller is not blamed for what it could not know or do.
func (s *Scorer) causeOf(trouble int, air sim.Air, step *bridge.Step, index int) int {
	cause := s.mode.cause(trouble, &s.zones[index], air, step, index)
	sensor, actuator := inject.Active(s.Faults, index, step.Start.Time)
	switch {
	case actuator && cause != missing:
		return byActuator
	case cause != control:
		return cause
	case sensor || !s.IgnoreSensors && index < len(step.Faulty) && step.Faulty[index]:
		return bySensor
	case s.link != nil && s.link.awaited:
		return byNetwork
	}
	return control
}

func causeBySetpoints(trouble int, zone *sim.Zone, air sim.Air, step *bridge.Step, index int) int {
	band := step.Bands[index].Now
	asked := step.Command().Setpoints(index, band)
	if trouble == tooCold && asked.Min < band.Min || trouble == tooWarm && asked.Max > band.Max {
		return control
	} else if zone.MaxFlow+zone.MaxHeat+zone.MaxCool == 0 || step.Used.Heat == nil {
		return untracked
	}
	if cause := causeByActuators(trouble, zone, air, step, index); cause != control {
		return cause
	}
	return untracked // The actuators are the plant's to drive.
}

func causeByActuators(trouble int, zone *sim.Zone, air sim.Air, step *bridge.Step, index int) int {
	band := step.Bands[index].Now
	var helps, hinders [len(sim.Actuators)]bool
	// Air that CO2 calls for is not the controller's mistake.
	spareAir := !(air.CO2 > zone.Comfort.MaxCO2-200)
	switch trouble {
	case tooCold:
		helps[sim.Heater], helps[sim.Fan] = true, zone.SupplyTemp > zone.Comfort.MinTemp
		hinders[sim.Cooler], hinders[sim.Fan] = true, zone.SupplyTemp < air.Temp && spareAir
	case tooWarm:
		helps[sim.Cooler], helps[sim.Fan] = true, zone.SupplyTemp < zone.Comfort.MaxTemp
		hinders[sim.Heater], hinders[sim.Fan] = true, zone.SupplyTemp > air.Temp && spareAir
	case stuffy:
		const nearlyCold = 0.75 // K
		if zone.MaxFlow > 0 && zone.SupplyTemp < band.Min && air.Temp < band.Min+nearlyCold &&
			step.Delivered(sim.Heater, index) >= 0.98*zone.MaxHeat {
			return unheated
		}
		helps[sim.Fan] = true
	}
	cause := missing
	for _, actuator := range sim.Actuators {
		switch limit, amount := zone.Limit(actuator), step.Delivered(actuator, index); {
		case limit == 0:
		case helps[actuator] && amount < 0.98*limit:
			return control
		case helps[actuator]:
			cause = atLimit
		}
	}
	for _, actuator := range sim.Actuators {
		if hinders[actuator] && step.Delivered(actuator, index) > 0.1*zone.Limit(actuator) {
			return control
		}
	}
	return cause
}

// troubles counts one zone's steps by trouble and cause.
type troubles [troubleCount][len(causes)]int

func (t *troubles) steps(trouble int) (total int, commonest Cause) {
	most := 0
	for cause, count := range t[trouble] {
		total += count
		if count > most {
			most, commonest = count, causes[cause]
		}
	}
	return total, commonest
}

// Trouble words the violation's kind for a reader.
func (v Violation) Trouble() string {
	if v.Kind == troubleNames[stuffy] {
		return "too much CO2"
	}
	return v.Kind
}
