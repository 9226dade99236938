package commission

import (
	"math"
	"slices"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// hottestStart is in °C. No model starts a room above it, and every room in °F does.
const hottestStart = 45

// checkTemperature reports whether a zone's temperature is fit to show what its actuators do.
func (e *experiment) checkTemperature(zone int, report *Report) bool {
	name, temps := e.zones[zone].Name, e.readings(zone, func(air sim.Air) float64 { return air.Temp })
	if 2*len(temps) < len(e.air[zone]) {
		report.add(NotConnected, name, "its temperature is missing at most steps; connect that input")
		return false
	}
	twin := slices.IndexFunc(e.air[:zone], func(other []sim.Air) bool {
		return slices.EqualFunc(other, e.air[zone], func(a, b sim.Air) bool { return a.Temp == b.Temp })
	})
	switch first := temps[0]; {
	case first >= hottestStart || !possible(first):
		unit := "a wrong unit or another quantity"
		if first > 250 && first < 330 {
			unit = "kelvin that are taken for °C"
		} else if first >= hottestStart && first < 110 {
			unit = "°F that are taken for °C"
		} else if first < -200 {
			unit = "°C that are taken for kelvin"
		}
		report.add(WrongUnit, name, "its temperature starts at about %.0f °C, which looks like %s", first, unit)
	case slices.Min(temps) == slices.Max(temps) && first == 0:
		report.add(NotConnected, name, "its temperature reads 0 throughout; connect that input")
	case slices.Min(temps) == slices.Max(temps):
		report.add(NotConnected, name, "its temperature stays at %.4g °C; that input is not connected, or the model's own heating "+
			"and cooling hold it there", first)
	case twin >= 0:
		report.add(NotConnected, name, "its temperature is always that of %s; connect each input to its own zone", e.zones[twin].Name)
	default:
		return true
	}
	return false
}

// checkCO2 reports whether a zone has a level that can be used.
func (e *experiment) checkCO2(zone int, report *Report) bool {
	name, levels := e.zones[zone].Name, e.readings(zone, func(air sim.Air) float64 { return air.CO2 })
	switch {
	case e.zones[zone].NoCO2:
	case 2*len(levels) < len(e.air[zone]) || slices.Max(levels) == 0:
		report.add(NotConnected, name, "its CO2 is missing or 0; connect that input, or do without it")
	case slices.Min(levels) < 100 || slices.Min(levels) > 20000:
		report.add(WrongUnit, name, "its CO2 reads about %.1g ppm, which no air has; check that unit", slices.Min(levels))
	default:
		return true
	}
	return false
}

func (e *experiment) readings(zone int, of func(sim.Air) float64) (values []float64) {
	for _, air := range e.air[zone] {
		if num.Finite(of(air)) {
			values = append(values, of(air))
		}
	}
	return values
}

// checkIdeal finds a temperature at which a room often stands exactly, and which it never passes. It reports whether
// there is none.
func (e *experiment) checkIdeal(zone int, report *Report) bool {
	const leastShare, mostBeyond, coarseK = 0.04, 0.02, 0.009
	temps := e.readings(zone, func(air sim.Air) float64 { return math.Round(air.Temp*1e4) / 1e4 })
	slices.Sort(temps)
	count, finest := float64(len(temps)), math.Inf(1)
	for i := 1; i < len(temps); i++ {
		if gap := temps[i] - temps[i-1]; gap > 0 {
			finest = min(finest, gap)
		}
	}
	free := true
	for side, ideal := range []string{"never falls below %.3g °C, so the model's own heating",
		"never rises above %.3g °C, so the model's own cooling"} {
		held := temps[int([]float64{mostBeyond, 1 - mostBeyond}[side]*(count-1))]
		first, _ := slices.BinarySearch(temps, held)
		last, _ := slices.BinarySearch(temps, held+1e-6)
		// A coarse sensor repeats its readings anyway.
		if share := float64(last-first) / count; share >= leastShare && (finest < coarseK || share > 0.3) {
			report.add(IdealLeftOn, e.zones[zone].Name, "it "+ideal+" is still on; switch that off, or drive it by set points", held)
			free = false
		}
	}
	return free
}
