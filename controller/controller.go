// Package controller turns measurements into supply air flows.
//
// The main [Controller] is the [Actor], a small neural network that package grhdp
// trains and package cloud evaluates on ciphertext. [PI] and [Constant] are
// plaintext baselines to compare it with.
//
// A controller is asked only at the steps when the trigger sends, so requests
// arrive at uneven intervals and its flows are held in between.
package controller

import (
	"context"
	"fmt"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
)

// Controller answers measurements with flows. It is not safe for concurrent use.
// One that holds resources also implements [io.Closer].
type Controller interface {
	Control(ctx context.Context, request Request) (Reply, error)
}

// Request is one sent measurement. A controller does not keep or change its slices.
type Request struct {
	// Air holds a plausible reading for every zone.
	Air []sim.Air
	// Flows holds the flows applied since the previous request, in kg/s.
	Flows []float64
	// Elapsed is the simulated time since the previous request. It is 0 for the
	// first request of a simulation, which tells a controller to forget its state.
	Elapsed time.Duration
}

// Reply is a controller's answer and what it cost.
type Reply struct {
	// Flows holds a flow for every zone, in kg/s. It is valid until the next request.
	Flows []float64
	// BytesUp and BytesDown count what was serialised for this request.
	BytesUp, BytesDown int
	// SetupBytes counts handshakes and keys exchanged since the previous reply.
	SetupBytes int
	// EncryptionError is the largest difference from the same computation on
	// plaintext, as a fraction of the zone's largest flow.
	EncryptionError float64
	// Fallback marks flows that the building chose because the cloud did not answer.
	Fallback bool
}

// Check returns an error unless the request has a reading for each of the zones.
func (r Request) Check(zones int) error {
	if len(r.Air) != zones {
		return fmt.Errorf("the controller serves %d zones and got readings for %d", zones, len(r.Air))
	}
	return nil
}
