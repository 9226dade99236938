package stage

import (
	"time"

	"github.com/hvacbridge/hvacbridge/trigger"
)

// Timing says at which steps the trigger decides.
type Timing int

const (
	// OnEvents sends each zone's first reading unasked, and nothing while no sensor reads.
	OnEvents Timing = iota
	// ByClock sends at the first step, and then leaves all to the trigger, so that the times show nothing of the sensors.
	ByClock
	// Periodic is ByClock for a trigger that also states its period. It keeps to that, and repeats no lost send.
	Periodic
)

// Decides tells whether a step must send, and whether the trigger may. anyReads tells that some zone has a
// reading, and anyNew that such a zone has had no command yet.
func (t Timing) Decides(first, anyReads, anyNew bool) (must, may bool) {
	if t == OnEvents {
		return anyNew, anyReads
	}
	return first, true
}

// Abilities is what a trigger can do besides deciding. Ask for them before any wrapper, which would hide them.
type Abilities struct {
	Timing Timing
	// Hold is that of a [trigger.Holder], or nil.
	Hold func(step time.Duration) time.Duration
}

// AbilitiesOf is the one place that asks for a trigger's optional interfaces. The trigger may be nil.
func AbilitiesOf(decider trigger.Trigger) (abilities Abilities) {
	if holder, ok := decider.(trigger.Holder); ok {
		abilities.Hold = holder.Hold
	}
	clocked, ok := decider.(trigger.Clocked)
	abilities.Timing = TimingOf(ok && clocked.ByClock(), abilities.Hold != nil)
	return abilities
}

// TimingOf returns that of a trigger with these abilities.
func TimingOf(byClock, holds bool) Timing {
	switch {
	case byClock && holds:
		return Periodic
	case byClock:
		return ByClock
	}
	return OnEvents
}
