package crypto

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/crypto/internal/ckks"
	"github.com/hvacbridge/hvacbridge/crypto/internal/span"
	"github.com/hvacbridge/hvacbridge/crypto/internal/wire"
)

// factored is a quintic as C0 + lead·t·((t² − 1)² + beta) with t = x/unit. In this
// form it takes three multiplications, and every intermediate value is near 1.
type factored struct{ unit, lead, beta float64 }

// reach is how far t may go. Beyond it the quintic explodes.
const reach = 1.15

func (q Quintic) factor() (factored, error) {
	if !(q.C3*q.C5 < 0) {
		return factored{}, errors.New("an activation must have coefficients of opposite sign for x³ and x⁵")
	}
	unit := math.Sqrt(-q.C3 / (2 * q.C5))
	lead := q.C5 * math.Pow(unit, 5)
	return factored{unit, lead, q.C1*unit/lead - 1}, nil
}

// largest bounds |q(x)| for |x| ≤ limit, from a fine grid and a margin.
func (q Quintic) largest(limit float64) (most float64) {
	const steps = 1000
	for i := -steps; i <= steps; i++ {
		most = max(most, math.Abs(q.at(limit*float64(i)/steps)))
	}
	return most * 1.001
}

// bound factors a layer's activation, and proves from the weights that inputs within
// ±inputBound keep it within reach. It returns a bound for the layer's outputs.
func (l Layer) bound(inputBound float64) (factored, float64, error) {
	activation, err := l.Activation.factor()
	if err != nil {
		return factored{}, 0, err
	}
	sum := 0.0
	for _, row := range l.Rows {
		sum = max(sum, inputBound*floats.Norm(row[:l.inputs()], 1)+math.Abs(row[l.inputs()]))
	}
	output := l.Activation.largest(sum)
	if sum > reach*activation.unit || output > 1.9 {
		return factored{}, 0, fmt.Errorf("a unit's weighted sum can reach %.3g, where its activation diverges to %.3g",
			sum, output)
	}
	return activation, output, nil
}

// weight returns Rows[unit][input], and 0 in the padding. Input −1 is the bias.
func (l Layer) weight(unit, input int) float64 {
	switch {
	case unit >= len(l.Rows) || input >= l.inputs():
		return 0
	case input < 0:
		return l.Rows[unit][l.inputs()]
	}
	return l.Rows[unit][input]
}

type layered struct {
	scheme         *ckks.Scheme
	plan           layeredPlan
	info           Info
	network        Network
	keys           []ckks.KeySpec
	hidden, output factored
	groups         []unitGroup
	// outputLead also clears the slots that hold partial sums.
	outputBias, outputLead ckks.Poly
}

// unitGroup holds the plaintexts of the hidden units that share a ciphertext.
type unitGroup struct{ weights, bias, outputWeights ckks.Poly }

// NewLayered returns the circuit that runs both layers and both activations on
// ciphertext, for a network of any size, with an error below 1e-3.
//
// It refuses parameters that are insecure, too shallow or too imprecise, and weights
// that could take an activation out of the range where it is S-shaped.
func NewLayered(network Network, parameters Parameters) (Circuit, error) {
	return newLayered(network, func(n Network) (layeredPlan, error) { return parameters.plan(n, false) })
}

// NewUnsafeLayered is [NewLayered] for experiments. It takes parameters that are insecure or imprecise.
func NewUnsafeLayered(network Network, parameters Parameters) (Circuit, error) {
	return newLayered(network, func(n Network) (layeredPlan, error) { return parameters.plan(n, true) })
}

// NewFirstReleaseLayered is [NewLayered] with the parameters that the first release derived, by an
// older security table. It lets a cloud serve buildings that still run that release.
func NewFirstReleaseLayered(network Network) (Circuit, error) {
	return newLayered(network, firstReleasePlan)
}

func newLayered(network Network, planFor func(Network) (layeredPlan, error)) (Circuit, error) {
	if err := network.check(); err != nil {
		return nil, err
	}
	hidden, hiddenBound, err := network.Hidden.bound(1)
	if err != nil {
		return nil, fmt.Errorf("hidden layer: %w", err)
	}
	output, _, err := network.Output.bound(hiddenBound)
	if err != nil {
		return nil, fmt.Errorf("output layer: %w", err)
	}
	plan, err := planFor(network)
	if err != nil {
		return nil, err
	}
	scheme, err := ckks.NewScheme(ckks.Config{
		Degree: plan.degree, Primes: plan.primes, DigitBits: plan.digitBits(), Unsafe: plan.unsafe,
	}, path())
	if err != nil {
		return nil, err
	}
	c := &layered{
		scheme: scheme, plan: plan, network: network, hidden: hidden, output: output,
		keys: []ckks.KeySpec{{Level: hiddenLevel}},
	}
	c.keys = append(c.keys, ckks.RotationKeys(plan.copies*plan.units, plan.lanes, inputLevel)...)
	c.keys = append(c.keys, ckks.RotationKeys(1, plan.units, sumLevel)...)
	c.encodeWeights()
	c.info = schemeInfo(scheme, fmt.Sprintf("layered %v", plan.layout))
	c.info.Inputs, c.info.Outputs = network.Copies*network.Hidden.inputs(), network.Copies*len(network.Output.Rows)
	c.info.SetupBytes = c.scheme.SetupBytes(c.keys)
	c.info.RequestBytes = wire.HeaderBytes + plan.batches*c.scheme.FreshBytes(inputLevel)
	c.info.ReplyBytes = wire.HeaderBytes + plan.batches*c.scheme.ResultBytes(plan.result())
	return c, nil
}

func (c *layered) encodeWeights() {
	e, plan, hidden, output := c.scheme.NewEncoder(), c.plan, c.network.Hidden, c.network.Output
	encode := func(slots []float64, level int, scale float64) ckks.Poly {
		return e.Plain(e.NewPoly(level), slots, scale)
	}
	for _, units := range span.Split(len(hidden.Rows), plan.units) {
		weights := plan.fill(func(lane, _, unit int) float64 { return hidden.weight(units.First+unit, lane) / c.hidden.unit })
		bias := plan.fill(func(_, _, unit int) float64 { return hidden.weight(units.First+unit, -1) / c.hidden.unit })
		outputWeights := plan.fill(func(lane, _, unit int) float64 {
			return output.weight(lane, units.First+unit) * c.hidden.lead / c.output.unit
		})
		c.groups = append(c.groups, unitGroup{
			encode(weights, inputLevel, plan.weightScale), encode(bias, hiddenLevel, plan.hidden.Input),
			encode(outputWeights, hiddenLevel-1, plan.hidden.Weights),
		})
	}
	c.outputBias = encode(plan.fill(func(lane, _, _ int) float64 {
		if lane >= len(output.Rows) {
			return 0
		}
		return (output.weight(lane, -1) +
			hidden.Activation.C0*floats.Sum(output.Rows[lane][:output.inputs()])) / c.output.unit
	}), logitLevel, plan.output.Input)
	c.outputLead = encode(plan.fill(func(_, _, unit int) float64 {
		if unit > 0 {
			return 0
		}
		return c.output.lead
	}), logitLevel-1, plan.output.Weights)
}

func (c *layered) Info() Info { return c.info }
