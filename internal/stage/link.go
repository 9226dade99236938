package stage

import (
	"context"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Link carries requests to the controller and its answers back, on simulated time.
type Link interface {
	// Poll starts a step, and tells whether the link needs a request or can take one.
	Poll(now time.Time) (Need, error)
	// Send takes the step's request. The link sets its Elapsed. due tells that the trigger has asked for it, and
	// blind marks the zones that the answer is not for.
	Send(ctx context.Context, request controller.Request, blind []bool, due bool) (Receipt, error)
	// Receive returns the next answer that arrives during the step, or nil. It is valid until the next Send.
	Receive() *Answer
	// Latency returns the time that an answer should be allowed, by those so far.
	Latency() time.Duration
}

// Need is what a link wants of a step.
type Need int

const (
	// Ready leaves it to the trigger.
	Ready Need = iota
	// Waiting takes no request, since one is under way.
	Waiting
	// Repeat asks for a request, since the last had no answer.
	Repeat
)

// Receipt is what a record keeps of a request.
type Receipt struct {
	// Sent tells that it left the building, and Lost that its answer never came.
	Sent, Lost bool
	// Reply is the answer, whenever that arrives. Of a lost send it has only the bytes.
	Reply controller.Reply
	// RoundTrip is in simulated time. ControlTime is how long the answer took to work out, on the wall clock.
	RoundTrip, ControlTime time.Duration
}

// Answer is a reply that has arrived.
type Answer struct {
	controller.Reply
	// Readings and Blind are those of its request, which was Age steps ago.
	Readings []sim.Air
	Blind    []bool
	Age      int
	// Share is how much of the step is left for it, from 0 to 1.
	Share float64
}

// direct answers within the step that asks.
type direct struct {
	controller controller.Controller
	// leaves tells that requests leave the building. With repeats, one that met no cloud is repeated.
	leaves, repeats bool

	answer            Answer
	askedAt           time.Time
	hasAsked, waiting bool
}

// NewPerfectLink returns a link that takes no time and loses nothing. The controller may still find its real cloud
// gone, and fall back. If repeats is set, the next step then asks again.
func NewPerfectLink(control controller.Controller, repeats bool) Link {
	return &direct{controller: control, leaves: true, repeats: repeats}
}

// NewLocalLink returns the link to a controller that lives in the building.
func NewLocalLink(control controller.Controller) Link { return &direct{controller: control} }

func (d *direct) Poll(time.Time) (Need, error) {
	if d.repeats && d.answer.Fallback && d.answer.BytesDown == 0 {
		return Repeat, nil
	}
	return Ready, nil
}

func (d *direct) Send(ctx context.Context, request controller.Request, blind []bool, _ bool) (receipt Receipt, err error) {
	if d.hasAsked {
		request.Elapsed = request.Time.Sub(d.askedAt)
	}
	a := &d.answer
	a.Readings, a.Blind, a.Age, a.Share = num.CopyInto(a.Readings, request.Air), num.CopyInto(a.Blind, blind), 0, 1
	began := preciseClock()
	a.Reply, err = d.controller.Control(ctx, request)
	d.askedAt, d.hasAsked, d.waiting = request.Time, true, err == nil
	neverLeft := a.Fallback && a.BytesUp == 0
	return Receipt{Sent: d.leaves && !neverLeft, Reply: a.Reply, ControlTime: preciseClock() - began}, err
}

func (d *direct) Receive() *Answer {
	if !d.waiting {
		return nil
	}
	d.waiting = false
	return &d.answer
}

func (*direct) Latency() time.Duration { return 0 }
