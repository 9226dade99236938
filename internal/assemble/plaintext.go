package assemble

import (
	"context"
	"encoding/binary"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/cloud"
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
	size := l.MessageBytes()
	reply.BytesUp, reply.BytesDown = size.Up, size.Down
	return reply, err
}

// MessageBytes implements sized.
func (l *plaintextLink) MessageBytes() cloud.Traffic {
	size := cloud.Traffic{Up: len(l.zones) * binary.Size(sim.Air{})}
	for i := range l.zones {
		for _, actuator := range sim.Actuators {
			// Two set points count as the heater and the cooler.
			if zone := &l.zones[i]; zone.Setpoints && actuator != sim.Fan ||
				!zone.Setpoints && (actuator == sim.Fan || zone.Limit(actuator) > 0) {
				size.Down += binary.Size(0.0)
			}
		}
	}
	return size
}

func (l *plaintextLink) Close() error {
	if !l.owned {
		return nil
	}
	return Close(l.remote)
}
