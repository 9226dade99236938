// Package num holds the small sums that the standard library lacks.
package num

import (
	"cmp"
	"math"
)

// Clamp cuts x to a range. NaN stays NaN.
func Clamp[T cmp.Ordered](x, low, high T) T { return min(max(x, low), high) }

// Finite is false for NaN too.
func Finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// Known reports whether an optional reading is there, and is a number.
func Known(reading *float64) bool { return reading != nil && !math.IsNaN(*reading) }
