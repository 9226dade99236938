package mpc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/controller"
)

// solver runs the fast gradient method on one programme, for all zones at once.
type solver struct {
	programme         *programme
	iterations, count int
	// multiply takes the affine step on ciphertext, or is nil. costs counts what it has exchanged since the last plan.
	multiply func(inputs []float64) ([]float64, error)
	costs    controller.Reply
}

// width counts one zone's inputs to a step: its plan, then its parameters.
func (s *solver) width() int { return len(s.programme.step[0]) }

// plan returns start with the plans in it replaced, and what that cost. The encryption
// error is that of the places in a plan that are applied.
func (s *solver) plan(start []float64, applied ...int) (plans []float64, costs controller.Reply, err error) {
	twin, err := s.solve(start, s.plainStep)
	if s.multiply == nil || err != nil {
		return twin, costs, err
	}
	if plans, err = s.solve(start, s.multiply); err != nil {
		return nil, costs, err
	}
	costs, s.costs = s.costs, controller.Reply{}
	for first := 0; first < len(plans); first += s.width() {
		for _, place := range applied {
			costs.EncryptionError = max(costs.EncryptionError, math.Abs(plans[first+place]-twin[first+place]))
		}
	}
	return plans, costs, nil
}

func (s *solver) solve(start []float64, step func(inputs []float64) ([]float64, error)) ([]float64, error) {
	plans, ahead, size := slices.Clone(start), slices.Clone(start), len(s.programme.step)
	for range s.iterations {
		stepped, err := step(ahead)
		if err != nil {
			return nil, err
		}
		for n, value := range stepped {
			at := n/size*s.width() + n%size
			value = s.programme.project(n%size, value)
			plans[at], ahead[at] = value, value+s.programme.momentum*(value-plans[at])
		}
	}
	return plans, nil
}

func (s *solver) plainStep(inputs []float64) ([]float64, error) {
	outputs := make([]float64, 0, s.count*len(s.programme.step))
	for zoneInputs := range slices.Chunk(inputs, s.width()) {
		for _, row := range s.programme.step {
			outputs = append(outputs, floats.Dot(row, zoneInputs))
		}
	}
	return outputs, nil
}
