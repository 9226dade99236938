package metrics

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// coverage follows each meter, so that one which is missing or not connected is never summed as if it had read.
type coverage struct {
	// watches has a list for each of signal.Meters, by zone. It is nil for a meter that the plant lacks.
	watches [][]meterWatch
	frame   signal.Frame
}

type meterWatch struct {
	// read counts the scored steps with a value. moved tells that some value was not 0, in the warm-up too.
	read  int
	moved bool
	// silent is for how long it should have read something since it last did, in so many scored steps. doubted counts
	// the scored steps of all such spells that were long.
	silent         time.Duration
	spell, doubted int
	// needed tells that it should have read at some time, and did not.
	needed bool
}

// longestSilence allows for equipment that starts late or cycles.
const longestSilence = 3 * time.Hour

func (c *coverage) add(step *bridge.Step, airs []sim.Air, length time.Duration) {
	used := &step.Used
	if used.Electric == nil && used.Fuel == nil && used.Flows == nil && used.Heat == nil && used.Cool == nil {
		return
	}
	if c.frame.Used = used; c.watches == nil {
		c.watches = make([][]meterWatch, len(signal.Meters))
	}
	for n, row := range signal.Meters {
		if c.watches[n] == nil && row.In(&c.frame, 0) != nil {
			c.watches[n] = make([]meterWatch, map[bool]int{true: 1, false: len(airs)}[row.Building])
		}
		for i := range c.watches[n] {
			value := row.Value(&c.frame, i)
			c.watches[n][i].add(value, step.Scored, length, !(math.Abs(value) > 0) && isDue(row.ID, step, i, airs[i].Temp))
		}
	}
}

func (w *meterWatch) add(value float64, scored bool, length time.Duration, isSilent bool) {
	counts := scored && !math.IsNaN(value)
	if counts {
		w.read++
	}
	switch {
	case math.Abs(value) > 0:
		w.moved, w.silent, w.spell = true, 0, 0
	case isSilent:
		w.silent += length
	}
	if counts && value == 0 && (isSilent || w.silent >= longestSilence) {
		w.spell++
	}
	if w.silent >= longestSilence {
		w.needed, w.doubted, w.spell = true, w.doubted+w.spell, 0
	}
}

// isDue reports whether a meter should read: its actuator is commanded, the room is held at its set point, or the HVAC
// is at work.
func isDue(id signal.ID, step *bridge.Step, zone int, temp float64) bool {
	const heldK, workingW = 0.02, 100
	switch actuator := slices.Index(deliveredMeters, id); {
	case id == signal.Electric:
		working := func(watts float64) bool { return watts > workingW }
		return step.Used.Fuel == nil && (slices.ContainsFunc(step.Used.Heat, working) || slices.ContainsFunc(step.Used.Cool, working))
	case actuator < 0:
		return false
	case step.HeatSetpoint == nil:
		return step.Command().At(sim.Actuator(actuator), zone) > 0
	case id == signal.DeliveredFlow || step.Used.Flows != nil || step.CoolSetpoint[zone]-step.HeatSetpoint[zone] < 4*heldK:
		return false // The air, or the other side, may hold it.
	case id == signal.DeliveredHeat:
		return math.Abs(temp-step.HeatSetpoint[zone]) < heldK
	}
	return math.Abs(temp-step.CoolSetpoint[zone]) < heldK
}

func (c *coverage) of(ids ...signal.ID) (watches []meterWatch) {
	for n, row := range signal.Meters {
		if c.watches != nil && slices.Contains(ids, row.ID) {
			watches = append(watches, c.watches[n]...)
		}
	}
	return watches
}

// deliveredMeters is by [sim.Actuator].
var deliveredMeters = []signal.ID{signal.DeliveredFlow, signal.DeliveredHeat, signal.DeliveredCool}

