package stage

import (
	"context"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
)

// Link carries requests to the controller and its answers back, on simulated time.
type Link interface {
	// Send starts a request, at the start of a step.
	Send(ctx context.Context, request controller.Request) (Receipt, error)
	// Receive returns the answer that arrives during the step that starts now, or nil. It is valid until the next Send.
	Receive(now time.Time) *controller.Reply
}

// Receipt is what a record keeps of a request.
type Receipt struct {
	// Sent tells that it left the building.
	Sent bool
	// Reply is the answer, whenever that arrives. ControlTime is how long it took to work out, on the wall clock.
	Reply       controller.Reply
	ControlTime time.Duration
}

// direct answers within the step that asks.
type direct struct {
	controller controller.Controller
	leaves     bool
	reply      controller.Reply
	waiting    bool
}

// NewPerfectLink returns a link that takes no time and loses nothing.
func NewPerfectLink(control controller.Controller) Link {
	return &direct{controller: control, leaves: true}
}

// NewLocalLink returns the link to a controller that lives in the building.
func NewLocalLink(control controller.Controller) Link { return &direct{controller: control} }

func (d *direct) Send(ctx context.Context, request controller.Request) (_ Receipt, err error) {
	began := preciseClock()
	d.reply, err = d.controller.Control(ctx, request)
	d.waiting = err == nil
	return Receipt{Sent: d.leaves, Reply: d.reply, ControlTime: preciseClock() - began}, err
}

func (d *direct) Receive(time.Time) *controller.Reply {
	if !d.waiting {
		return nil
	}
	d.waiting = false
	return &d.reply
}
