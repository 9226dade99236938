package assemble

import (
	"context"
	"encoding/binary"

	"github.com/hvacbridge/hvacbridge/controller"
)

// plaintextLink serialises requests and replies as bare float64s, so that the
// bytes of an unencrypted run are measured just as an encrypted run's are.
type plaintextLink struct {
	remote   controller.Controller
	up, down []byte
}

func (l *plaintextLink) Control(ctx context.Context, request controller.Request) (controller.Reply, error) {
	reply, err := l.remote.Control(ctx, request)
	if err != nil {
		return reply, err
	}
	if l.up, err = binary.Append(l.up[:0], binary.LittleEndian, request.Air); err != nil {
		return reply, err
	}
	l.down, err = binary.Append(l.down[:0], binary.LittleEndian, reply.Flows)
	reply.BytesUp, reply.BytesDown = len(l.up), len(l.down)
	return reply, err
}
