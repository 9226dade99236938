package adaptive

import (
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// The thermal network's inputs. Those that have a direction point to the active limit,
// so the network need not learn heating and cooling apart.
const (
	// TempInput is the temperature, and LoadInput how far the load lies beyond the active limit.
	TempInput = iota
	LoadInput
	// LoadForecastInput is how the load usually moves in the next hours.
	LoadForecastInput
	// DisturbanceInput is the disturbance level: how hard the room is to predict and to correct.
	DisturbanceInput
	// CautionInput grows with the price of a send, or with the time for which the answer must last.
	CautionInput
	ThermalInputs
)

// The ventilation network's inputs.
const (
	// LevelInput is the CO2, and SourceForecastInput whether its source usually rises or falls in the next hours.
	LevelInput = iota
	SourceForecastInput
	VentilationInputs
)

// A trained model depends on these, so they belong to the model format.
const (
	// TempScale and LevelScale spread the band, and the CO2 up to its limit, over most of ±1.
	TempScale  = 0.7
	LevelScale = 1.8
	// The knees of the inputs that have no bound, in half bands.
	loadKnee, forecastKnee, disturbanceKnee = 1.5, 0.7, 0.2
	// laterWeight is that of the five later hours in the load forecast, where the next two have 1.
	laterWeight = 0.35
	// The disturbance level is the RMS innovation, plus these times the coming jump, the lag factor and the uncertainty.
	jumpWeight, lagWeight, uncertaintyWeight = 0.3, 0.08, 0.15
	// sourceFloor, per hour, keeps the noise of an empty room's source from looking like a crowd.
	sourceFloor = 0.3
)

// AppendInputs implements [Law].
func (l law) AppendInputs(inputs []float64, zone *sim.Zone, e *sim.Estimate) []float64 {
	compensated := l.withLead(e)
	v := l.view(zone, &compensated)
	side, _ := v.activeLimit()
	jump := v.JumpUp
	if side < 0 {
		jump = v.JumpDown
	}
	disturbance := (v.Surprise+jumpWeight*jump)/v.Half + lagWeight*lagFactor(e) + uncertaintyWeight*v.Doubt
	thermal := [ThermalInputs]float64{
		TempInput:         num.Clamp(TempScale*(1-v.depth(v.Air.Temp)), -1, 1),
		LoadInput:         Saturate(-v.depth(v.FreeTemp+v.FreshAir), loadKnee),
		LoadForecastInput: Saturate(side*(v.Soon+laterWeight*v.Later)/v.Half, forecastKnee),
		DisturbanceInput:  2*Saturate(disturbance, disturbanceKnee) - 1,
		CautionInput:      l.caution,
	}
	return v.AppendVentilationInputs(append(inputs, thermal[:]...))
}

// AppendVentilationInputs appends the inputs of the ventilation network.
func (v *View) AppendVentilationInputs(inputs []float64) []float64 {
	ventilation := [VentilationInputs]float64{
		LevelInput:          num.Clamp(LevelScale*v.Level-1, -1, 1),
		SourceForecastInput: (v.SourceAhead - v.Source) / (v.SourceAhead + v.Source + sourceFloor),
	}
	return append(inputs, ventilation[:]...)
}
