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
	product *linear.Product
	inputs  int
	// By network: the inputs of a copy, their monomials, and the last activation.
	widths      []int
	monomials   [][]monomial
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
	matrix := expand(network)
	if err := checkMatrix(matrix); err != nil {
		return nil, err
	}
	product, err := linear.New(matrix, network.Copies, 1, path())
	if err != nil {
		return nil, err
	}
	return newExpanded(product, network), nil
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

// NewExpandedSliced is [NewExpandedJoint] for many copies. That needs a reply for every few copies, and
// this one for each network and 256 copies. From about 30 copies on it takes less time and fewer bytes.
func NewExpandedSliced(networks ...Network) (Circuit, error) {
	return newJoint(networks, func(rows [][]float64) (*linear.Product, error) {
		return linear.NewSliced(rows, networks[0].Copies, path())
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
	return newExpanded(product, networks...), nil
}

func newExpanded(product *linear.Product, networks ...Network) *expanded {
	c := &expanded{Circuit: newLinearCircuit(product, 1), product: product}
	for _, network := range networks {
		c.monomials = append(c.monomials, listMonomials(network.Hidden.inputs()))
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

// expand returns each output's coefficients, in the order of [listMonomials].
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

// monomial is an earlier one times a power of one input. The first is 1.
type monomial struct{ earlier, input, exponent uint16 }

// listMonomials lists those of at most degree 5. The last input's exponent changes fastest.
func listMonomials(inputs int) []monomial {
	list := []monomial{{}}
	var extend func(earlier, from, degree int)
	extend = func(earlier, from, degree int) {
		for input := inputs - 1; input >= from; input-- {
			for exponent := 1; exponent <= degree; exponent++ {
				list = append(list, monomial{uint16(earlier), uint16(input), uint16(exponent)})
				extend(len(list)-1, input+1, degree-exponent)
			}
		}
	}
	extend(0, 0, quinticDegree)
	return list
}

func evaluateMonomials(terms []float64, list []monomial, inputs []float64) {
	var raised [maxExpandedInputs][quinticDegree + 1]float64
	for i, x := range inputs {
		raised[i] = powers(x)
	}
	terms = terms[:len(list)]
	terms[0] = 1
	for i := 1; i < len(list); i++ {
		m := list[i]
		terms[i] = terms[m.earlier] * raised[m.input][m.exponent]
	}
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
	return &expandedKey{c.product.NewKey(random.newStream()), c, make([]float64, c.product.Inputs)}
}

type expandedKey struct {
	*linear.Key
	circuit *expanded
	terms   []float64
}

func (k *expandedKey) Setup() []byte { return nil }

// Encrypt need not check the monomials, which lie within ±1 as the inputs do.
func (k *expandedKey) Encrypt(inputs []float64) ([]byte, error) {
	if err := checkInputs(inputs, k.circuit.inputs, 1); err != nil {
		return nil, err
	}
	for terms := k.terms; len(inputs) > 0; {
		for n, width := range k.circuit.widths {
			evaluateMonomials(terms, k.circuit.monomials[n], inputs[:width])
			terms, inputs = terms[len(k.circuit.monomials[n]):], inputs[width:]
		}
	}
	return k.Key.Encrypt(k.terms), nil
}

func (k *expandedKey) Decrypt(reply []byte) ([]float64, error) {
	outputs, err := k.Key.Decrypt(reply)
	for i, sum := range outputs {
		outputs[i] = k.circuit.activations[i%len(k.circuit.activations)].at(sum)
	}
	return outputs, err
}
