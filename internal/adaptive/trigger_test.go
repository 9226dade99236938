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
