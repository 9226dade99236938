// Package linear multiplies encrypted vectors by a plaintext matrix, with no evaluation keys.
//
// Numbers sit on the coefficients of a polynomial, and not in slots. With x = Σ xⱼ·X^j and
// w = Σ wⱼ·X^−j, the constant coefficient of w·x is Σ wⱼ·xⱼ, so one product of polynomials holds
// many inner products ([tiling]). The idea is that of the fully connected layer in Cheetah, by
// Huang, Lu, Hong and Ding (OpenCheetah, include/gemini/cheetah/hom_fc_ss.cc). Of the result
// (w·c0, w·c1), only w·c1 and the wanted coefficients of w·c0 return.
package linear

import (
	"errors"
	"fmt"
	"math"

	"github.com/tuneinsight/lattigo/v5/ring"
	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/crypto/internal/modular"
	"github.com/hvacbridge/hvacbridge/crypto/internal/sample"
	"github.com/hvacbridge/hvacbridge/crypto/internal/security"
	"github.com/hvacbridge/hvacbridge/crypto/internal/span"
	"github.com/hvacbridge/hvacbridge/crypto/internal/wire"
)

const (
	// Degree is N, the smallest that is secure with one prime.
	Degree = 2048
	// Prime is the largest prime below 2^53 that is 1 modulo 4096.
	Prime = 0x1ffffffffe1001
	// A product is scaled to fill ±2^52, half the prime.
	productBits = 52
	// A reply keeps this many bits after the binary point. Dropping the others adds
	// noise of deviation 2^−21 × √(N·⅔/12) = 5e-6.
	replyFractionBits = 21
	// Beyond 2^maxOutputBits too few bits are left for the two scales.
	maxOutputBits = 14
)

var primeFor = modular.PerPath(func(path modular.Path) *modular.Prime {
	r, err := ring.NewRing(Degree, []uint64{Prime})
	if err = errors.Join(err, security.Check(Degree, security.ModulusBits(Prime))); err != nil {
		panic(err) // the parameters are fixed
	}
	return modular.New(r.SubRings[0], path)
})

// Product multiplies encrypted vectors by a plaintext matrix. It is safe for concurrent use.
type Product struct {
	RequestBytes, ReplyBytes int

	prime *modular.Prime
	// An input is encrypted times inputScale, and an output returns times outputScale.
	inputScale, outputScale         float64
	up, down                        wire.Packing
	tile                            tiling
	vectorCount, rowCount, colCount int
	vectors, rows, cols             []span.Span
	weights                         [][]multiplier // by row span and column span
}

// New takes a matrix of finite numbers, for so many vectors with entries within ±inputBound.
func New(matrix [][]float64, vectors int, inputBound float64, path modular.Path) (*Product, error) {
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
	c := &Product{
		prime: primeFor(path), vectorCount: vectors, rowCount: len(matrix), colCount: len(matrix[0]),
		inputScale: math.Ldexp(1, inputBits), outputScale: math.Ldexp(1, scaleBits),
		up: wire.Packing{Modulus: Prime}, down: wire.Packing{Modulus: Prime, Dropped: scaleBits - replyFractionBits},
	}
	c.tile = bestTiling(vectors, c.rowCount, c.colCount, c.up, c.down)
	c.vectors, c.rows, c.cols = span.Split(vectors, c.tile.vectors), span.Split(c.rowCount, c.tile.rows), span.Split(c.colCount, c.tile.cols)
	c.encodeWeights(matrix)
	c.RequestBytes, c.ReplyBytes = c.messageSizes()
	return c, nil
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

func (c *Product) encodeWeights(matrix [][]float64) {
	scale := c.outputScale / c.inputScale
	c.weights = make([][]multiplier, len(c.rows))
	for r, rows := range c.rows {
		for _, cols := range c.cols {
			taps := make([]uint64, c.tile.rows*c.tile.cols)
			for i := range rows.Count {
				for j, weight := range matrix[rows.First+i][cols.First:][:cols.Count] {
					taps[c.tile.weightShift(i, j)] = c.prime.Residue(modular.Round(weight * scale))
				}
			}
			c.weights[r] = append(c.weights[r], multiplierFromTaps(c.prime, taps))
		}
	}
}

func (c *Product) messageSizes() (request, reply int) {
	request, reply = wire.HeaderBytes+sample.SeedBytes, wire.HeaderBytes
	for _, vectors := range c.vectors {
		request += len(c.cols) * c.up.Size(c.tile.sent(vectors.Count))
		for _, rows := range c.rows {
			reply += c.down.Size(Degree) + c.down.Size(vectors.Count*rows.Count)
		}
	}
	return request, reply
}

// String names all that shapes the messages.
func (c *Product) String() string {
	return fmt.Sprintf("linear %d×%d×%d tile=%v N=%d q=%d scales=2^%d,2^%d",
		c.vectorCount, c.rowCount, c.colCount, c.tile, Degree, uint64(Prime), math.Ilogb(c.inputScale), math.Ilogb(c.outputScale))
}
