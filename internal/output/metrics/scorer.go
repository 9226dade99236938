package metrics

import (
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/sim"
)

const (
	airHeatCapacity = 1005 // J/kgK
	joulesPerKWH    = 3.6e6
)

// Scorer accumulates a [Summary].
type Scorer struct {
	zones      []sim.Zone
	step       time.Duration
	supplyTemp float64

	totals                                Summary
	sends, tempViolations, co2Violations  int
	tempExcess, co2Excess, worstCO2, heat float64
	controlTimes                          durations
}

// NewScorer scores zones whose supply air has supplyTemp °C.
func NewScorer(zones []sim.Zone, step time.Duration, supplyTemp float64) *Scorer {
	return &Scorer{zones: zones, step: step, supplyTemp: supplyTemp, controlTimes: durations{}}
}

// ZoneState returns the air by which a zone is scored and recorded: the true state
// where the plant gives it, else a plausible reading, else NaN. It is rounded to
// 0.0001 K and 0.01 ppm, as in the trace, so that the trace gives the same scores.
func ZoneState(step *bridge.Step, index int, zone sim.Zone) sim.Air {
	air := sim.Air{Temp: math.NaN(), CO2: math.NaN()}
	if step.Start.Actual != nil {
		air = step.Start.Actual[index]
	} else {
		// One failed sensor does not hide what the zone's other sensor reads.
		measured, neutral := step.Start.Measured[index], zone.Neutral()
		if reading, plausible := zone.Reading(sim.Air{Temp: measured.Temp, CO2: neutral.CO2}); plausible {
			air.Temp = reading.Temp
		}
		if reading, plausible := zone.Reading(sim.Air{Temp: neutral.Temp, CO2: measured.CO2}); plausible {
			air.CO2 = reading.CO2
		}
	}
	if zone.NoCO2 {
		air.CO2 = math.NaN()
	}
	return sim.Air{Temp: math.Round(air.Temp*1e4) / 1e4, CO2: math.Round(air.CO2*100) / 100}
}

// Add scores one step.
func (s *Scorer) Add(step *bridge.Step) {
	totals := &s.totals
	totals.SetupBytes += int64(step.Reply.SetupBytes)
	if !step.Scored {
		return
	}
	totals.Steps++
	if step.Sent {
		s.sends++
		totals.BytesUp += int64(step.Reply.BytesUp)
		totals.BytesDown += int64(step.Reply.BytesDown)
		totals.MaxEncryptionError = max(totals.MaxEncryptionError, step.Reply.EncryptionError)
		if step.Reply.Fallback {
			totals.FallbackSteps++
		} else {
			s.controlTimes.add(step.ControlTime)
		}
	}
	if slices.Contains(step.Faulty, true) {
		totals.SensorFaultSteps++
	}
	s.addComfort(step)
}

func (s *Scorer) addComfort(step *bridge.Step) {
	var worstTemp, worstCO2 float64
	for i, zone := range s.zones {
		air := ZoneState(step, i, zone)
		if finite(air.Temp) {
			excess := zone.Comfort.TempExcess(air.Temp)
			s.tempExcess, worstTemp = s.tempExcess+excess, max(worstTemp, excess)
			s.heat += step.Flows[i] * airHeatCapacity * max(0, air.Temp-s.supplyTemp)
		}
		if finite(air.CO2) {
			excess := zone.Comfort.CO2Excess(air.CO2)
			s.co2Excess, worstCO2 = s.co2Excess+excess, max(worstCO2, excess)
		}
	}
	if worstTemp > 0 {
		s.tempViolations++
		s.totals.TempMaxDeviationK = max(s.totals.TempMaxDeviationK, worstTemp)
	}
	if worstCO2 > 0 {
		s.co2Violations++
		s.worstCO2 = max(s.worstCO2, worstCO2)
	}
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// Summary returns the figures so far, marked incomplete.
func (s *Scorer) Summary() Summary {
	summary := s.totals
	percent := func(count int) float64 { return 100 * float64(count) / float64(max(summary.Steps, 1)) }
	summary.CommunicationRatePct = percent(s.sends)
	summary.TempViolationPct = percent(s.tempViolations)
	summary.ThermalDiscomfortKH = s.tempExcess * s.step.Hours() / float64(len(s.zones))
	summary.CoolingKWH = s.heat * s.step.Seconds() / joulesPerKWH
	summary.ControlMSMedian = s.controlTimes.medianMS()

	co2Zones := 0
	for _, zone := range s.zones {
		if !zone.NoCO2 {
			co2Zones++
		}
	}
	if co2Zones > 0 {
		summary.CO2ViolationPct = new(percent(s.co2Violations))
		summary.CO2MaxDeviationPPM = new(s.worstCO2)
		summary.CO2DiscomfortPPMH = new(s.co2Excess * s.step.Hours() / float64(co2Zones))
	}
	return summary
}
