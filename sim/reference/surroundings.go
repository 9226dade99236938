package reference

import (
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/weather"
)

// Weather returns the weather of the episode that the last Reset began.
func (h *House) Weather() *weather.Series { return h.episode.Weather }

// Skip lets a control step pass without simulating the air. Another model of the
// building can thus have this one's clock, occupants and sensor noise.
func (h *House) Skip() sim.Observation {
	h.now = h.now.Add(h.step)
	h.stepsLeft--
	return h.observe()
}
