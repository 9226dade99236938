package linear

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/crypto/internal/modular"
	"github.com/hvacbridge/hvacbridge/crypto/internal/span"
)

// slicedVectors is the most vectors that share a reply. More would leave slices too narrow to fill a ciphertext.
const slicedVectors = 256

// NewSliced does the work of [NewJoint] for many vectors. A ciphertext holds one slice of a
// row's inputs from each vector of a group, so that the row's products add up to one reply for the group.
func NewSliced(rows [][]float64, vectors int, path modular.Path) (*Product, error) {
	c, err := newProduct(rows, vectors, 1, primeFor(path))
	if err != nil {
		return nil, err
	}
	lengths, width, gain := make([]int, len(rows)), 0, 1.0
	for i, row := range rows {
		lengths[i], width, gain = len(row), width+len(row), max(gain, math.Hypot(1, floats.Norm(row, 2)))
	}
	c.dropRequestBits(gain)
	groupSize := span.Even(vectors, slicedVectors)
	c.Inputs, c.name = vectors*width, fmt.Sprintf("sliced %d×%v group=%d dropped=%d", vectors, lengths, groupSize, c.up.Dropped)
	first := 0
	for i, row := range rows {
		t := tiling{groupSize, 1, span.Even(len(row), Degree/groupSize)}
		c.tile([][]float64{row}, vectors, t, stride{first, width}, stride{i, len(rows)})
		first += len(row)
	}
	c.sizeMessages()
	return c, nil
}
