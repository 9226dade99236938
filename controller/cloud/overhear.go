package cloud

import (
	"context"
	"encoding/json"

	"github.com/hvacbridge/hvacbridge/controller/grhdp"
)

// Release is a gradient as the cloud reads it, with the networks that the cloud then held.
type Release struct {
	Networks grhdp.Networks
	Of       grhdp.Network
	Gradient []float64
}

// Overhear shows see each later release, for an audit. It takes them from the frames
// alone, so they hold nothing that the cloud does not have.
//
// Deprecated: It serves only this module.
func (t *Trainer) Overhear(see func(Release)) {
	dial := t.link.dial
	t.link.close()
	t.link.dial = func(ctx context.Context) (transport, error) {
		inner, err := dial(ctx)
		if err != nil {
			return nil, err
		}
		return &overheard{transport: inner, see: see}, nil
	}
}

type overheard struct {
	transport
	see      func(Release)
	networks grhdp.Networks
}

func (o *overheard) exchange(ctx context.Context, sent []byte) ([]byte, error) {
	answer, err := o.transport.exchange(ctx, sent)
	if err != nil || sent[0] != requestFrame || len(answer) == 0 || answer[0] != answerFrame {
		return answer, err
	}
	operation, network, payload := sent[1], grhdp.Network(sent[3]), sent[1+operationBytes:]
	if operation == releaseOp {
		var released release
		if err := json.Unmarshal(payload, &released); err != nil {
			return nil, err
		}
		o.see(Release{o.networks, network, released.Gradient})
		payload = answer[1:]
	} else if operation != parametersOp {
		return answer, nil
	}
	var now parameters
	err = json.Unmarshal(payload, &now)
	o.networks.Nets[network], o.networks.Optimisers[network] = now.Net, now.Optimiser
	return answer, err
}
