package mpc

import (
	"fmt"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/crypto"
)

// Momentum can carry a variable past its box by up to the box's own width.
const inputBound = 3 * stateLimit

// Delegate hands the affine step of every later iteration to multiply, as cloud.Planner describes.
func (s *solver) Delegate(
	multiply func([]float64) ([]float64, error),
) (matrix [][]float64, vectors int, bound float64) {
	s.multiply = multiply
	return s.programme.step, s.count, inputBound
}

// Encrypt moves the affine step of every later iteration onto CKKS ciphertext, in this process.
//
// Deprecated: Use cloud.NewMPC, which also has a remote cloud and a fallback.
func (s *solver) Encrypt(random crypto.Randomness) error {
	circuit, err := crypto.NewLinear(s.programme.step, s.count, inputBound)
	if err != nil {
		return fmt.Errorf("mpc: %w", err)
	}
	key := circuit.NewKey(random)
	cloud, err := circuit.NewEvaluator(key.Setup())
	if err != nil {
		return fmt.Errorf("mpc: %w", err)
	}
	s.costs = controller.Reply{SetupBytes: len(key.Setup())}
	s.multiply = func(inputs []float64) ([]float64, error) {
		request, err := key.Encrypt(inputs)
		if err != nil {
			return nil, err
		}
		reply, err := cloud.Evaluate(request)
		if err != nil {
			return nil, err
		}
		s.costs.BytesUp, s.costs.BytesDown = s.costs.BytesUp+len(request), s.costs.BytesDown+len(reply)
		return key.Decrypt(reply)
	}
	return nil
}
