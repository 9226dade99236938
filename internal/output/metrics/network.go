package metrics

import (
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/network"
)

// linkScores follows the sends over a simulated network.
type linkScores struct {
	*network.Config
	// fallbackHolds tells that the fallback gives no new command.
	fallbackHolds bool

	lost, late, answered, outageSteps int
	// roundTrips sums those that were answered, in s.
	roundTrips, longestTrip float64
	// readAt is the time of the readings that the command in force answers. An answer to those of sentAt
	// is due at dueAt, unless that is zero.
	readAt, sentAt, dueAt time.Time
	// unanswered tells that a send has had no answer yet, and waitedUntil is when the last long wait ended.
	unanswered  bool
	waitedUntil time.Time
	// awaited tells that the step's state came about while a command was lost or under way.
	awaited bool
	// ageSum is the age's integral over the scored time, in s².
	ageSum, oldest float64
}

// Over makes the scorer follow a simulated network.
func (s *Scorer) Over(config *network.Config, fallbackHolds bool) {
	s.link = &linkScores{Config: config, fallbackHolds: fallbackHolds}
}

// IsLate reports whether a send's answer came after the step of the send, which has this length.
func IsLate(step *bridge.Step, length time.Duration) bool { return step.RoundTrip > length }

func (l *linkScores) add(step *bridge.Step, length time.Duration) {
	now, end := step.Start.Time, step.Start.Time.Add(length)
	// A room takes about this long to come back.
	const recovery = 15 * time.Minute
	l.awaited = l.unanswered || now.Sub(l.waitedUntil) <= max(recovery, length)
	waited := l.unanswered || step.RoundTrip > length/2
	if l.unanswered = l.unanswered || step.Sent; l.readAt.IsZero() {
		l.readAt = now
	}
	if step.Reply.Fallback && !l.fallbackHolds {
		l.readAt, l.unanswered = now, false
	}
	if step.Sent && !step.Lost {
		l.sentAt, l.dueAt = now, now.Add(step.RoundTrip)
	}
	from := now
	if !l.dueAt.IsZero() && !l.dueAt.After(end) {
		l.age(step, now, l.dueAt)
		from, l.readAt, l.dueAt, l.unanswered = l.dueAt, l.sentAt, time.Time{}, false
	}
	if waited && !l.unanswered {
		l.waitedUntil = from
	}
	l.age(step, from, end)
	if step.Scored {
		l.count(step, length)
	}
}

func (l *linkScores) age(step *bridge.Step, from, to time.Time) {
	if first, last := from.Sub(l.readAt).Seconds(), to.Sub(l.readAt).Seconds(); step.Scored {
		l.ageSum, l.oldest = l.ageSum+(last*last-first*first)/2, max(l.oldest, last)
	}
}

func (l *linkScores) count(step *bridge.Step, length time.Duration) {
	if l.IsDown(step.Start.Time, 0) {
		l.outageSteps++
	}
	switch {
	case step.Lost:
		l.lost++
	case step.Sent:
		seconds := step.RoundTrip.Seconds()
		l.answered, l.roundTrips, l.longestTrip = l.answered+1, l.roundTrips+seconds, max(l.longestTrip, seconds)
		if IsLate(step, length) {
			l.late++
		}
	}
}

func (l *linkScores) fill(summary *Summary, length time.Duration) {
	summary.LostSends, summary.LateSends, summary.OutageSteps = new(l.lost), new(l.late), new(l.outageSteps)
	if sends := l.lost + l.answered; sends > 0 {
		summary.LostSendsPct = new(100 * float64(l.lost) / float64(sends))
	}
	if l.answered > 0 {
		summary.RoundTripMeanS, summary.RoundTripMaxS = new(l.roundTrips/float64(l.answered)), new(l.longestTrip)
	}
	if summary.Steps > 0 {
		summary.CommandAgeMeanS, summary.CommandAgeMaxS = new(l.ageSum/(float64(summary.Steps)*length.Seconds())), new(l.oldest)
	}
	if l.BitRate > 0 {
		summary.AirtimeS = new(8 * float64(summary.BytesUp+summary.BytesDown) / l.BitRate)
	}
}
