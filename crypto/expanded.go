package crypto

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/hvacbridge/hvacbridge/crypto/internal/linear"
)

const (
	quinticDegree = 5
	// maxExpandedInputs gives 462 monomials. Each further input nearly doubles a request.
	maxExpandedInputs = 6
)

// expanded is a linear circuit on the monomials of a network's inputs.
type expanded struct {
	Circuit
	inputs int
	// By network: the inputs of a copy, and the last activation.
	widths      []int
	activations []Quintic
}

// NewExpanded returns the fast circuit for a network with up to 6 inputs.
//
// Up to its last activation such a network is a polynomial of degree 5. The key
// holder encrypts its monomials, the evaluator takes their weighted sum, and the
// key holder applies the last activation after decrypting. There are no evaluation
// keys, and the error before that activation is below 1e-4 for rows of L1 norm 3 and 6.
//
// A copy with 2 inputs has 21 monomials, one with 5 has 252, and one with 6 has 462.
// Each takes 53 bits of a request.
func NewExpanded(network Network) (Circuit, error) {
	if err := checkExpandable(network); err != nil {
		return nil, err
	}
	sum, err := NewLinear(expand(network), network.Copies, 1)
	if err != nil {
		return nil, err
	}
	return newExpanded(sum, network), nil
}

// NewExpandedJoint is [NewExpanded] for several networks that have one output each and the same
// number of copies. A copy takes the inputs of each network in turn, and gives an output for each.
//
// The networks share a reply, so copies that fit one ciphertext take fewer bytes than in a
// circuit for each network. With 5 and 2 inputs, six copies fit; with 6 and 2, three.
func NewExpandedJoint(networks ...Network) (Circuit, error) {
	return newJoint(networks, func(rows [][]float64) (*linear.Product, error) {
		return linear.NewJoint(rows, networks[0].Copies, path())
	})
}

// NewExpandedOpaque is [NewExpandedJoint] with parameters that do not depend on the weights. The
// key holder builds it from any networks with the same inputs and last activations, and
// the evaluator may change its weights under one key. Rows must have an L1 norm of at most
// 3 and 6. It does not hide the weights: the key holder can work them out from the replies.
func NewExpandedOpaque(networks ...Network) (Circuit, error) {
	const largestSum = 63
	return newJoint(networks, func(rows [][]float64) (*linear.Product, error) {
		return linear.NewJointWithin(rows, largestSum, networks[0].Copies, path())
	})
}

func newJoint(networks []Network, multiply func(rows [][]float64) (*linear.Product, error)) (Circuit, error) {
	if len(networks) == 0 {
		return nil, errors.New("there is no network to evaluate")
	}
	var rows [][]float64
	for i, network := range networks {
		if err := checkExpandable(network); err != nil {
			return nil, fmt.Errorf("network %d: %w", i+1, err)
		}
		if outputs := len(network.Output.Rows); outputs != 1 || network.Copies != networks[0].Copies {
			return nil, fmt.Errorf("network %d has %d outputs and %d copies, and must have 1 and %d",
				i+1, outputs, network.Copies, networks[0].Copies)
		}
		rows = append(rows, expand(network)[0])
		if err := checkMatrix(rows[i:]); err != nil {
			return nil, fmt.Errorf("network %d, multiplied out: %w", i+1, err)
		}
	}
	product, err := multiply(rows)
	if err != nil {
		return nil, err
	}
	return newExpanded(newLinearCircuit(product, 1), networks...), nil
}

func newExpanded(sum Circuit, networks ...Network) *expanded {
	c := &expanded{Circuit: sum}
	for _, network := range networks {
		c.widths, c.activations = append(c.widths, network.Hidden.inputs()), append(c.activations, network.Output.Activation)
		c.inputs += network.Copies * network.Hidden.inputs()
	}
	return c
}

func checkExpandable(network Network) error {
	if err := network.check(); err != nil {
		return err
	}
	if inputs := network.Hidden.inputs(); inputs > maxExpandedInputs {
		return fmt.Errorf("the expanded circuit takes a network with up to %d inputs, and this one has %d",
			maxExpandedInputs, inputs)
	}
	return nil
}

