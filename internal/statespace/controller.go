package statespace

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Controller runs a [Model]. It is a cloud.Planner that takes one product for each send.
type Controller struct {
	model         *Model
	zones         []sim.Zone
	facts         []*signal.Fact
	matrix        [][]float64
	bounds, reach []float64
	copies        int
	// multiply is nil on plaintext.
	multiply func([]float64) ([]float64, error)

	// state holds that of one copy after another, and before what it was before the last answer.
	state, before []float64
	last          time.Time
	// warned holds the inputs and states that have been said to leave their ranges, by their place in a vector.
	warned map[int]bool
}

// New binds a model that has passed [Model.Check] to the zones.
func New(model *Model, zones []sim.Zone) (*Controller, error) {
	c := &Controller{model: model, zones: zones, bounds: model.bounds(), copies: len(zones), warned: map[int]bool{}}
	if model.Zones == "all" {
		if c.copies = 1; model.zonesSeen() != len(zones) {
			return nil, fmt.Errorf("its matrices are for %d zones, and the building has %d", model.zonesSeen(), len(zones))
		}
	}
	for _, input := range model.Inputs {
		c.facts = append(c.facts, signal.FindFact(input.Name))
	}
	c.matrix, c.reach = model.scaled()
	c.state = make([]float64, c.copies*len(model.States))
	return c, nil
}

// Delegate implements cloud.Planner.
func (c *Controller) Delegate(multiply func([]float64) ([]float64, error)) (matrix [][]float64, vectors int, bound float64) {
	c.multiply = multiply
	return c.matrix, c.copies, 1
}

// Drives implements [controller.Limited].
func (c *Controller) Drives(actuator sim.Actuator) bool {
	return slices.ContainsFunc(c.model.Outputs, func(output string) bool { return actuators[output] == actuator })
}

// Undo takes back the last answer's move of the state.
func (c *Controller) Undo() { c.state = c.before }

// Control moves the state once. The state outlasts an outage, and starts again only when time does.
func (c *Controller) Control(ctx context.Context, request controller.Request) (reply controller.Reply, err error) {
	if request.Elapsed == 0 && !request.Time.After(c.last) {
		clear(c.state)
	}
	c.before, c.last = c.state, request.Time
	vectors, err := c.vectors(ctx, request)
	if err != nil {
		return reply, err
	}
	var plain []float64
	for vector := range slices.Chunk(vectors, len(c.bounds)) {
		for _, row := range c.matrix {
			plain = append(plain, floats.Dot(row, vector))
		}
	}
	products := plain
	if c.multiply != nil {
		if products, err = c.multiply(vectors); err != nil {
			return reply, err
		}
	}
	command, outputs, names := sim.NewCommand(len(c.zones)), len(c.model.D), c.model.Outputs
	c.state = slices.Clone(c.state)
	var largestError float64
	for i, product := range products {
		number, row := i/len(c.matrix), i%len(c.matrix)
		scale := c.reach[row] / rowSum
		if row >= outputs {
			c.move(ctx, number, row-outputs, product*scale)
			continue
		}
		zone, actuator, share := number+row/len(names), actuators[names[row%len(names)]], num.Clamp(product*scale, 0, 1)
		command.Of(actuator)[zone] = share * c.zones[zone].Limit(actuator)
		largestError = max(largestError, math.Abs(share-num.Clamp(plain[i]*scale, 0, 1)))
	}
	reply = controller.ReplyOf(command)
	reply.EncryptionError = largestError
	return reply, nil
}

// move cuts the state to its range. For an integrator that is the usual guard against windup, and needs no warning.
func (c *Controller) move(ctx context.Context, number, index int, change float64) {
	limits, state := c.model.States[index], &c.state[number*len(c.model.States)+index]
	wanted := *state + change
	*state = num.Clamp(wanted, limits[0], limits[1])
	const noise = 1e-4 // of the range
	if math.Abs(wanted-*state) > noise*c.bounds[index] && c.model.A[index][index] != 1 && !c.warned[index] {
		c.warned[index] = true
		fault.Warn(ctx, fmt.Sprintf("state %d of the linear controller was cut to its range of %g to %g; widen states unless you intend that",
			index+1, limits[0], limits[1]))
	}
}

// vectors returns each copy's state and inputs, within ±1.
func (c *Controller) vectors(ctx context.Context, request controller.Request) (vectors []float64, err error) {
	check := request.Check
	if slices.ContainsFunc(c.facts, func(fact *signal.Fact) bool { return fact.Group == signal.Estimated }) {
		check = request.CheckEstimates
	}
	if err := check(len(c.zones)); err != nil {
		return nil, err
	}
	frame := signal.FrameOf(request.Time, request.Air, request.OutdoorTemp, request.Applied(), nil, &request.Circumstances)
	states := len(c.model.States)
	for i := range c.zones {
		if i < c.copies {
			vectors = append(vectors, c.state[i*states:][:states]...)
		}
		frame.Bands = append(frame.Bands, request.Outlook(i, c.zones[i]))
		told := signal.Told{Frame: frame, Zone: &c.zones[i], Index: i, Known: &request.Circumstances}
		if i < len(request.Estimates) {
			told.Estimate = &request.Estimates[i]
		}
		for n, input := range c.model.Inputs {
			value := c.facts[n].Of(&told)
			if math.IsNaN(value) {
				return nil, fmt.Errorf("the linear controller takes %s, which neither the plant nor the scenario gives", input.Name)
			}
			if (value < input.Low || value > input.High) && !c.warned[states+n] {
				c.warned[states+n] = true
				fault.Warn(ctx, fmt.Sprintf("the linear controller's input %s left its range of %g to %g, and counted as that end",
					input.Name, input.Low, input.High))
			}
			vectors = append(vectors, num.Clamp(value, input.Low, input.High)-input.Reference)
		}
	}
	for vector := range slices.Chunk(vectors, len(c.bounds)) {
		floats.Div(vector, c.bounds)
	}
	return vectors, nil
}
