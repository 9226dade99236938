package metrics

import (
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Warning is a sign that a zone is wired wrongly to its plant, or that one of its sensors froze.
type Warning struct {
	Zone string      `json:"zone"`
	Kind WarningKind `json:"kind"`
	// Actuator is "supply air", "heater" or "cooler", for NoEffect and WrongSign.
	Actuator string `json:"actuator,omitempty"`
	// Since and Noticed are when a frozen sensor first stood still, and when the building stopped using it.
	Since   string `json:"since,omitempty"`
	Noticed string `json:"noticed,omitempty"`
	// Meter says what was metered. A warning of the building's meter, or of all zones' meters, has no Zone.
	Meter string `json:"meter,omitempty"`
	// StepsPct is the share of the steps at which a meter read, or a zone did not follow.
	StepsPct float64 `json:"steps_pct,omitempty"`
}

// WarningKind is what was seen.
type WarningKind string

// The kinds of warning.
const (
	NoTemp    WarningKind = "temp_not_measured"
	NoCO2     WarningKind = "co2_not_measured"
	LostCO2   WarningKind = "co2_partly_measured"
	Frozen    WarningKind = "temp_never_changed"
	Held      WarningKind = "held_by_plant"
	NoEffect  WarningKind = "no_effect"
	WrongSign WarningKind = "wrong_sign"
	// These were found by the building, which then did without the sensor.
	FrozenTemp WarningKind = "temp_sensor_frozen"
	FrozenCO2  WarningKind = "co2_sensor_frozen"
	// These are for zones that take set points.
	NotFollowing WarningKind = "setpoints_not_followed"
	Fighting     WarningKind = "heated_and_cooled"
	// These are for meters.
	NoMeter     WarningKind = "meter_not_read"
	ZeroMeter   WarningKind = "meter_always_zero"
	LostMeter   WarningKind = "meter_partly_read"
	SilentMeter WarningKind = "meter_zero_while_running"
)

func (w Warning) text() string {
	const outputs = "check that its output is connected, and its sign and unit"
	frozen := " sensor was frozen from " + w.Since + ", and the building did not use it from " + w.Noticed +
		" until it moved again; if the simulator gives no true values, the scores use the frozen reading"
	meter := map[bool]string{true: "The", false: "the"}[w.Zone == ""] + " meter of " + w.Meter
	return map[WarningKind]string{
		NotFollowing: "it stayed over 1 K beyond its set points for many hours, so it does not follow them; its HVAC is off, too small or not connected to them. bridge check tells which",
		Fighting:     "it was heated and cooled at once while it was between its set points, so it does not follow them, or its meters are wired wrongly; run bridge check",
		NoMeter:      meter + " never gave a valid reading, so it counts in no score; check its input, its unit and its sign",
		ZeroMeter:    meter + " read 0 throughout, so it seems not to be connected, and it counts in no score; run bridge check",
		LostMeter:    meter + " gave a valid reading at " + sharePct(w.StepsPct) + "% of the steps, and the scores lack the rest",
		SilentMeter: meter + " read 0, or nothing valid, for hours while its equipment should have run, so only " + sharePct(w.StepsPct) +
			"% of the steps count as measured; run bridge check",
		FrozenTemp: "the temperature" + frozen, FrozenCO2: "the CO2" + frozen,
		NoTemp:  "the temperature was never measured, so there was no control and there is no score; check the input and its unit",
		NoCO2:   "CO2 was never measured, so control was on temperature alone and CO2 has no score; connect the input and check its unit, or set simulator.co2 = false",
		LostCO2: "CO2 was not measured at over a tenth of the steps, which are left out of its score",
		Frozen:  "the temperature never changed; its input is not connected, or the model's own ideal heating or cooling holds it",
		Held:    "the temperature did not change at all for hours, so the model's own ideal heating or cooling seems to hold it; switch that off, or the scores are not this controller's",
		NoEffect: "the " + w.Actuator + " showed no effect, though it was at its limit for hours; " + outputs +
			", unless it is just far too small",
		WrongSign: "the " + w.Actuator + " moved the temperature the wrong way; " + outputs,
	}[w.Kind]
}

// ExplainWarnings words each warning in a line, and puts zones with the same one together.
func ExplainWarnings(warnings []Warning) []string {
	return byZones(warnings, func(w Warning) (string, string) {
		if w.Zone == "" {
			return "", w.text()
		}
		return w.Zone, ": " + w.text()
	})
}

// zoneCheck looks for the warnings of one zone. It sees the warm-up too, since an
// actuator that is wired wrongly moves once, on the first day, and stays at its limit.
type zoneCheck struct {
	// tempSteps and co2Steps count the scored steps that had a value.
	tempSteps, co2Steps int
	plateaus            plateaus
	response            response
	tracking            tracking
	// atLimit is for how long each actuator has been at its limit, and inVain marks those that were so to no avail.
	atLimit [actuatorCount]time.Duration
	inVain  [actuatorCount]bool
}

// An actuator is suspect once it has been at its limit for two time constants of a slab,
// and the zone is still far out on the side that it should mend. Feedback drives a dead or
// reversed actuator there, and never an oversized or a slow one.
const (
	limitShare  = 0.9
	suspectTime = 6 * time.Hour
	suspectK    = 2
)

// lowestCO2 is below any air, so a lower level is an input that nothing feeds.
const lowestCO2 = 100

// count takes the air of a scored step.
func (c *zoneCheck) count(air sim.Air) {
	if num.Finite(air.CO2) && air.CO2 >= lowestCO2 {
		c.co2Steps++
	}
	if num.Finite(air.Temp) {
		c.tempSteps++
	}
}

func (c *zoneCheck) add(step *bridge.Step, index int, zone *sim.Zone, air sim.Air, length time.Duration) {
	band := step.Bands[index].Now
	if !num.Finite(air.Temp) {
		c.response.known = 0
		return
	}
	if zone.Setpoints {
		c.tracking.add(step, index, air.Temp, length)
		c.plateaus.add(air.Temp, [actuatorCount]float64{}, length)
		return
	}
	// warming is each actuator's share of its limit, with the sign of its effect.
	var warming [actuatorCount]float64
	signs := [...]float64{sim.Fan: math.Copysign(1, zone.SupplyTemp-air.Temp), sim.Heater: 1, sim.Cooler: -1}
	for _, actuator := range sim.Actuators {
		limit := zone.Limit(actuator)
		if limit == 0 {
			continue
		}
		share, mends := step.Delivered(actuator, index)/limit, true
		warming[actuator] = signs[actuator] * share
		if actuator == sim.Fan {
			mends = zone.SupplyTemp < band.Min && signs[actuator] < 0 || zone.SupplyTemp > band.Max && signs[actuator] > 0
		}
		c.atLimit[actuator] += length
		if share < limitShare {
			c.atLimit[actuator] = 0
		}
		excess := air.Temp - band.Max
		if signs[actuator] > 0 {
			excess = band.Min - air.Temp
		}
		c.inVain[actuator] = c.inVain[actuator] || mends && c.atLimit[actuator] > suspectTime && excess > suspectK
	}
	c.plateaus.add(air.Temp, warming, length)
	c.response.add(air.Temp, warming)
}

func (c *zoneCheck) warnings(zone *sim.Zone, scoredSteps int, length time.Duration, mode Mode) (warnings []Warning) {
	if scoredSteps == 0 {
		return nil
	}
	warn := func(kind WarningKind, actuator string) {
		warnings = append(warnings, Warning{Zone: zone.Name, Kind: kind, Actuator: actuator})
	}
	switch {
	case zone.NoCO2:
	case c.co2Steps == 0:
		warn(NoCO2, "")
	case c.co2Steps < scoredSteps*9/10:
		warn(LostCO2, "")
	}
	switch {
	case c.tempSteps == 0:
		warn(NoTemp, "")
	case !mode.checksResponse:
	case c.plateaus.neverMoved():
		warn(Frozen, "")
	case c.plateaus.held(length):
		warn(Held, "")
	default:
		for _, actuator := range sim.Actuators {
			if !c.inVain[actuator] {
				continue
			}
			if evidence := c.response.evidence(actuator); evidence < -clearEvidence {
				warn(WrongSign, actuator.String())
			} else if evidence < clearEvidence {
				warn(NoEffect, actuator.String())
			}
		}
	}
	return warnings
}

// plateaus finds a temperature that a plant's own ideal heating or cooling holds. Such a
// room stops dead at the set point, or ignores a jump of our command. A room that merely
// settles does neither.
type plateaus struct {
	steps   int
	recent  [2]float64 // the latest temperatures, newest first
	warming [actuatorCount]float64
	// still is the length of the present plateau, and total that of all unnatural ones.
	still, total time.Duration
	unnatural    bool
	// fine marks a sensor that resolves thousandths of a kelvin. A coarse one has plateaus anyway.
	moved, fine bool
}

const (
	shortestPlateau = 2 * time.Hour
	abruptK         = 0.01
	jumpShare       = 0.05
)

func (p *plateaus) add(temp float64, warming [actuatorCount]float64, length time.Duration) {
	p.steps++
	if p.steps == 1 {
		p.recent, p.unnatural = [2]float64{temp, temp}, true
	} else if change := math.Abs(temp - p.recent[0]); change > 0 {
		p.total += p.counted()
		p.still, p.unnatural = 0, math.Abs(temp-p.recent[1]) > abruptK
		p.moved, p.fine = true, p.fine || change < 0.9*abruptK
	} else {
		p.still += length
		for actuator, share := range warming {
			p.unnatural = p.unnatural || math.Abs(share-p.warming[actuator]) > jumpShare
		}
	}
	p.recent, p.warming = [2]float64{temp, p.recent[0]}, warming
}

func (p *plateaus) counted() time.Duration {
	if p.unnatural && p.still >= shortestPlateau {
		return p.still
	}
	return 0
}

func (p *plateaus) neverMoved() bool { return !p.moved && p.still >= shortestPlateau }

// held asks for a fiftieth of the run.
func (p *plateaus) held(length time.Duration) bool {
	total := p.total + p.counted()
	return p.fine && total > 0 && total > time.Duration(p.steps)*length/50
}
