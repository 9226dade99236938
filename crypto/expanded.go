package crypto

import (
	"fmt"

	"gonum.org/v1/gonum/stat/combin"
)

// monomials counts the terms xⁱ·yʲ with i + j ≤ 5.
const monomials = 21

// expanded is a linear circuit on the monomials of a network's two inputs.
type expanded struct {
	*linear
	copies     int
	activation Quintic
}

// NewExpanded returns the fast circuit for a network with two inputs.
//
// Up to its last activation such a network is a polynomial of degree 5. The key
// holder encrypts the 21 monomials, the evaluator takes their weighted sum, and the
// key holder applies the last activation after decrypting. There are no evaluation
// keys, and the error before that activation is below 1e-4 for rows of L1 norm 3 and 6.
func NewExpanded(network Network) (Circuit, error) {
	if err := network.check(); err != nil {
		return nil, err
	}
	if inputs := network.Hidden.inputs(); inputs != 2 {
		return nil, fmt.Errorf("the expanded circuit takes a network with 2 inputs, and this one has %d", inputs)
	}
	sum, err := newLinear(expand(network), network.Copies, 1)
	if err != nil {
		return nil, err
	}
	return &expanded{sum, network.Copies, network.Output.Activation}, nil
}

// expand returns each output's coefficients, in the order of [appendMonomials].
func expand(network Network) [][]float64 {
	hidden := make([][]float64, len(network.Hidden.Rows))
	for unit, row := range network.Hidden.Rows {
		hidden[unit] = expandUnit(row, network.Hidden.Activation)
	}
	matrix := make([][]float64, len(network.Output.Rows))
	for i, row := range network.Output.Rows {
		matrix[i] = make([]float64, monomials)
		matrix[i][0] = row[len(hidden)]
		for unit, coefficients := range hidden {
			for term, coefficient := range coefficients {
				matrix[i][term] += row[unit] * coefficient
			}
		}
	}
	return matrix
}

// expandUnit multiplies out activation(a·x + b·y + c) by the binomial theorem, twice.
func expandUnit(row []float64, activation Quintic) []float64 {
	a, b, c := powers(row[0]), powers(row[1]), powers(row[2])
	byDegree := [6]float64{activation.C0, activation.C1, 0, activation.C3, 0, activation.C5}
	coefficients := make([]float64, 0, monomials)
	for i := range 6 {
		for j := range 6 - i {
			var sum float64
			for degree := i + j; degree < 6; degree++ {
				sum += byDegree[degree] * float64(combin.Binomial(degree, i+j)) * c[degree-i-j]
			}
			coefficients = append(coefficients, sum*float64(combin.Binomial(i+j, i))*a[i]*b[j])
		}
	}
	return coefficients
}

func appendMonomials(terms []float64, x, y float64) []float64 {
	xs, ys := powers(x), powers(y)
	for i := range 6 {
		for j := range 6 - i {
			terms = append(terms, xs[i]*ys[j])
		}
	}
	return terms
}

func powers(x float64) [6]float64 {
	square := x * x
	return [6]float64{1, x, square, square * x, square * square, square * square * x}
}

func (c *expanded) Info() Info {
	info := c.linear.Info()
	info.Inputs, info.Parameters = 2*c.copies, "expanded "+info.Parameters
	return info
}

func (c *expanded) NewKey(random Randomness) Key {
	return &expandedKey{Key: c.linear.NewKey(random), circuit: c}
}

type expandedKey struct {
	Key
	circuit *expanded
	terms   []float64
}

func (k *expandedKey) Encrypt(inputs []float64) ([]byte, error) {
	if err := checkInputs(inputs, 2*k.circuit.copies, 1); err != nil {
		return nil, err
	}
	k.terms = k.terms[:0]
	for i := 0; i < len(inputs); i += 2 {
		k.terms = appendMonomials(k.terms, inputs[i], inputs[i+1])
	}
	return k.Key.Encrypt(k.terms)
}

func (k *expandedKey) Decrypt(reply []byte) ([]float64, error) {
	outputs, err := k.Key.Decrypt(reply)
	for i, sum := range outputs {
		outputs[i] = k.circuit.activation.at(sum)
	}
	return outputs, err
}
