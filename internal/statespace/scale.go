package statespace

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// rowSum is the L1 norm of each row that the cloud gets. The linear circuit's relative error is least near it.
const rowSum = 256

// bounds returns the largest size of each state, and then of each input less its reference.
func (m *Model) bounds() (bounds []float64) {
	for _, limits := range m.States {
		bounds = append(bounds, max(-limits[0], limits[1]))
	}
	for _, input := range slices.Repeat(m.Inputs, m.zonesSeen()) {
		bounds = append(bounds, max(input.High-input.Reference, input.Reference-input.Low))
	}
	return bounds
}

// scaled returns the matrix [C D; A−I B] for a vector that is divided by [Model.bounds], with each row brought to
// [rowSum]. reach holds the rows' norms before that.
//
// With A − I the cloud gives the state's change, so that an integrator does not round its whole sum at every step.
func (m *Model) scaled() (matrix [][]float64, reach []float64) {
	for i := range m.C {
		matrix = append(matrix, slices.Concat(m.C[i], m.D[i]))
	}
	for i := range m.A {
		row := slices.Concat(m.A[i], m.B[i])
		row[i]--
		matrix = append(matrix, row)
	}
	bounds := m.bounds()
	for _, row := range matrix {
		floats.Mul(row, bounds)
		norm := floats.Norm(row, 1)
		if reach = append(reach, norm); norm > 0 {
			floats.Scale(rowSum/norm, row)
		}
	}
	return matrix, reach
}
