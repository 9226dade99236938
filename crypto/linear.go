package crypto

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/crypto/internal/ckks"
	"github.com/hvacbridge/hvacbridge/crypto/internal/linear"
	"github.com/hvacbridge/hvacbridge/crypto/internal/security"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
)

// NewLinear returns the circuit y = matrix·x for inputs within ±inputBound. It
// serves several vectors at once: the inputs are x₁, x₂, … and the outputs y₁, y₂, ….
//
// It needs no evaluation keys. The scales follow from the largest output that the
// matrix can give, so a result never wraps around the modulus; above 16384 it is
// refused. The error grows with that output and with the rows: for 100 rows it is
// about 2e-5 at a largest output of 60, and 1e-4 at 1000.
func NewLinear(matrix [][]float64, vectors int, inputBound float64) (Circuit, error) {
	if err := checkMatrix(matrix); err != nil {
		return nil, err
	}
	product, err := linear.New(matrix, vectors, inputBound, path())
	if err != nil {
		return nil, err
	}
	return newLinearCircuit(product, inputBound), nil
}

// NewUnsafeLinear is [NewLinear] with a ring degree and the size of one prime that the caller chooses.
// It is for experiments: it asks neither whether they are secure, nor how precise they are.
func NewUnsafeLinear(matrix [][]float64, vectors int, inputBound float64, parameters Parameters) (Circuit, error) {
	if err := checkMatrix(matrix); err != nil {
		return nil, err
	}
	if _, err := parameters.checkSizes(); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrParameters, err)
	}
	if len(parameters.ModulusBits) != 1 {
		return nil, fmt.Errorf("%w: the linear circuit takes one prime, such as [53]", ErrParameters)
	}
	ring, err := linear.NewRing(parameters.RingDegree, ckks.ChoosePrimes(2*parameters.RingDegree, parameters.ModulusBits)[0], path())
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrParameters, err)
	}
	product, err := linear.NewIn(ring, matrix, vectors, inputBound)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrParameters, err)
	}
	return newLinearCircuit(product, inputBound), nil
}

func newLinearCircuit(product *linear.Product, inputBound float64) Circuit {
	degree, prime := product.Ring()
	info := Info{
		Inputs: product.Inputs, Outputs: product.Outputs,
		RingDegree: degree, ModulusBits: security.ModulusBits(prime), Parameters: product.String(),
		RequestBytes: product.RequestBytes, ReplyBytes: product.ReplyBytes,
	}
	return &linearCircuit{product, info, inputBound}
}

func checkMatrix(matrix [][]float64) error {
	if len(matrix) == 0 || len(matrix[0]) == 0 {
		return errors.New("the matrix is empty")
	}
	for i, row := range matrix {
		if len(row) != len(matrix[0]) {
			return fmt.Errorf("row %d has %d numbers and row 1 has %d", i+1, len(row), len(matrix[0]))
		}
		if norm := floats.Norm(row, 1); !num.Finite(norm) {
			return fmt.Errorf("row %d holds a number that is not finite", i+1)
		}
	}
	return nil
}

type linearCircuit struct {
	product    *linear.Product
	info       Info
	inputBound float64
}

func (c *linearCircuit) Info() Info { return c.info }

func (c *linearCircuit) NewKey(random Randomness) Key {
	return linearKey{c.product.NewKey(random.newStream()), c}
}

func (c *linearCircuit) NewEvaluator(setup []byte) (Evaluator, error) {
	if len(setup) > 0 {
		return nil, fmt.Errorf("%w: this circuit takes no evaluation keys", ErrMalformed)
	}
	return c.product.NewEvaluator(), nil
}

type linearKey struct {
	*linear.Key
	circuit *linearCircuit
}

func (k linearKey) Setup() []byte { return nil }

func (k linearKey) Encrypt(inputs []float64) ([]byte, error) {
	if err := checkInputs(inputs, k.circuit.info.Inputs, k.circuit.inputBound); err != nil {
		return nil, err
	}
	return k.Key.Encrypt(inputs), nil
}
