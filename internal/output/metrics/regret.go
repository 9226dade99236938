package metrics

import (
	"math"
	"time"
)

// The weights of the logarithms of the energy and of each extra violation, where that of the sends has 1.
const (
	energyWorth = 0.8
	tempWorth   = 0.45
	co2Worth    = 0.25
)

// Regret weighs a run against a yardstick's on the same days, in one number: lower is
// better. It is what the adaptive trigger is trained to lower, and what bridge train compares.
func Regret(got, yardstick Summary, step time.Duration, energyWeight float64) float64 {
	sendsPerDay := got.CommunicationRatePct / 100 * 24 / step.Hours()
	// In a mild week little energy is at stake, however large the ratio.
	mild := 0.1 * max(yardstick.PeakHeatingW, yardstick.PeakCoolingW, 1) / 1000 * step.Hours() * float64(max(got.Steps, 1))
	regret := math.Log(1+sendsPerDay) + energyWorth*energyWeight*math.Log((got.EnergyKWH()+mild)/(yardstick.EnergyKWH()+mild))
	regret += tempWorth*math.Log1p(max(0, got.TempViolationPct-yardstick.TempViolationPct)/0.2) + 0.015*(got.TempViolationPct-yardstick.TempViolationPct)
	if got.CO2ViolationPct != nil && yardstick.CO2ViolationPct != nil {
		regret += co2Worth * math.Log1p(max(0, *got.CO2ViolationPct-*yardstick.CO2ViolationPct)/0.4)
	}
	return regret
}
