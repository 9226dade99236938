package linear

import (
	"fmt"

	"github.com/hvacbridge/hvacbridge/crypto/internal/modular"
	"github.com/hvacbridge/hvacbridge/crypto/internal/span"
	"github.com/hvacbridge/hvacbridge/crypto/internal/wire"
)

// New takes a matrix of finite numbers, for so many vectors with entries within ±inputBound.
func New(matrix [][]float64, vectors int, inputBound float64, path modular.Path) (*Product, error) {
	return NewIn(primeFor(path), matrix, vectors, inputBound)
}

// NewIn is [New] in a ring of the caller's choice. Decrypting there does not take constant time.
func NewIn(ring *modular.Prime, matrix [][]float64, vectors int, inputBound float64) (*Product, error) {
	c, err := newProduct(matrix, vectors, inputBound, ring)
	if err != nil {
		return nil, err
	}
	height, width := len(matrix), len(matrix[0])
	t := bestTiling(ring.N, vectors, height, width, c.up, c.down)
	c.Inputs, c.name = vectors*width, fmt.Sprintf("linear %d×%d×%d tile=%v", vectors, height, width, t)
	c.tile(matrix, vectors, t, stride{0, width}, stride{0, height})
	c.sizeMessages()
	return c, nil
}

// tile adds the batches that multiply a matrix with vectors, whose inputs and outputs start at these places.
func (c *Product) tile(matrix [][]float64, vectors int, t tiling, inputs, outputs stride) {
	height, width := len(matrix), len(matrix[0])
	rowSpans, colSpans := span.Split(height, t.rows), span.Split(width, t.cols)
	weights := make([][]multiplier, len(rowSpans))
	for r, rows := range rowSpans {
		for _, cols := range colSpans {
			taps := make([]uint64, t.rows*t.cols)
			for i := range rows.Count {
				c.encode(taps[t.weightShift(i):], matrix[rows.First+i][cols.First:][:cols.Count])
			}
			weights[r] = append(weights[r], multiplierFromTaps(c.prime, taps))
		}
	}
	for _, some := range span.Split(vectors, t.vectors) {
		var b batch
		for _, cols := range colSpans {
			b.requests = append(b.requests, t.request(c.prime.N, some, cols, inputs))
		}
		for r, rows := range rowSpans {
			b.replies = append(b.replies, t.reply(some, rows, outputs, weights[r]))
		}
		c.batches = append(c.batches, b)
	}
}

// tiling lays a matrix product out on the coefficients of polynomials, so that one
// polynomial product multiplies a tile of the matrix with several vectors.
//
// Entry j of vector v sits at X^((v·rows + rows−1)·cols + j), and matrix entry
// (i, j) at X^−((rows−1−i)·cols + j). In their product the coefficient of
// X^((v·rows + i)·cols) collects row i times vector v and nothing else.
type tiling struct {
	vectors, rows, cols int // vectors·rows·cols is at most the ring degree
}

func (t tiling) request(degree int, vectors, cols span.Span, inputs stride) request {
	return request{
		sent: []span.Span{{Count: t.sent(degree, vectors.Count)}}, runs: vectors.Count, length: cols.Count,
		from: stride{inputs.at(vectors.First) + cols.First, inputs.step}, to: stride{(t.rows - 1) * t.cols, t.rows * t.cols},
	}
}

func (t tiling) reply(vectors, rows span.Span, outputs stride, weights []multiplier) reply {
	r := reply{weights: weights}
	for v := range vectors.Count {
		for i := range rows.Count {
			r.positions, r.outputs = append(r.positions, (v*t.rows+i)*t.cols),
				append(r.outputs, outputs.at(vectors.First+v)+rows.First+i)
		}
	}
	return r
}

// weightShift is how far the first entry of a row moves an input down.
func (t tiling) weightShift(row int) int { return (t.rows - 1 - row) * t.cols }

// sent counts the leading coefficients of c0 that the outputs of so many vectors
// depend on.
func (t tiling) sent(degree, vectors int) int {
	return min(degree, (vectors*t.rows+t.rows-1)*t.cols)
}

// bestTiling returns the tiling that takes the fewest bytes there and back.
func bestTiling(degree, vectors, rows, cols int, up, down wire.Packing) tiling {
	var best tiling
	bestBytes := 0
	for tileRows := 1; tileRows <= min(rows, degree); tileRows++ {
		tileCols := span.Even(cols, degree/tileRows)
		t := tiling{min(vectors, degree/(tileRows*tileCols)), tileRows, tileCols}
		bytes := span.Count(vectors, t.vectors) *
			(span.Count(cols, t.cols)*up.Size(t.sent(degree, t.vectors)) + span.Count(rows, t.rows)*down.Size(degree))
		if bestBytes == 0 || bytes < bestBytes {
			best, bestBytes = t, bytes
		}
	}
	return best
}