// monomials counts the products of up to five of so many inputs.
func monomials(inputs int) int { return combin.Binomial(inputs+quinticDegree, quinticDegree) }

// expand returns each output's coefficients, in the order of [appendMonomials].
func expand(network Network) [][]float64 {
	hidden := make([][]float64, len(network.Hidden.Rows))
	for unit, row := range network.Hidden.Rows {
		hidden[unit] = appendCoefficients(nil, row, network.Hidden.Activation, 1, 0)
	}
	matrix := make([][]float64, len(network.Output.Rows))
	for i, row := range network.Output.Rows {
		matrix[i] = make([]float64, monomials(network.Hidden.inputs()))
		matrix[i][0] = row[len(hidden)]
		for unit, coefficients := range hidden {
			for term, coefficient := range coefficients {
				matrix[i][term] += row[unit] * coefficient
			}
		}
	}
	return matrix
}

// appendCoefficients multiplies out activation(w·x + b) by the multinomial theorem.
// The monomial ∏xᵢ^kᵢ of degree k gets (k!/∏kᵢ!)·∏wᵢ^kᵢ · Σ_d C_d·(d choose k)·b^(d−k).
// Factor and degree are those of the inputs before row.
func appendCoefficients(coefficients, row []float64, activation Quintic, factor float64, degree int) []float64 {
	raised := powers(row[0])
	if len(row) > 1 {
		for k := range quinticDegree + 1 - degree {
			coefficients = appendCoefficients(coefficients, row[1:], activation,
				factor*float64(combin.Binomial(degree+k, k))*raised[k], degree+k)
		}
		return coefficients
	}
	byDegree, sum := [...]float64{activation.C0, activation.C1, 0, activation.C3, 0, activation.C5}, 0.0
	for d := degree; d <= quinticDegree; d++ {
		sum += byDegree[d] * float64(combin.Binomial(d, degree)) * raised[d-degree]
	}
	return append(coefficients, sum*factor)
}

// appendMonomials appends factor times each monomial of at most this degree, given
// each input's powers. The last input's exponent changes fastest.
func appendMonomials(terms []float64, inputs [][6]float64, factor float64, degree int) []float64 {
	for k, power := range inputs[0][:degree+1] {
		if len(inputs) == 1 || k == degree {
			terms = append(terms, factor*power)
		} else {
			terms = appendMonomials(terms, inputs[1:], factor*power, degree-k)
		}
	}
	return terms
}

func powers(x float64) [6]float64 {
	square := x * x
	return [6]float64{1, x, square, square * x, square * square, square * square * x}
}

func (c *expanded) Info() Info {
	info := c.Circuit.Info()
	info.Inputs, info.Parameters = c.inputs, "expanded "+info.Parameters
	return info
}

func (c *expanded) NewKey(random Randomness) Key {
	return &expandedKey{Key: c.Circuit.NewKey(random), circuit: c}
}

type expandedKey struct {
	Key
	circuit *expanded
	terms   []float64
}

func (k *expandedKey) Encrypt(inputs []float64) ([]byte, error) {
	if err := checkInputs(inputs, k.circuit.inputs, 1); err != nil {
		return nil, err
	}
	k.terms = k.terms[:0]
	var raised [maxExpandedInputs][6]float64
	for len(inputs) > 0 {
		for _, width := range k.circuit.widths {
			for i, x := range inputs[:width] {
				raised[i] = powers(x)
			}
			k.terms, inputs = appendMonomials(k.terms, raised[:width], 1, quinticDegree), inputs[width:]
		}
	}
	return k.Key.Encrypt(k.terms)
}

func (k *expandedKey) Decrypt(reply []byte) ([]float64, error) {
	outputs, err := k.Key.Decrypt(reply)
	for i, sum := range outputs {
		outputs[i] = k.circuit.activations[i%len(k.circuit.activations)].at(sum)
	}
	return outputs, err
}
