package linear

import (
	"github.com/hvacbridge/hvacbridge/crypto/internal/span"
	"github.com/hvacbridge/hvacbridge/crypto/internal/wire"
)

// tiling lays a matrix product out on the coefficients of polynomials, so that one
// polynomial product multiplies a tile of the matrix with several vectors.
//
// Entry j of vector v sits at X^((v·rows + rows−1)·cols + j), and matrix entry
// (i, j) at X^−((rows−1−i)·cols + j). In their product the coefficient of
// X^((v·rows + i)·cols) collects row i times vector v and nothing else.
type tiling struct {
	vectors, rows, cols int // vectors·rows·cols is at most the ring degree
}

func (t tiling) inputAt(vector, col int) int { return (vector*t.rows+t.rows-1)*t.cols + col }

// outputs appends where the outputs of so many vectors and rows lie.
func (t tiling) outputs(positions []int, vectors, rows int) []int {
	for vector := range vectors {
		for row := range rows {
			positions = append(positions, (vector*t.rows+row)*t.cols)
		}
	}
	return positions
}

// weightShift is how far matrix entry (row, col) moves an input down.
func (t tiling) weightShift(row, col int) int { return (t.rows-1-row)*t.cols + col }

// sent counts the leading coefficients of c0 that the outputs of so many vectors
// depend on. The others need not travel.
func (t tiling) sent(vectors int) int {
	return min(Degree, (vectors*t.rows+t.rows-1)*t.cols)
}

// bestTiling returns the tiling that takes the fewest bytes there and back.
func bestTiling(vectors, rows, cols int, up, down wire.Packing) tiling {
	var best tiling
	bestBytes := 0
	for tileRows := 1; tileRows <= min(rows, Degree); tileRows++ {
		tileCols := span.Count(cols, span.Count(cols, Degree/tileRows))
		t := tiling{min(vectors, Degree/(tileRows*tileCols)), tileRows, tileCols}
		bytes := span.Count(vectors, t.vectors) *
			(span.Count(cols, t.cols)*up.Size(t.sent(t.vectors)) + span.Count(rows, t.rows)*down.Size(Degree))
		if bestBytes == 0 || bytes < bestBytes {
			best, bestBytes = t, bytes
		}
	}
	return best
}
