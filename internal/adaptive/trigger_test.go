package adaptive

import (
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
)

// A heater that is left on in a room that needs none wastes 1 kW, which is also its usual power.
func TestWasteSendsOnceItHasCostThePrice(t *testing.T) {
	heated := sim.Zone{MaxHeat: 10_000, Comfort: zone.Comfort}
	e := sim.Estimate{
		Air: sim.Air{Temp: 22.5}, FreeTemp: 22, Gains: Shares{0, 5, 0}, UsualEffect: 0.5, Response: time.Hour,
		Aim: sim.Band{Min: 21, Max: 24},
	}
	held := sim.NewCommand(1)
	held.Heat[0] = 1000
	_, weights := First()
	*weights.Saving = Saving{Hours: 0.51, Margin: 0.5}
	for price, wantSteps := range map[float64]int{0.1: 1, 1: 7, 10: 62} {
		subject := NewTrigger(weights.Temp, weights.CO2, NewWasteIntegral(weights.Saving), []sim.Zone{heated}, 1000)
		m := Moment{
			Air: []sim.Air{e.Air}, LastSent: []sim.Air{e.Air}, Held: held, Estimates: []sim.Estimate{e}, SendCost: price,
		}
		for sent := false; !sent; {
			m.StepsSinceSend++
			m.Time = time.Unix(int64(300*m.StepsSinceSend), 0)
			sent = subject.Send(m)
			if subject.Send(m) != sent {
				t.Fatalf("two decisions at step %d", m.StepsSinceSend)
			}
		}
		if m.StepsSinceSend != wantSteps {
			t.Errorf("at a price of %g it sends after %d steps, want %d", price, m.StepsSinceSend, wantSteps)
		}
	}
}

// The air is 0.3 K below its limit, and rises by 0.16 K in five minutes and by 0.31 K in ten.
func TestLatencyMakesTheTriggerSendSooner(t *testing.T) {
	e := sim.Estimate{
		Air: sim.Air{Temp: 23.7}, FreeTemp: 25.7, Gains: Shares{-5, 0, 0}, AirChanges: 1, Response: time.Hour, Aim: sim.Band{Min: 21, Max: 24},
	}
	temp := make([]float64, edgeFeatures)
	temp[edgeNextStep] = 1
	for latency, want := range map[time.Duration]bool{0: false, 5 * time.Minute: true} {
		subject := NewTrigger(temp, make([]float64, co2Features), NewWasteIntegral(&Saving{Hours: 1}), []sim.Zone{zone}, 1000)
		m := Moment{StepsSinceSend: 9, Air: []sim.Air{e.Air}, LastSent: []sim.Air{e.Air}, Estimates: []sim.Estimate{e}, Latency: latency}
		if subject.Send(m) != want {
			t.Errorf("at a latency of %v it does not give %v", latency, want)
		}
	}
}
