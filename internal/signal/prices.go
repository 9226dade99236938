package signal

import (
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
)

// priceLead is how long before a peak-price hour it pays to store heat or cold.
const priceLead = 3 * time.Hour

// PriceRise returns how far the price is about to rise, as a share of the larger of the two prices: 0 if it
// is not, and 2/3 before it trebles. Without prices it is 0.
func PriceRise(ahead sim.Foresight, now time.Time) float64 {
	if ahead == nil {
		return 0
	}
	present := ahead.Price(now, now)
	highest := present
	for lead := priceLead; lead > 0; lead -= 30 * time.Minute {
		highest = max(highest, ahead.Price(now, now.Add(lead)))
	}
	if !(highest > present) {
		return 0
	}
	return min((highest-present)/max(math.Abs(highest), math.Abs(present)), 1)
}
