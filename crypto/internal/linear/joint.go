package linear

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/crypto/internal/modular"
	"github.com/hvacbridge/hvacbridge/crypto/internal/span"
)

// NewJoint takes rows of any lengths, each with inputs of its own within ±1. A vector lists the
// inputs of one row after another, and gets an output for each row.
//
// Each row's inputs have a ciphertext to themselves, and the products add up to one reply, which
// is most of a small message. Where an output lies, the other rows' ciphertexts hold zeros. The
// longest row's outputs come first, so that one stretch of zeros after its inputs serves all the others.
func NewJoint(rows [][]float64, vectors int, path modular.Path) (*Product, error) {
	return newJoint(rows, rows, vectors, path)
}

// NewJointWithin is [NewJoint] with the scales that suit all rows of at most this L1 norm,
// so that a key depends on nothing of the rows but their lengths.
func NewJointWithin(rows [][]float64, norm float64, vectors int, path modular.Path) (*Product, error) {
	for _, row := range rows {
		if size := floats.Norm(row, 1); size > norm {
			return nil, fmt.Errorf("the weights can give an output of %.4g, and the circuit holds at most %g", size, norm)
		}
	}
	return newJoint(rows, slices.Repeat([][]float64{{norm}}, len(rows)), vectors, path)
}

// newJoint takes its scales from sized, which has a row at least as large for each of rows.
func newJoint(rows, sized [][]float64, vectors int, path modular.Path) (*Product, error) {
	c, err := newProduct(sized, vectors, 1, primeFor(path))
	if err != nil {
		return nil, err
	}
	parts, width, gain := make([]part, len(rows)), 0, 1.0
	for i, row := range rows {
		parts[i] = part{i, span.Span{First: width, Count: len(row)}}
		width, gain = width+len(row), math.Hypot(gain, floats.Norm(sized[i], 2))
	}
	slices.SortStableFunc(parts, func(a, b part) int { return cmp.Compare(b.cols.Count, a.cols.Count) })
	fit := (Degree - parts[0].cols.Count + parts[len(parts)-1].cols.Count) / width
	if fit < 1 {
		return nil, fmt.Errorf("%d terms are too many for one ciphertext", width)
	}
	c.dropRequestBits(gain)
	c.Inputs, c.name = vectors*width, fmt.Sprintf("joint %d×%v dropped=%d", vectors, parts, c.up.Dropped)
	var weights []multiplier
	for _, p := range parts {
		taps := make([]uint64, p.cols.Count)
		c.encode(taps, rows[p.row])
		weights = append(weights, multiplierFromTaps(c.prime, taps))
	}
	for _, some := range span.Split(vectors, fit) {
		c.batches = append(c.batches, jointBatch(parts, width, some, weights))
	}
	c.sizeMessages()
	return c, nil
}

// part is a row, with the place of its inputs in a vector.
type part struct {
	row  int
	cols span.Span
}

func jointBatch(parts []part, width int, vectors span.Span, weights []multiplier) batch {
	requests, sum, at := make([]request, len(parts)), reply{weights: weights}, 0
	for i, p := range parts {
		requests[i] = request{
			runs: vectors.Count, length: p.cols.Count,
			from: stride{vectors.First*width + p.cols.First, width}, to: stride{at, p.cols.Count},
		}
		for v := vectors.First; v < vectors.First+vectors.Count; v++ {
			sum.positions, sum.outputs = append(sum.positions, at), append(sum.outputs, v*len(parts)+p.row)
			at += p.cols.Count
		}
	}
	for i, p := range parts {
		end := 0
		for _, position := range sum.positions {
			first := max(position, end)
			end = position + p.cols.Count
			requests[i].sent = append(requests[i].sent, span.Span{First: first, Count: end - first})
		}
	}
	return batch{requests, []reply{sum}}
}
