package adaptive

import "github.com/hvacbridge/hvacbridge/sim"

// Waste is what the held command spends beyond the need, in the whole building.
type Waste struct {
	// Power is the waste now, and AfterSend that which the last send left, in W.
	Power, AfterSend float64
	// UsualPower is what the building has lately taken, and HalfBandPower moves every zone by half its band, in W.
	UsualPower, HalfBandPower float64
	// Step is the control step, in hours.
	Step           float64
	StepsSinceSend int
	SendCost       float64
}

// WasteTest tells a [Trigger] when a new command would save the price of a send.
type WasteTest interface {
	// Advance comes before each decision. repeated tells that the last one was for the same step.
	Advance(estimates []sim.Estimate, repeated bool)
	// Margin returns how far inside the band the air may be kept at no waste, in K.
	Margin(halfBand float64) float64
	Exceeded(Waste) bool
}

// Saving holds the trained numbers of the test of waste.
type Saving struct {
	// At a price of 1, a send is worth Hours of the building's usual power. That counts as
	// at least Idle times the power that moves every zone by half its band.
	Hours float64 `json:"hours"`
	Idle  float64 `json:"idle"`
	// Waste is what is spent beyond keeping Margin half bands inside the band. Of the waste
	// that the last send left, another is expected to leave the share Lasting.
	Margin  float64 `json:"margin"`
	Lasting float64 `json:"lasting"`
}

// wasteIntegral sums the waste since the last send, in Wh. before is that sum at the step before.
type wasteIntegral struct {
	saving      *Saving
	sum, before float64
}

// NewWasteIntegral returns the test that sends once the wasted energy has reached the price of a send.
func NewWasteIntegral(saving *Saving) WasteTest { return &wasteIntegral{saving: saving} }

func (i *wasteIntegral) Advance(_ []sim.Estimate, repeated bool) {
	if !repeated {
		i.before = i.sum
	}
}

func (i *wasteIntegral) Margin(halfBand float64) float64 { return i.saving.Margin * halfBand }

func (i *wasteIntegral) Exceeded(w Waste) bool {
	if w.StepsSinceSend == 1 {
		i.before = 0
	}
	s := i.saving
	i.sum = max(0, i.before+(w.Power-s.Lasting*w.AfterSend)*w.Step)
	return i.sum > Terms{SendCost: w.SendCost}.price()*s.Hours*(w.UsualPower+s.Idle*w.HalfBandPower)
}
