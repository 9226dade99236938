package plan

import (
	"context"
	"errors"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/plan/programme"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// Planner is the controller. It has no state, and computes on plaintext until its products are delegated.
type Planner struct {
	zones    int
	multiply programme.Multiply
}

// NewPlanner returns one for so many zones.
func NewPlanner(zones int) *Planner { return &Planner{zones, programme.OnPlaintext} }

// Delegate implements cloud.Planner.
func (p *Planner) Delegate(multiply func([]float64) ([]float64, error)) (matrix [][]float64, vectors int, bound float64) {
	p.multiply = multiply
	return programme.Matrix(), p.zones, programme.InputBound
}

// Control takes all its rounds even if no zone is planned, so that every send looks the same.
func (p *Planner) Control(_ context.Context, request controller.Request) (reply controller.Reply, err error) {
	if request.Planning == nil {
		return reply, errors.New(`a plan needs the loop of a scenario whose controller.kind is "plan"`)
	}
	reply.Plan, err = programme.Solve(request.Planning.Programme(), p.multiply)
	return reply, err
}

// Trigger sends when the building finds its plan outdated, and at least once in so many steps.
type Trigger struct{ MaxGapSteps int }

// Send implements [trigger.Trigger].
func (t Trigger) Send(state trigger.State) bool {
	return state.StepsSinceSend >= t.MaxGapSteps || state.Planning != nil && state.Planning.Outdated()
}
