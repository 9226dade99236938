package assemble

import (
	"context"
	"encoding/binary"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/sim"
)

// plaintextLink counts the bytes of an unencrypted run: each reading up and each
// actuator's amount down, as a bare float64.
type plaintextLink struct {
	remote controller.Controller
	zones  []sim.Zone
	// owned tells that the controller was built here, and is not the caller's.
	owned bool
}

func (l *plaintextLink) Control(ctx context.Context, request controller.Request) (controller.Reply, error) {
	reply, err := l.remote.Control(ctx, request)
	reply.BytesUp, reply.BytesDown = binary.Size(request.Air), 0
	for i := range l.zones {
		for _, actuator := range sim.Actuators {
			// Two set points count as the heater and the cooler.
			if zone := &l.zones[i]; zone.Setpoints && actuator != sim.Fan ||
				!zone.Setpoints && (actuator == sim.Fan || zone.Limit(actuator) > 0) {
				reply.BytesDown += binary.Size(0.0)
			}
		}
	}
	return reply, err
}

func (l *plaintextLink) Close() error {
	if !l.owned {
		return nil
	}
	return Close(l.remote)
}
