package crypto

import (
	"errors"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestTheLinearCircuitFailsAsItsPrimeShrinks(t *testing.T) {
	random := seeded(4)
	matrix, inputs := randomRows(random, 5, 9, 256), randomVector(random, 2*9, 1)
	var want []float64
	for _, vector := range [][]float64{inputs[:9], inputs[9:]} {
		for _, row := range matrix {
			want = append(want, floats.Dot(row, vector))
		}
	}
	for _, degree := range []int{256, 1024, 2048, 32768} {
		last := 0.0
		for _, bits := range []int{60, 45, 33, 21} {
			circuit, err := NewUnsafeLinear(matrix, 2, 1, Parameters{degree, []int{bits}})
			sides := newPair(t, circuit, err)
			got := largestError(sides.roundTrip(t, inputs), want)
			if got < 5*last || bits == 60 && got > 2e-5 || bits == 21 && got < 0.5 {
				t.Errorf("degree %d, %d bits: an error of %g, after %g", degree, bits, got, last)
			}
			if secure := degree == 32768 || degree == 2048 && bits <= 53; sides.info.RingDegree != degree || (sides.info.Warning() == "") != secure {
				t.Errorf("degree %d, %d bits: %+v warns %q", degree, bits, sides.info, sides.info.Warning())
			}
			last = got
		}
	}
	for _, parameters := range []Parameters{{3000, []int{53}}, {2048, []int{30, 30}}, {2048, []int{61}}, {16, []int{53}}} {
		if _, err := NewUnsafeLinear(matrix, 1, 1, parameters); !errors.Is(err, ErrParameters) {
			t.Errorf("%v: got %v", parameters, err)
		}
	}
}

func TestOnlyTheUnsafeLayeredCircuitTakesBadParameters(t *testing.T) {
	network, inputs := randomNetwork(1, 4, 8, 2, 2), randomVector(seeded(2), 8, 1)
	for _, c := range []struct {
		Parameters
		least, most float64
	}{
		{Parameters{256, []int{60, 35, 35, 35, 35, 35, 35, 45}}, 0, 1e-4},
		{Parameters{8192, []int{30, 18, 18, 20, 20, 20, 20, 22}}, 2e-3, 1e300},
	} {
		if _, err := NewLayered(network, c.Parameters); !errors.Is(err, ErrParameters) {
			t.Errorf("%v: the safe circuit says %v", c.Parameters, err)
		}
		circuit, err := NewUnsafeLayered(network, c.Parameters)
		if got := largestError(newPair(t, circuit, err).roundTrip(t, inputs), plainOutputs(t, network, inputs)); !(got >= c.least && got <= c.most) {
			t.Errorf("%v: an error of %g", c.Parameters, got)
		}
	}
}
