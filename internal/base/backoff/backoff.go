// Package backoff says when a building tries its cloud again, in simulated time.
package backoff

import "time"

// quickTries counts the failures in a row that chance may explain. Until then the next step tries again.
const quickTries = 6

// Backoff follows failures in a row. Its zero value has seen none.
type Backoff struct {
	failures    int
	first, next time.Time
}

// Fail notes a failure. After that many the pause is a third of the outage so far, up to half an hour. After six
// hours it is a twelfth, so that a cloud which is gone for good costs few tries.
func (b *Backoff) Fail(now time.Time) {
	if b.failures++; b.failures == 1 {
		b.first = now
	}
	b.next = now
	if lasted := now.Sub(b.first); b.failures >= quickTries {
		b.next = now.Add(max(min(lasted/3, 30*time.Minute), lasted/12))
	}
}

// Failures counts those in a row.
func (b *Backoff) Failures() int { return b.failures }

// Allows reports whether the pause is over. A time before the first failure is that of another simulation.
func (b *Backoff) Allows(now time.Time) bool {
	return b.failures == 0 || !now.Before(b.next) || now.Before(b.first)
}
