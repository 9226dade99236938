package metrics

import (
	"time"

	"github.com/hvacbridge/hvacbridge/internal/adaptive"
)

// Against returns a run's outcome beside a yardstick's on the same days.
func Against(got, yardstick Summary, step time.Duration) adaptive.Outcome {
	// In a mild week little energy is at stake, however large the ratio.
	const mildShare = 0.03
	peakKW := max(yardstick.PeakHeatingW, yardstick.PeakCoolingW, 1) / 1000
	mild := mildShare * peakKW * step.Hours() * float64(max(got.Steps, 1))
	outcome := adaptive.Outcome{
		SendsPerDay: got.CommunicationRatePct / 100 * 24 / step.Hours(),
		EnergyRatio: (got.EnergyKWH() + mild) / (yardstick.EnergyKWH() + mild),
		ExtraTemp:   got.TempViolationPct - yardstick.TempViolationPct,
	}
	if got.CO2ViolationPct != nil && yardstick.CO2ViolationPct != nil {
		outcome.ExtraCO2 = *got.CO2ViolationPct - *yardstick.CO2ViolationPct
	}
	return outcome
}
