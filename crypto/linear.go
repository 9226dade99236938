package crypto

import (
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/tuneinsight/lattigo/v5/ring"
	"gonum.org/v1/gonum/floats"
)

const (
	linearDegree = 2048
	// linearPrime is the largest prime below 2^53 that is 1 modulo 4096.
	linearPrime = 0x1ffffffffe1001
	// A product is scaled to fill ±2^52, half the prime.
	productBits = 52
	// A reply keeps this many bits after the binary point. Dropping the others adds
	// noise of deviation 2^−21 × √(N·⅔/12) = 5e-6.
	replyFractionBits = 21
	// Beyond 2^maxOutputBits too few bits are left for the two scales.
	maxOutputBits = 14
)

var linearRing = sync.OnceValue(func() *ring.Ring {
	must(checkSecurity(linearDegree, modulusBits([]uint64{linearPrime})))
	r, err := ring.NewRing(linearDegree, []uint64{linearPrime})
	must(err)
	return r
})

// linear multiplies encrypted vectors by a plaintext matrix.
type linear struct {
	info       Info
	ring       *ring.Ring
	inputBound float64
	// An input is encrypted times inputScale, and an output returns times outputScale.
	inputScale, outputScale float64
	up, down                packing
	tile                    tiling
	rowCount, colCount      int
	vectors, rows, cols     []span
	weights                 [][]multiplier // by row span and column span
}

// NewLinear returns the circuit y = matrix·x for inputs within ±inputBound. It
// serves several vectors at once: the inputs are x₁, x₂, … and the outputs y₁, y₂, ….
//
// It needs no evaluation keys. The scales follow from the largest output that the
// matrix can give, so a result never wraps around the modulus; above 16384 it is
// refused. The error grows with that output and with the rows: for 100 rows it is
// about 2e-5 at a largest output of 60, and 1e-4 at 1000.
func NewLinear(matrix [][]float64, vectors int, inputBound float64) (Circuit, error) {
	circuit, err := newLinear(matrix, vectors, inputBound)
	if err != nil {
		return nil, err
	}
	return circuit, nil
}

func newLinear(matrix [][]float64, vectors int, inputBound float64) (*linear, error) {
	if err := checkMatrix(matrix); err != nil {
		return nil, err
	}
	if vectors < 1 || !(inputBound >= 1e-3 && inputBound <= 1<<maxOutputBits) {
		return nil, fmt.Errorf("a linear circuit needs at least one vector and an input bound from 0.001 to %d", 1<<maxOutputBits)
	}
	outputBits, err := outputBits(matrix, inputBound)
	if err != nil {
		return nil, err
	}
	// Encryption noise is amplified by the weights and weight rounding by the
	// inputs. This split of the bits keeps the two of a size.
	scaleBits := productBits - outputBits
	inputBits := (scaleBits+outputBits/2+3)/2 - int(math.Round(math.Log2(inputBound)*0.75))
	c := &linear{
		ring: linearRing(), inputBound: inputBound, rowCount: len(matrix), colCount: len(matrix[0]),
		inputScale: math.Ldexp(1, inputBits), outputScale: math.Ldexp(1, scaleBits),
		up: packing{modulus: linearPrime}, down: packing{linearPrime, scaleBits - replyFractionBits},
	}
	c.tile = bestTiling(vectors, c.rowCount, c.colCount, c.up, c.down)
	c.vectors, c.rows, c.cols = spans(vectors, c.tile.vectors), spans(c.rowCount, c.tile.rows), spans(c.colCount, c.tile.cols)
	c.encodeWeights(matrix)
	c.info = Info{
		Inputs: vectors * c.colCount, Outputs: vectors * c.rowCount,
		RingDegree: linearDegree, ModulusBits: modulusBits([]uint64{linearPrime}),
		Parameters: fmt.Sprintf("linear %d×%d×%d tile=%v N=%d q=%d scales=2^%d,2^%d",
			vectors, c.rowCount, c.colCount, c.tile, linearDegree, uint64(linearPrime), inputBits, scaleBits),
	}
	c.info.RequestBytes, c.info.ReplyBytes = c.messageSizes()
	return c, nil
}

func checkMatrix(matrix [][]float64) error {
	if len(matrix) == 0 || len(matrix[0]) == 0 {
		return errors.New("the matrix is empty")
	}
	for i, row := range matrix {
		if len(row) != len(matrix[0]) {
			return fmt.Errorf("row %d has %d numbers and row 1 has %d", i+1, len(row), len(matrix[0]))
		}
		if norm := floats.Norm(row, 1); math.IsNaN(norm) || math.IsInf(norm, 0) {
			return fmt.Errorf("row %d holds a number that is not finite", i+1)
		}
	}
	return nil
}

// outputBits returns b with |output| < 2^b for every allowed input: a row's output
// is at most its L1 norm times the input bound. The margin covers noise and rounding.
func outputBits(matrix [][]float64, inputBound float64) (int, error) {
	const margin = 1.01
	largest := 0.5
	for _, row := range matrix {
		largest = max(largest, floats.Norm(row, 1)*inputBound)
	}
	bits := math.Ceil(math.Log2(largest * margin))
	if bits > maxOutputBits {
		return 0, fmt.Errorf("the weights can give an output of %.4g, and the circuit holds at most %d; scale them down", largest, 1<<maxOutputBits)
	}
	return int(bits), nil
}

func (c *linear) encodeWeights(matrix [][]float64) {
	scale := c.outputScale / c.inputScale
	c.weights = make([][]multiplier, len(c.rows))
	for r, rows := range c.rows {
		for _, cols := range c.cols {
			taps := make([]uint64, c.tile.rows*c.tile.cols)
			for i := range rows.count {
				for j, weight := range matrix[rows.first+i][cols.first:][:cols.count] {
					taps[c.tile.weightShift(i, j)] = residue(int64(math.Round(weight*scale)), linearPrime)
				}
			}
			c.weights[r] = append(c.weights[r], multiplierFromTaps(taps))
		}
	}
}

func (c *linear) messageSizes() (request, reply int) {
	request, reply = headerBytes+seedBytes, headerBytes
	for _, vectors := range c.vectors {
		request += len(c.cols) * c.up.size(c.tile.sent(vectors.count))
		for _, rows := range c.rows {
			reply += c.down.size(linearDegree) + c.down.size(vectors.count*rows.count)
		}
	}
	return request, reply
}

func (c *linear) Info() Info { return c.info }
