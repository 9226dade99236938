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
	case IsPlaceholder(value):
		return math.NaN()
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

// IsPlaceholder reports whether a power is one of the numbers by which loggers say that they have none, in W, kJ/hr or kW.
func IsPlaceholder(watts float64) bool {
	if watts > -900 && watts < 9e6 {
		return false
	}
	for _, placeholder := range [...]float64{-9999, -99999, -9999 / 3.6, -999e3, -9999e3, 9999e3, 99999e3} {
		if math.Abs(watts-placeholder) < 0.05 {
			return true
		}
	}
	return false
}
