// Package stopwatch times work that takes less than a millisecond, which the time
// package cannot do on Windows.
package stopwatch

import "time"

// Stopwatch is running from the moment of [Start].
type Stopwatch struct{ began time.Duration }

// Start starts a stopwatch.
func Start() Stopwatch { return Stopwatch{now()} }

// Elapsed returns the time since the start.
func (s Stopwatch) Elapsed() time.Duration { return now() - s.began }
