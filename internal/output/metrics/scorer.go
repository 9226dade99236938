package metrics

import (
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/inject"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

const joulesPerKWH = 3.6e6

// Scorer accumulates a [Summary].
type Scorer struct {
	// ScoreUnmeasured scores a sensor that never read as within its range.
	ScoreUnmeasured bool
	// SkipWiring saves the search for signs of wrong wiring, where nobody reads the warnings.
	SkipWiring bool
	// Faults lists those that the run was given. IgnoreSensors never blames a violation on a sensor that is out.
	Faults        []inject.Fault
	IgnoreSensors bool
	// HandWired tells that the user has joined the plant's meters, so that one which only reads 0 counts as not connected.
	HandWired bool
	// TrustMeters sums whatever they read, and leaves out the warnings that came after record format 3.
	TrustMeters bool
	// Plans tells that the controller does.
	Plans bool
	// UnmetTolerance is how far outside its band a zone may be before its time is unmet, in K.
	UnmetTolerance float64

	zones []sim.Zone
	step  time.Duration
	mode  Mode

	totals                Summary
	sends, tempViolations int
	// anyZone counts the steps at which some zone was in each trouble.
	anyZone                         [troubleCount]int
	byZone                          []troubles
	tempExcess, co2Excess, worstCO2 float64
	heating, cooling                float64 // W, summed over the steps
	controlTimes                    durations
	checks                          []zoneCheck
	airs                            []sim.Air // of the step that is being added
	meters                          meters
	answers                         answers
	freezes                         freezes
	coverage                        coverage
	unmet                           unmet
	starts                          starts
	modelled                        int
	// link is nil without a simulated network.
	link *linkScores
	// delivers tells that the plant has told what it delivered.
	delivers bool
}

// NewScorer scores steps of this length.
func NewScorer(zones []sim.Zone, step time.Duration, mode Mode) *Scorer {
	return &Scorer{
		zones: zones, step: step, mode: mode, byZone: make([]troubles, len(zones)), controlTimes: durations{},
		checks: make([]zoneCheck, len(zones)), airs: make([]sim.Air, len(zones)), freezes: newFreezes(zones),
		UnmetTolerance: usualUnmetTolerance,
	}
}

// ZoneState returns the air by which a zone is scored and recorded: the true state
// where the plant gives it, else a plausible reading, else NaN. It is rounded to
// 0.0001 K and 0.01 ppm, as in the trace, so that the trace gives the same scores.
func ZoneState(step *bridge.Step, index int, zone *sim.Zone) sim.Air {
	var air sim.Air
	if step.Start.Actual != nil {
		air = step.Start.Actual[index]
	} else {
		air = signal.Plausible(zone, step.Start.Measured[index])
	}
	if zone.NoCO2 {
		air.CO2 = math.NaN()
	}
	return sim.Air{Temp: math.Round(air.Temp*1e4) / 1e4, CO2: math.Round(air.CO2*100) / 100}
}

// Expect tells the scorer what a run's steps will hold, for a summary that is taken before the first.
func (s *Scorer) Expect(sample *bridge.Step) { s.totals.ElectricityIsEstimate = sample.Estimated }

// Add scores one step.
func (s *Scorer) Add(step *bridge.Step) {
	totals := &s.totals
	s.addCloud(step)
	s.answers.add(step)
	if s.link != nil {
		s.link.add(step, s.step)
	}
	totals.ElectricityIsEstimate = step.Estimated
	s.delivers = s.delivers || step.Used.Flows != nil || step.Used.Heat != nil || step.Used.Cool != nil
	if !s.SkipWiring {
		s.freezes.add(step, s.zones, s.step)
	}
	for i := range s.checks {
		s.airs[i] = ZoneState(step, i, &s.zones[i])
		if step.Scored {
			s.checks[i].count(s.airs[i])
		}
		if !s.SkipWiring {
			s.checks[i].tracking.leads = s.Plans
			s.checks[i].add(step, i, &s.zones[i], s.airs[i], s.step)
		}
	}
	s.coverage.add(step, s.airs, s.step)
	if s.starts.add(step); !step.Scored {
		return
	}
	totals.Steps++
	s.modelled += step.Amended.Modelled
	if step.Sent {
		s.sends++
		totals.BytesUp += int64(step.Reply.BytesUp)
		totals.BytesDown += int64(step.Reply.BytesDown)
		totals.MaxEncryptionError = max(totals.MaxEncryptionError, step.Reply.EncryptionError)
	}
	if step.Reply.Fallback {
		totals.FallbackSteps++
	} else if step.Sent && !step.Lost {
		s.controlTimes.add(step.ControlTime)
	}
	if slices.Contains(step.Faulty, true) {
		totals.SensorFaultSteps++
	}
	s.addComfort(step)
	s.unmet.add(step, s.airs, s.UnmetTolerance)
	s.meters.add(step, s.step)
}

// addCloud notes what counts in the warm-up too.
func (s *Scorer) addCloud(step *bridge.Step) {
	const listed = 1000
	totals := &s.totals
	totals.SetupBytes += int64(step.Reply.SetupBytes)
	if step.Reply.WrongAnswer {
		totals.WrongAnswers++
		if totals.WrongAnswers <= listed {
			totals.WrongAnswerSteps = append(totals.WrongAnswerSteps, step.Index)
		}
	}
	if hash, used := step.Reply.ProviderModel, totals.ProviderModels; hash != "" &&
		(used == nil || used[len(used)-1].SHA256 != hash) {
		totals.ProviderModels = append(used, ProviderModel{hash, step.Index})
	}
}

func (s *Scorer) addComfort(step *bridge.Step) {
	var heating, cooling float64
	var worst [troubleCount]float64
	for i := range s.zones {
		zone := &s.zones[i]
		air, band := s.airs[i], step.Bands[i].Now
		heating, cooling = heating+step.Delivered(sim.Heater, i), cooling+step.Delivered(sim.Cooler, i)
		var excess [troubleCount]float64
		if num.Finite(air.Temp) {
			excess[tooCold], excess[tooWarm] = max(0, band.Min-air.Temp), max(0, air.Temp-band.Max)
			byAir := step.Delivered(sim.Fan, i) * sim.AirSpecificHeat * (air.Temp - zone.SupplyTemp)
			heating, cooling = heating+max(0, -byAir), cooling+max(0, byAir)
		}
		if num.Finite(air.CO2) {
			excess[stuffy] = zone.Comfort.CO2Excess(air.CO2)
		}
		if finer := step.Used.Discomfort; finer != nil && !math.IsNaN(finer[i]) {
			s.tempExcess += finer[i]
		} else {
			s.tempExcess = s.tempExcess + excess[tooCold] + excess[tooWarm]
		}
		s.co2Excess += excess[stuffy]
		for trouble, amount := range excess {
			if amount > 0 {
				worst[trouble] = max(worst[trouble], amount)
				s.byZone[i][trouble][s.causeOf(trouble, air, step, i)]++
			}
		}
	}
	for trouble, amount := range worst {
		if amount > 0 {
			s.anyZone[trouble]++
		}
	}
	totals := &s.totals
	if worstTemp := max(worst[tooCold], worst[tooWarm]); worstTemp > 0 {
		s.tempViolations++
		totals.TempMaxDeviationK = max(totals.TempMaxDeviationK, worstTemp)
	}
	s.worstCO2, s.heating, s.cooling = max(s.worstCO2, worst[stuffy]), s.heating+heating, s.cooling+cooling
	totals.PeakHeatingW, totals.PeakCoolingW = max(totals.PeakHeatingW, heating), max(totals.PeakCoolingW, cooling)
}

// Summary returns the figures so far, marked incomplete.
func (s *Scorer) Summary() Summary {
	summary := s.totals
	percent := func(count int) float64 { return 100 * float64(count) / float64(max(summary.Steps, 1)) }
	summary.CommunicationRatePct = percent(s.sends)
	summary.TempViolationPct = percent(s.tempViolations)
	summary.ThermalDiscomfortKH = s.tempExcess * s.step.Hours() / float64(len(s.zones))
	summary.HeatingKWH, summary.CoolingKWH = s.heating*s.step.Seconds()/joulesPerKWH,
		s.cooling*s.step.Seconds()/joulesPerKWH
	summary.TooColdPct, summary.TooWarmPct = percent(s.anyZone[tooCold]), percent(s.anyZone[tooWarm])
	for i, zone := range s.zones {
		for trouble := range troubleCount {
			steps, cause := s.byZone[i].steps(trouble)
			if steps > 0 {
				summary.Violations = append(summary.Violations, Violation{zone.Name, troubleNames[trouble], percent(steps), cause})
			}
			if trouble != stuffy {
				summary.ZoneViolationPct += percent(steps) / float64(len(s.zones))
			}
		}
	}
	summary.ControlMSMedian = s.controlTimes.medianMS()

	s.mode.fill(s, &summary)
	if s.meters.fill(&summary); s.starts.everRan && summary.ElectricityKWH != nil {
		summary.Starts = new(s.starts.count)
	}
	if s.Plans {
		summary.ModelledPct = new(percent(s.modelled) / float64(len(s.zones)))
	}
	if s.link != nil {
		s.link.fill(&summary, s.step)
	}
	s.answers.fill(&summary)
	co2Zones := 0
	summary.TempNotMeasured = summary.Steps > 0 && !s.ScoreUnmeasured
	for i, zone := range s.zones {
		check := &s.checks[i]
		if !zone.NoCO2 && (check.co2Steps > 0 || s.ScoreUnmeasured) {
			co2Zones++
		}
		summary.TempNotMeasured = summary.TempNotMeasured && check.tempSteps == 0
		summary.Warnings = append(summary.Warnings, s.freezes.found[i]...)
		summary.Warnings = append(summary.Warnings, check.warnings(&zone, summary.Steps, s.step, s.mode)...)
		if zone.Setpoints && !s.TrustMeters {
			summary.Warnings = append(summary.Warnings, check.setpointWarnings(&zone, summary.Steps, s.HandWired)...)
		}
	}
	if co2Zones > 0 {
		summary.CO2ViolationPct = new(percent(s.anyZone[stuffy]))
		summary.CO2MaxDeviationPPM = new(s.worstCO2)
		summary.CO2DiscomfortPPMH = new(s.co2Excess * s.step.Hours() / float64(co2Zones))
	}
	s.unmet.fill(&summary, s.step, s.UnmetTolerance)
	if !s.TrustMeters {
		s.fillCoverage(&summary)
		withdrawBlame(&summary)
	}
	return summary
}
