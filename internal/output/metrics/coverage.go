package metrics

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/signal"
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
}

func (c *coverage) add(step *bridge.Step, zones int) {
	used := &step.Used
	if used.Electric == nil && used.Fuel == nil && used.Flows == nil && used.Heat == nil && used.Cool == nil {
		return
	}
	if c.frame.Used = used; c.watches == nil {
		c.watches = make([][]meterWatch, len(signal.Meters))
	}
	for n, row := range signal.Meters {
		if c.watches[n] == nil && row.In(&c.frame, 0) != nil {
			c.watches[n] = make([]meterWatch, map[bool]int{true: 1, false: zones}[row.Building])
		}
		for i := range c.watches[n] {
			if watch, value := &c.watches[n][i], row.Value(&c.frame, i); !math.IsNaN(value) {
				if watch.moved = watch.moved || value != 0; step.Scored {
					watch.read++
				}
			}
		}
	}
}

func (c *coverage) of(ids ...signal.ID) (watches []meterWatch) {
	for n, row := range signal.Meters {
		if c.watches != nil && slices.Contains(ids, row.ID) {
			watches = append(watches, c.watches[n]...)
		}
	}
	return watches
}

var deliveredMeters = []signal.ID{signal.DeliveredFlow, signal.DeliveredHeat, signal.DeliveredCool}

// fillCoverage says how much of the run each score covers, and takes away one that covers nothing.
func (s *Scorer) fillCoverage(summary *Summary) {
	if summary.Steps == 0 {
		return
	}
	cover := func(share float64, keys ...string) {
		for _, key := range keys {
			if share > 0 && share < 1 && !math.IsNaN(Find(key).Of(*summary)) {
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

	delivered := s.judgeMeters(summary, "what the zones were given", deliveredMeters...)
	// By actuators, the command stands in for a meter that does not read, but not for one that reads 0.
	if watches := s.coverage.of(deliveredMeters...); s.zones[0].Setpoints {
		summary.EnergyNotMeasured = summary.EnergyNotMeasured || delivered == 0
		cover(delivered, Heating, Cooling)
	} else if delivered == 0 && slices.ContainsFunc(watches, func(w meterWatch) bool { return w.read > 0 }) {
		summary.EnergyNotMeasured = true
	}
	if summary.EnergyNotMeasured {
		summary.HeatingKWH, summary.CoolingKWH, summary.PeakHeatingW, summary.PeakCoolingW = 0, 0, 0, 0
	}
	fuel := s.judgeMeters(summary, "fuel", signal.Fuel)
	if fuel == 0 {
		summary.FuelKWH = nil
	}
	electric := s.share(summary, signal.Electric)
	if !summary.ElectricityIsEstimate {
		electric = s.judgeMeters(summary, "electricity", signal.Electric)
	} else if summary.EnergyNotMeasured {
		electric = 0
	} else if s.zones[0].Setpoints {
		electric = min(electric, delivered)
	}
	if electric == 0 {
		summary.ElectricityKWH, summary.PeakElectricW, summary.DearHoursKWH = nil, nil, nil
		summary.EnergyCost, summary.DemandCost, summary.Cost, summary.DemandNote = nil, nil, nil, ""
	}
	cover(fuel, "fuel_kwh")
	cover(electric, Electricity, Cost)
	if s.meters.FuelPerKWH > 0 && fuel < electric {
		cover(fuel, Cost)
	}
}

// share returns that of the scored steps at which some meters read, as their mean. A zone's meter that never read
// counts only if none of that zone's did, since many a zone has only a heater.
func (s *Scorer) share(summary *Summary, ids ...signal.ID) float64 {
	watches, read, meters := s.coverage.of(ids...), 0, 0
	zones := map[bool]int{true: 1, false: len(s.zones)}[ids[0].Row().Building]
	for zone := range zones {
		own := 0
		for i := zone; i < len(watches); i += zones {
			read, own = read+watches[i].read, own+min(watches[i].read, 1)
		}
		meters += max(own, 1)
	}
	return float64(read) / float64(meters*summary.Steps)
}

// judgeMeters returns their [Scorer.share], or 0 where they seem not to be connected, and warns unless it is whole.
func (s *Scorer) judgeMeters(summary *Summary, subject string, ids ...signal.ID) float64 {
	watches, share := s.coverage.of(ids...), s.share(summary, ids...)
	warning := Warning{Meter: subject}
	switch {
	case watches == nil:
		return 0
	case share == 0:
		warning.Kind = NoMeter
	case s.HandWired && !slices.ContainsFunc(watches, func(w meterWatch) bool { return w.moved }):
		warning.Kind, share = ZeroMeter, 0
	case share < 1:
		warning.Kind, warning.StepsPct = LostMeter, 100*share
	default:
		return share
	}
	summary.Warnings = append(summary.Warnings, warning)
	return share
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
