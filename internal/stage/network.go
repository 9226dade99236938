package stage

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/backoff"
	"github.com/hvacbridge/hvacbridge/internal/network"
)

// Coping says what the building does about lost sends.
type Coping struct {
	// Fallback answers at the building from Patience losses in a row on. Nil holds the command.
	Fallback controller.Controller
	Patience int
	// Stop ends the run at that point instead.
	Stop bool
	// KeepsClock sends only when the trigger says so, and then without backing off.
	KeepsClock bool
}

// networkLink has one request under way at a time. A request that is lost never reaches the controller, so
// that one with a state moves only for answers that arrive.
type networkLink struct {
	Coping
	channel  *network.Channel
	step     time.Duration
	cloud    Link
	fallback direct
	// losses counts the sends in a row that were lost. backoff counts only those of which nothing came back.
	losses  int
	backoff backoff.Backoff

	now time.Time
	// The request under way ends at ends: with its answer or, if that is nil, by being given up.
	underWay bool
	ends     time.Time
	answer   *Answer
	// justLost tells that this step is the first to know of a loss.
	justLost bool
	// cloudGone tells that the real cloud did not answer the last request that reached it.
	cloudGone bool

	// wantedAt is the first send for the answer that is awaited.
	wantedAt time.Time
	latency  latency
}

// latency follows the time from a first send to its answer, in s.
type latency struct{ count, mean, square float64 }

func (l *latency) add(seconds float64) {
	// The first has the handshake in it.
	const memory = 50
	if l.count++; l.count > 1 {
		weight := 1 / min(l.count-1, memory)
		l.mean, l.square = l.mean+weight*(seconds-l.mean), l.square+weight*(seconds*seconds-l.square)
	}
}

// Latency is the mean and some standard deviations, as in TCP's time-out.
func (n *networkLink) Latency() time.Duration {
	const deviations = 1.5
	l := &n.latency
	return time.Duration((l.mean + deviations*math.Sqrt(max(l.square-l.mean*l.mean, 0))) * float64(time.Second))
}

// NewNetworkLink puts a simulated network before the link to a controller.
func NewNetworkLink(cloud Link, channel *network.Channel, step time.Duration, coping Coping) Link {
	return &networkLink{Coping: coping, channel: channel, step: step, cloud: cloud, fallback: direct{controller: coping.Fallback}}
}

func (n *networkLink) fallsBack() bool { return n.losses >= n.Patience }

func (n *networkLink) Poll(now time.Time) (Need, error) {
	n.now, n.justLost = now, n.underWay && n.answer == nil && !now.Before(n.ends)
	if n.justLost {
		n.underWay, n.losses = false, n.losses+1
		n.backoff.Fail(now)
	} else if n.answer != nil {
		n.answer.Age++
	}
	switch {
	case n.Stop && n.fallsBack():
		return Ready, fmt.Errorf("the simulated network lost %d sends in a row, and cloud.on_failure is stop; hold, pi and actor go on",
			n.losses)
	case n.maySend(false) && n.losses > 0 || n.justLost && n.fallsBack():
		return Repeat, nil
	case n.underWay && (!n.fallsBack() || n.arrives()):
		return Waiting, nil
	case n.underWay || n.losses > 0:
		return Ready, nil
	}
	return n.cloud.Poll(now)
}

func (n *networkLink) maySend(due bool) bool {
	if n.KeepsClock {
		return !n.underWay && due
	}
	return !n.underWay && n.backoff.Allows(n.now)
}

func (n *networkLink) Send(ctx context.Context, request controller.Request, blind []bool, due bool) (receipt Receipt, err error) {
	if n.maySend(due) {
		if receipt, err = n.transmit(ctx, request, blind); err != nil {
			return receipt, err
		}
	}
	if !n.fallsBack() {
		return receipt, nil
	}
	// The building cannot know that this send will get through, so the fallback acts until an answer is there.
	receipt.Reply.Fallback = receipt.Reply.Fallback || !n.arrives()
	if n.Fallback != nil {
		_, err = n.fallback.Send(ctx, request, blind, due)
	}
	return receipt, err
}

func (n *networkLink) transmit(ctx context.Context, request controller.Request, blind []bool) (Receipt, error) {
	if n.losses == 0 {
		n.wantedAt = n.now
	}
	// With no connection nothing leaves, so the simulated network has nothing to lose.
	fate := network.Fate{Took: n.channel.Quickest()}
	if !n.cloudGone {
		fate = n.channel.Carry(n.now)
	}
	n.underWay, n.ends = true, n.now.Add(fate.Took)
	if !fate.Lost || fate.BytesDown > 0 {
		n.backoff.Reset()
	}
	if fate.Lost {
		return Receipt{Sent: true, Lost: true, Reply: controller.Reply{BytesUp: fate.BytesUp, BytesDown: fate.BytesDown}}, nil
	}
	receipt, err := n.cloud.Send(ctx, request, blind, true)
	n.cloudGone = receipt.Reply.Fallback && receipt.Reply.BytesDown == 0
	if n.answer = n.cloud.Receive(); receipt.Sent {
		receipt.RoundTrip = fate.Took
	} else {
		n.ends = n.now // The real cloud is gone, and its fallback is in the building.
	}
	return receipt, err
}

// arrives reports whether the answer comes by the step's end.
func (n *networkLink) arrives() bool { return n.answer != nil && !n.ends.After(n.now.Add(n.step)) }

func (n *networkLink) Receive() *Answer {
	if local := n.fallback.Receive(); local != nil || !n.arrives() {
		return local
	}
	answer := n.answer
	answer.Share = min(1-n.ends.Sub(n.now).Seconds()/n.step.Seconds(), 1)
	if !n.fallsBack() {
		n.latency.add(n.ends.Sub(n.wantedAt).Seconds())
	}
	// What the fallback remembers would be stale by the next outage.
	n.underWay, n.answer, n.losses, n.fallback.hasAsked = false, nil, 0, false
	return answer
}