// fillCoverage says how much of the run each score covers, and takes away one that covers nothing.
func (s *Scorer) fillCoverage(summary *Summary) {
	if summary.Steps == 0 {
		return
	}
	cover := func(share float64, keys ...string) {
		for _, key := range keys {
			if share < 1 && !math.IsNaN(Find(key).Of(*summary)) {
				if summary.CoveragePct == nil {
					summary.CoveragePct = map[string]float64{}
				}
				summary.CoveragePct[key] = 100 * share
			}
		}
	}
	var temps, co2s, co2Zones int
	for _, check := range s.checks {
		temps, co2s, co2Zones = temps+check.tempSteps, co2s+check.co2Steps, co2Zones+min(check.co2Steps, 1)
	}
	cover(float64(temps)/float64(summary.Steps*len(s.zones)), TempViolation, UnmetHours)
	cover(float64(co2s)/float64(summary.Steps*max(co2Zones, 1)), CO2Violation)

	connected := s.judgeMeters(summary, "what the zones were given", deliveredMeters...)
	shares := [...]float64{1, 1, 1}
	for actuator := 0; actuator < len(shares) && connected; actuator++ {
		shares[actuator] = s.judgeEach(summary, [...]string{"supply air", "heating", "cooling"}[actuator], deliveredMeters[actuator])
	}
	// By actuators, the command stands in for a meter that does not read, but not for one that reads 0.
	everRead := slices.ContainsFunc(s.coverage.of(deliveredMeters...), func(w meterWatch) bool { return w.read > 0 })
	summary.EnergyNotMeasured = summary.EnergyNotMeasured || !connected && (s.zones[0].Setpoints || everRead)
	cover(min(shares[sim.Fan], shares[sim.Heater]), Heating)
	cover(min(shares[sim.Fan], shares[sim.Cooler]), Cooling)
	if summary.EnergyNotMeasured {
		summary.HeatingKWH, summary.CoolingKWH, summary.PeakHeatingW, summary.PeakCoolingW = 0, 0, 0, 0
	}
	judge := func(subject string, id signal.ID) float64 {
		if !s.judgeMeters(summary, subject, id) {
			return 0
		}
		return s.judgeEach(summary, subject, id)
	}
	fuel, electric := judge("fuel", signal.Fuel), 0.0
	if fuel == 0 {
		summary.FuelKWH = nil
	}
	if !summary.ElectricityIsEstimate {
		electric = judge("electricity", signal.Electric)
	} else if !summary.EnergyNotMeasured {
		electric = slices.Min(shares[:])
	}
	if electric == 0 {
		summary.ElectricityKWH, summary.PeakElectricW, summary.DearHoursKWH = nil, nil, nil
		summary.EnergyCost, summary.DemandCost, summary.Cost, summary.DemandNote = nil, nil, nil, ""
	}
	cover(fuel, "fuel_kwh")
	cover(electric, Electricity, Cost)
	if s.meters.FuelPerKWH > 0 && s.coverage.of(signal.Fuel) != nil && fuel < electric {
		cover(fuel, Cost)
	}
}

// judgeMeters reports whether any of some meters is connected, and warns if the plant has them and none is.
func (s *Scorer) judgeMeters(summary *Summary, subject string, ids ...signal.ID) bool {
	watches, warning := s.coverage.of(ids...), Warning{Meter: subject}
	switch {
	case watches == nil:
		return false
	case !slices.ContainsFunc(watches, func(w meterWatch) bool { return w.read > 0 }):
		warning.Kind = NoMeter
	case s.HandWired && !slices.ContainsFunc(watches, func(w meterWatch) bool { return w.moved }) &&
		// A boiler may rest all summer.
		(ids[0] != signal.Fuel || summary.HeatingKWH > 0 && s.coverage.of(signal.Electric) == nil):
		warning.Kind = ZeroMeter
	default:
		return true
	}
	summary.Warnings = append(summary.Warnings, warning)
	return false
}

// judgeEach warns of each meter of a kind that missed some steps. It returns the share of the steps that a score from
// them covers, as their mean. One that never read counts only if it should have, since many a zone has only a heater.
func (s *Scorer) judgeEach(summary *Summary, subject string, id signal.ID) float64 {
	covered, meters := 0, 0
	for i, watch := range s.coverage.of(id) {
		if watch.read == 0 && (!watch.needed || !s.zones[0].Setpoints) {
			continue
		}
		warning, valid := Warning{Meter: subject, Kind: LostMeter}, watch.read
		if s.HandWired && watch.doubted > 0 {
			warning.Kind, valid = SilentMeter, valid-watch.doubted
		}
		if warning.StepsPct = 100 * float64(valid) / float64(summary.Steps); !id.Row().Building {
			warning.Zone = s.zones[i].Name
		}
		if valid < summary.Steps {
			summary.Warnings = append(summary.Warnings, warning)
		}
		if !id.Row().Building && !s.zones[0].Setpoints {
			valid += summary.Steps - watch.read
		}
		covered, meters = covered+valid, meters+1
	}
	if meters == 0 {
		return 1
	}
	return float64(covered) / float64(meters*summary.Steps)
}

// covered words how much of the run a score covers, or is empty where that is all of it.
func covered(s Summary, key string) string {
	share, partial := s.CoveragePct[key]
	if !partial {
		return ""
	}
	return fmt.Sprintf(" (measured at %s%% of the steps)", sharePct(share))
}

// sharePct rounds down, so that a share that is not whole never shows as 100.
func sharePct(share float64) string { return fmt.Sprint(math.Floor(share*10) / 10) }

func leastCoverage(s *Summary) float64 {
	if len(s.CoveragePct) == 0 {
		return math.NaN()
	}
	return slices.Min(slices.Collect(maps.Values(s.CoveragePct)))
}
