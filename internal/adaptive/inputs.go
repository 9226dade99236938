package adaptive

import (
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// The thermal network's inputs. Those that have a direction point to the band's cheap end,
// so the network need not learn heating and cooling apart.
const (
	// TempInput is the temperature, and LoadInput how far the load lies beyond the cheap end.
	TempInput = iota
	LoadInput
	// OutlookInput is how the load usually moves in the next hours.
	OutlookInput
	// UnrestInput is how hard the room is to foresee and to correct.
	UnrestInput
	// CareInput is the price of a send, or the time for which the answer must last.
	CareInput
	ThermalInputs
)

// The ventilation network's inputs.
const (
	// LevelInput is the CO2, and CrowdInput whether its source usually rises or falls in the next hours.
	LevelInput = iota
	CrowdInput
	VentilationInputs
)

// A trained model depends on these, so they belong to the model format.
const (
	// TempScale and LevelScale spread the band, and the CO2 up to its limit, over most of ±1.
	TempScale  = 0.7
	LevelScale = 1.8
	// The knees of the inputs that have no bound, in half bands.
	loadKnee, outlookKnee, unrestKnee = 1.5, 0.7, 0.2
	// laterWeight is that of the five later hours in the outlook, where the next two have 1.
	laterWeight = 0.35
	// Unrest is the usual surprise, plus these times the coming jump, the slowness and the doubt.
	jumpUnrest, slowUnrest, doubtUnrest = 0.3, 0.08, 0.15
	// fewPeople, per hour, keeps the noise of an empty room's source from looking like a crowd.
	fewPeople = 0.3
)

// AppendInputs implements [Law].
func (l law) AppendInputs(inputs []float64, zone *sim.Zone, e *sim.Estimate) []float64 {
	led := l.lead(e)
	v := l.view(zone, &led)
	side, _ := v.cheapEnd()
	jump := v.JumpUp
	if side < 0 {
		jump = v.JumpDown
	}
	unrest := (v.Surprise+jumpUnrest*jump)/v.Half + slowUnrest*slowness(e) + doubtUnrest*v.Doubt
	thermal := [ThermalInputs]float64{
		TempInput:    num.Clamp(TempScale*(1-v.depth(v.Air.Temp)), -1, 1),
		LoadInput:    squash(-v.depth(v.FreeTemp+v.FreshAir), loadKnee),
		OutlookInput: squash(side*(v.Soon+laterWeight*v.Later)/v.Half, outlookKnee),
		UnrestInput:  2*squash(unrest, unrestKnee) - 1,
		CareInput:    l.care,
	}
	return v.appendVentilation(append(inputs, thermal[:]...))
}

func (v *View) appendVentilation(inputs []float64) []float64 {
	ventilation := [VentilationInputs]float64{
		LevelInput: num.Clamp(LevelScale*v.Level-1, -1, 1),
		CrowdInput: (v.SourceAhead - v.Source) / (v.SourceAhead + v.Source + fewPeople),
	}
	return append(inputs, ventilation[:]...)
}
