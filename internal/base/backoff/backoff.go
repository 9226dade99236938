// Package backoff says when a building tries its cloud again, in simulated time.
package backoff

import "time"

// quickTries counts the failures in a row that chance may explain. Until then the next step tries again.
const quickTries = 6

// Backoff follows failures in a row. Its zero value has seen none.
type Backoff struct {
	// SlowsDown lets the pause grow on after six hours, to a twelfth of the outage. It is for a real cloud that
	// is gone for good, where each try costs real time.
	SlowsDown bool

	failures    int
	first, next time.Time
}

// Fail notes a failure. After the quick tries, the pause is a third of the outage so far, up to half an hour.
func (b *Backoff) Fail(now time.Time) {
	if b.failures++; b.failures == 1 {
		b.first = now
	}
	b.next = now
	if lasted := now.Sub(b.first); b.failures >= quickTries {
		pause := min(lasted/3, 30*time.Minute)
		if b.SlowsDown {
			pause = max(pause, lasted/12)
		}
		b.next = now.Add(pause)
	}
}

// Reset forgets the failures.
func (b *Backoff) Reset() { b.failures = 0 }

// Allows reports whether the pause is over. A time before the first failure is that of another simulation.
func (b *Backoff) Allows(now time.Time) bool {
	return b.failures == 0 || !now.Before(b.next) || now.Before(b.first)
}
