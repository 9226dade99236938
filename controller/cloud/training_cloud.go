package cloud

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/crypto"
)

// trainingCloud is the cloud's side of a training. It holds the weights and the optimiser.
type trainingCloud struct {
	plan      *trainingPlan
	evaluator *crypto.TrainingEvaluator
	networks  grhdp.Networks
}

func (p *trainingPlan) NewEvaluator(setup []byte) (crypto.Evaluator, error) {
	evaluator, err := p.Training.NewEvaluator(setup)
	if err != nil {
		return nil, err
	}
	return &trainingCloud{plan: p, evaluator: evaluator}, nil
}

func (c *trainingCloud) Evaluate(request []byte) ([]byte, error) {
	if len(request) < operationBytes || request[1] >= passCount || int(request[2]) >= networkCount {
		return nil, errors.New("a training request names no known pass and network")
	}
	operation, pass, network, payload := request[0], int(request[1]), grhdp.Network(request[2]), request[operationBytes:]
	if operation != parametersOp && c.networks.Nets[network] == nil {
		return nil, fmt.Errorf("the parameters of network %d have not been sent", network)
	}
	switch operation {
	case parametersOp:
		return nil, c.adopt(network, payload)
	case forwardOp:
		if len(payload) > 0 {
			if err := c.evaluator.Load(pass, payload); err != nil {
				return nil, err
			}
		}
		return c.evaluator.Forward(pass, cryptoNetwork(c.networks.Nets[network]))
	case slopesOp:
		return c.evaluator.Slopes(pass, c.plan.passes[actorPass].Inputs)
	case backwardOp:
		return c.evaluator.Backward(pass, payload)
	case releaseOp:
		return c.step(network, payload)
	}
	return nil, fmt.Errorf("unknown training operation %q", operation)
}

func (c *trainingCloud) adopt(network grhdp.Network, payload []byte) error {
	var given parameters
	if err := json.Unmarshal(payload, &given); err != nil {
		return fmt.Errorf("unreadable parameters: %w", err)
	}
	if err := c.plan.check(network, given); err != nil {
		return err
	}
	c.networks.Nets[network], c.networks.Optimisers[network] = given.Net, given.Optimiser
	return nil
}

// step returns the optimiser's state too, so that the building can save a checkpoint
// and go on with any cloud.
func (c *trainingCloud) step(network grhdp.Network, payload []byte) ([]byte, error) {
	var released release
	if err := json.Unmarshal(payload, &released); err != nil {
		return nil, fmt.Errorf("unreadable gradient: %w", err)
	}
	if len(released.Gradient) != len(c.networks.Nets[network].Params) {
		return nil, fmt.Errorf("the gradient has %d numbers for %d parameters",
			len(released.Gradient), len(c.networks.Nets[network].Params))
	}
	c.networks = c.networks.Stepped(network, released.Gradient, released.Rate)
	return json.Marshal(parameters{c.networks.Nets[network], c.networks.Optimisers[network]})
}
