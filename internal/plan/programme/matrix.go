package programme

import (
	"math"
	"math/cmplx"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The matrix and its inputs lie on grids, so every product is a multiple of 1/productGrid. That is far more than the
// noise of CKKS, which rounding thus removes: a plan is the same whatever the key.
const (
	matrixScale, matrixGrid, inputGrid = 64, 16, 64
	productGrid                        = matrixGrid * inputGrid
)

// InputBound is the largest size of an input to [Matrix].
const InputBound = 1

// Matrix returns (I + G'G)⁻¹, scaled and rounded, for the response G of a made-up room. Every room lets slow changes
// through and damps fast ones, so this one matrix preconditions them all, and tells a cloud nothing of any.
var Matrix = sync.OnceValue(func() (rows [][]float64) {
	const timeConstant = 6.0 // h
	var room [Hours]Series
	for k := range room {
		for j := range k + 1 {
			room[k][j] = math.Exp(-float64(k-j) / timeConstant)
		}
	}
	response, gain := mat.NewDense(Hours, Hours, nil), gainOf(&room)
	for k, row := range room {
		response.SetRow(k, floats.ScaleTo(row[:], 1/gain, row[:]))
	}
	var normal, inverse mat.Dense
	normal.Mul(response.T(), response)
	for k := range Hours {
		normal.Set(k, k, normal.At(k, k)+1)
	}
	_ = inverse.Inverse(&normal) // No eigenvalue is below 1.
	for k := range Hours {
		row := mat.Row(nil, k, &inverse)
		for j, value := range row {
			row[j] = math.Round(value*matrixScale*matrixGrid) / matrixGrid
		}
		rows = append(rows, row)
	}
	return rows
})

// gainOf returns the size of a response at the frequency at which all are made alike.
func gainOf(response *[Hours]Series) float64 {
	const period, window = 14.0, 12.0 // h
	var sum complex128
	// The first block may be of another length.
	for k := 1; k < Hours; k++ {
		sum += complex(response[k][1], 0) * cmplx.Exp(complex(-float64(k-1)/window, -2*math.Pi*float64(k-1)/period))
	}
	return cmplx.Abs(sum)
}

// Multiply applies [Matrix] to one vector after another.
type Multiply func(vectors []float64) ([]float64, error)

// OnPlaintext is a [Multiply].
func OnPlaintext(vectors []float64) ([]float64, error) {
	products := make([]float64, len(vectors))
	for i := range products {
		products[i] = floats.Dot(Matrix()[i%Hours], vectors[i-i%Hours:][:Hours])
	}
	return products, nil
}

// toGrid scales a vector to fill the inputs' range. Only its direction counts.
func toGrid(inputs []float64, vector *Series) {
	size := floats.Norm(vector[:], math.Inf(1))
	for k, value := range vector {
		if inputs[k] = 0; size > 0 && size <= math.MaxFloat64 && !math.IsNaN(value) {
			inputs[k] = math.Round(value/size*inputGrid) / inputGrid
		}
	}
}

func fromGrid(products []float64) (vector Series) {
	for k := range vector {
		vector[k] = math.Round(products[k]*productGrid)/productGrid + 0 // That 0 clears the sign of another.
	}
	return vector
}
