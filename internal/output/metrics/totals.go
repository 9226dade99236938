package metrics

import "math"

// TotalKeys names [Scorer.Totals]. All but sends are keys of a summary.
var TotalKeys = [...]string{
	"steps", "sends", TempViolation, Discomfort, "co2_discomfort_ppmh", Heating, Cooling, Electricity, "fuel_kwh",
	PeakElectric, Cost,
}

// Totals returns the main scores so far, at little expense. One that a run does not have is NaN.
func (s *Scorer) Totals() [len(TotalKeys)]float64 {
	where := func(has bool, figure float64) float64 {
		if !has {
			return math.NaN()
		}
		return figure
	}
	co2Zones := 0
	for i := range s.checks {
		co2Zones += min(s.checks[i].co2Steps, 1)
	}
	steps, hours, m := float64(s.totals.Steps), s.step.Hours(), &s.meters
	return [...]float64{
		steps, float64(s.sends), 100 * float64(s.tempViolations) / max(steps, 1), s.tempExcess * hours / float64(len(s.zones)),
		where(co2Zones > 0, s.co2Excess*hours/float64(co2Zones)), s.heating * hours / 1000, s.cooling * hours / 1000,
		where(m.hasElectric, m.electric), where(m.hasFuel, m.fuel), where(m.hasElectric, m.peak), s.costSoFar(),
	}
}
