package stage

import (
	"math"

	"github.com/hvacbridge/hvacbridge/internal/signal"
)

// MeterRange says which readings of a plant's meters are believed. Its zero value suits an HVAC.
type MeterRange struct {
	// Exports lets the electricity be negative, as that of a whole building with its own generation may be.
	Exports bool
	// Any believes every finite number, as records up to format 3 did.
	Any bool
}

// Valid returns NaN for a reading that no building gives, such as a logger's -9999. A solver's noise below 0 passes.
func (r MeterRange) Valid(id signal.ID, value float64) float64 {
	low, high := -10.0, 1e9 // W
	switch {
	case r.Any:
		return value
	case id == signal.DeliveredFlow:
		low, high = -1, 1e4 // kg/s
	case id == signal.Electric && r.Exports:
		low = -5e6
	}
	if !(value >= low && value <= high) {
		return math.NaN()
	}
	return value
}
