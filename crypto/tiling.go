package crypto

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
	return min(linearDegree, (vectors*t.rows+t.rows-1)*t.cols)
}

// span is a run of vectors, rows or columns that share a tile.
type span struct{ first, count int }

func spans(total, width int) []span {
	all := make([]span, 0, ceilDiv(total, width))
	for first := 0; first < total; first += width {
		all = append(all, span{first, min(width, total-first)})
	}
	return all
}

// bestTiling returns the tiling that takes the fewest bytes there and back.
func bestTiling(vectors, rows, cols int, up, down packing) tiling {
	var best tiling
	bestBytes := 0
	for tileRows := 1; tileRows <= min(rows, linearDegree); tileRows++ {
		tileCols := ceilDiv(cols, ceilDiv(cols, linearDegree/tileRows))
		t := tiling{min(vectors, linearDegree/(tileRows*tileCols)), tileRows, tileCols}
		bytes := ceilDiv(vectors, t.vectors) *
			(ceilDiv(cols, t.cols)*up.size(t.sent(t.vectors)) + ceilDiv(rows, t.rows)*down.size(linearDegree))
		if bestBytes == 0 || bytes < bestBytes {
			best, bestBytes = t, bytes
		}
	}
	return best
}
