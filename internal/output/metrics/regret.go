package metrics

import (
	"time"

	"github.com/hvacbridge/hvacbridge/internal/adaptive"
)

// Against returns a run's outcome beside a baseline's on the same days.
func Against(got, baseline Summary, step time.Duration) adaptive.Outcome {
	// In a mild week little energy is at stake, however large the ratio.
	const mildShare = 0.03
	peakKW := max(baseline.PeakHeatingW, baseline.PeakCoolingW, 1) / 1000
	mild := mildShare * peakKW * step.Hours() * float64(max(got.Steps, 1))
	outcome := adaptive.Outcome{
		SendsPerDay: got.CommunicationRatePct / 100 * 24 / step.Hours(),
		EnergyRatio: (got.EnergyKWH() + mild) / (baseline.EnergyKWH() + mild),
		ExtraTemp:   got.TempViolationPct - baseline.TempViolationPct,
	}
	if got.CO2ViolationPct != nil && baseline.CO2ViolationPct != nil {
		outcome.ExtraCO2 = *got.CO2ViolationPct - *baseline.CO2ViolationPct
	}
	return outcome
}
