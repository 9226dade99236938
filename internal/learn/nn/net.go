// Package nn is the one neural network of the project: two linear layers with an
// activation between them, with its gradient and its optimiser.
//
// The networks have tens of weights, where a matrix library's call overhead would
// exceed the arithmetic.
package nn

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// Net is a network with one hidden layer and linear outputs.
type Net struct {
	Inputs, Hidden, Outputs int
	Activation              Activation
	// Params holds the hidden rows, then the output rows. Each row is one unit's
	// weights followed by its bias. Gradients have the same layout.
	Params []float64
}

// New returns a network whose parameters are all zero.
func New(inputs, hidden, outputs int, activation Activation) *Net {
	return &Net{inputs, hidden, outputs, activation, make([]float64, hidden*(inputs+1)+outputs*(hidden+1))}
}

// FromRows builds a network from its rows, refusing ragged or non-finite ones.
func FromRows(hidden, output [][]float64, activation Activation) (*Net, error) {
	if len(hidden) == 0 || len(output) == 0 || len(hidden[0]) < 2 {
		return nil, errors.New("a layer has no weights")
	}
	if err := checkRows("hidden", hidden, len(hidden[0])); err != nil {
		return nil, err
	}
	if err := checkRows("output", output, len(hidden)+1); err != nil {
		return nil, err
	}
	params := append(slices.Concat(hidden...), slices.Concat(output...)...)
	return &Net{len(hidden[0]) - 1, len(hidden), len(output), activation, params}, nil
}

func checkRows(layer string, rows [][]float64, width int) error {
	const largestWeight = 1e6
	for i, row := range rows {
		if len(row) != width {
			return fmt.Errorf("%s row %d has %d numbers, want %d", layer, i+1, len(row), width)
		}
		for _, weight := range row {
			if !(math.Abs(weight) <= largestWeight) {
				return fmt.Errorf("%s row %d holds %g, which is no usable weight", layer, i+1, weight)
			}
		}
	}
	return nil
}

// Rows returns a copy of the parameters, as [FromRows] takes them.
func (n *Net) Rows() (hidden, output [][]float64) {
	params, split := slices.Clone(n.Params), n.Hidden*(n.Inputs+1)
	return slices.Collect(slices.Chunk(params[:split], n.Inputs+1)),
		slices.Collect(slices.Chunk(params[split:], n.Hidden+1))
}

// Clone returns an independent copy.
func (n *Net) Clone() *Net {
	clone := *n
	clone.Params = slices.Clone(n.Params)
	return &clone
}

// SameShape reports whether other differs from n in its weights at most.
func (n *Net) SameShape(other *Net) bool {
	return other != nil && len(other.Params) == len(n.Params) && other.Activation == n.Activation &&
		other.Inputs == n.Inputs && other.Hidden == n.Hidden && other.Outputs == n.Outputs
}

// HiddenRow returns the weights and bias of one hidden unit, sharing Params.
func (n *Net) HiddenRow(unit int) []float64 {
	return n.Params[unit*(n.Inputs+1):][:n.Inputs+1]
}

// OutputRow returns the weights and bias of one output, sharing Params.
func (n *Net) OutputRow(output int) []float64 {
	return n.Params[n.Hidden*(n.Inputs+1)+output*(n.Hidden+1):][:n.Hidden+1]
}

// Randomize draws each layer's parameters uniformly from ±scale/√(its inputs).
func (n *Net) Randomize(random *rand.Rand, hiddenScale, outputScale float64) {
	split := n.Hidden * (n.Inputs + 1)
	for i := range n.Params {
		limit := hiddenScale / math.Sqrt(float64(n.Inputs))
		if i >= split {
			limit = outputScale / math.Sqrt(float64(n.Hidden))
		}
		n.Params[i] = limit * (2*random.Float64() - 1)
	}
}

// Pass holds what one evaluation leaves for [Net.Backward].
type Pass struct {
	input, hidden, slopes, outputs, hiddenGrad []float64
}

// NewPass returns working space for this network, for one goroutine.
func (n *Net) NewPass() *Pass {
	return &Pass{
		hidden: make([]float64, n.Hidden), slopes: make([]float64, n.Hidden),
		outputs: make([]float64, n.Outputs), hiddenGrad: make([]float64, n.Hidden),
	}
}

// Forward evaluates the network. The result belongs to pass, which also refers to input.
func (n *Net) Forward(pass *Pass, input []float64) []float64 {
	pass.input = input[:n.Inputs]
	rest := affine(pass.hidden, n.Params, pass.input)
	n.Activation.apply(pass.hidden, pass.slopes)
	affine(pass.outputs, rest, pass.hidden)
	return pass.outputs
}

// affine fills result from the leading rows of params and returns the rows after them.
func affine(result, params, input []float64) []float64 {
	width := len(input)
	for i := range result {
		row := params[:width+1]
		sum := row[width]
		for j, x := range input {
			sum += row[j] * x
		}
		result[i], params = sum, params[width+1:]
	}
	return params
}

// Backward takes a loss's gradient by the outputs of the last Forward on pass. It
// adds the gradient by the parameters to paramGrad and sets the gradient by the
// inputs in inputGrad. Either may be nil.
func (n *Net) Backward(pass *Pass, outputGrad, paramGrad, inputGrad []float64) {
	split := n.Hidden * (n.Inputs + 1)
	pullBack(pass.hiddenGrad, n.Params[split:], outputGrad[:n.Outputs])
	for i, slope := range pass.slopes {
		pass.hiddenGrad[i] *= slope
	}
	if paramGrad != nil {
		addOuter(paramGrad[split:], outputGrad[:n.Outputs], pass.hidden)
		addOuter(paramGrad, pass.hiddenGrad, pass.input)
	}
	if inputGrad != nil {
		pullBack(inputGrad[:n.Inputs], n.Params, pass.hiddenGrad)
	}
}

// pullBack sets inputGrad to the transposed weights times unitGrad.
func pullBack(inputGrad, rows, unitGrad []float64) {
	clear(inputGrad)
	for i, grad := range unitGrad {
		if grad == 0 {
			continue
		}
		for j, weight := range rows[i*(len(inputGrad)+1):][:len(inputGrad)] {
			inputGrad[j] += grad * weight
		}
	}
}

func addOuter(rows, unitGrad, input []float64) {
	width := len(input)
	for i, grad := range unitGrad {
		row := rows[i*(width+1):][:width+1]
		for j, x := range input {
			row[j] += grad * x
		}
		row[width] += grad
	}
}
