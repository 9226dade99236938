package mpc

import (
	"fmt"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/crypto"
)

// link carries each iteration to an embedded cloud, which holds the matrix of the
// affine step and no key, and is given bytes only.
type link struct {
	key   crypto.Key
	cloud crypto.Evaluator
	costs controller.Reply
	// delegate, if not nil, does all this in its place.
	delegate func(inputs []float64) ([]float64, error)
}

// Momentum can carry a variable past its box by up to the box's own width.
const inputBound = 3 * stateLimit

// Delegate hands the affine step of every later iteration to multiply, as cloud.Planner describes.
func (s *solver) Delegate(multiply func([]float64) ([]float64, error)) (matrix [][]float64, vectors int, bound float64) {
	s.link = &link{delegate: multiply}
	return s.programme.step, s.count, inputBound
}

// Encrypt moves the affine step of every later iteration onto CKKS ciphertext.
func (s *solver) Encrypt(random crypto.Randomness) error {
	circuit, err := crypto.NewLinear(s.programme.step, s.count, inputBound)
	if err != nil {
		return fmt.Errorf("mpc: %w", err)
	}
	key := circuit.NewKey(random)
	setup := key.Setup()
	cloud, err := circuit.NewEvaluator(setup)
	if err != nil {
		return fmt.Errorf("mpc: %w", err)
	}
	s.link = &link{key: key, cloud: cloud, costs: controller.Reply{SetupBytes: len(setup)}}
	return nil
}

func (l *link) step(inputs []float64) ([]float64, error) {
	if l.delegate != nil {
		return l.delegate(inputs)
	}
	request, err := l.key.Encrypt(inputs)
	if err != nil {
		return nil, err
	}
	reply, err := l.cloud.Evaluate(request)
	if err != nil {
		return nil, err
	}
	l.costs.BytesUp += len(request)
	l.costs.BytesDown += len(reply)
	return l.key.Decrypt(reply)
}

// takeCosts returns the bytes exchanged since the last call.
func (l *link) takeCosts() controller.Reply {
	costs := l.costs
	l.costs = controller.Reply{}
	return costs
}
