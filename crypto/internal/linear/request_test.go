package linear

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/hvacbridge/hvacbridge/crypto/internal/modular"
	"github.com/hvacbridge/hvacbridge/crypto/internal/sample"
	"github.com/hvacbridge/hvacbridge/crypto/internal/wire"
)

// The security table holds only for the distributions that it assumes. They are
// recovered here from a real request, as c0 + c1·s.
func TestSecretAndNoiseHaveTheStandardsDistributions(t *testing.T) {
	product, err := New([][]float64{{1}}, Degree, 1, slices.Max(modular.Available()))
	if err != nil {
		t.Fatal(err)
	}
	key, p := product.NewKey(sample.Seed{3}.Expand()), product.prime
	in, err := wire.Open(key.Encrypt(make([]float64, Degree)), wire.Request, product.RequestBytes)
	if err != nil {
		t.Fatal(err)
	}
	c0, noise, s := make([]uint64, Degree), make([]uint64, Degree), make([]uint64, Degree)
	in.Seed().Uniform(p, noise)
	in.Residues(product.up, c0)
	p.Dot(noise, nil, noise, key.secret.Plus[0])
	p.Inverse(noise, noise)
	p.Add(noise, noise, c0)
	p.Inverse(s, key.secret.Plus[0])
	for name, c := range map[string]struct {
		residues           []uint64
		deviation, largest float64
	}{
		"secret": {s, math.Sqrt(2.0 / 3), 1},
		"noise":  {noise, 3.2, 19},
		"c0":     {c0, Prime / math.Sqrt(12), Prime},
	} {
		values := make([]float64, len(c.residues))
		for i, value := range c.residues {
			values[i] = float64(modular.Centred(value, Prime))
		}
		mean, deviation := stat.MeanStdDev(values, nil)
		if math.Abs(mean) > 0.1*c.deviation || math.Abs(deviation/c.deviation-1) > 0.05 || slices.Max(values) > c.largest {
			t.Errorf("%s: mean %g, deviation %g, largest %g", name, mean, deviation, slices.Max(values))
		}
	}
}
