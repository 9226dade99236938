package sample

import (
	"encoding/binary"
	"slices"
	"testing"

	"github.com/tuneinsight/lattigo/v5/ring"

	"github.com/hvacbridge/hvacbridge/crypto/internal/modular"
)

func newPrime(t *testing.T, degree int, q uint64, path modular.Path) *modular.Prime {
	r, err := ring.NewRing(degree, []uint64{q})
	if err != nil {
		t.Fatal(err)
	}
	return modular.New(r.SubRings[0], path)
}

// The reference reads the wire format's description word by word. The large prime refuses one word in 17.
func TestUniformFollowsTheWireFormat(t *testing.T) {
	const large = 1085102592571174913 // just above 2^64/17
	for _, path := range modular.Available() {
		stream, reference := Seed{1}.Expand(), Seed{1}.Expand()
		for _, q := range []uint64{large, 65537, large} {
			got, want, refused := make([]uint64, 2048), []uint64{}, 0
			stream.Uniform(newPrime(t, len(got), q, path), got)
			for block := make([]byte, 4096); len(want) < len(got); {
				reference.Fill(block)
				for word := range slices.Chunk(block, 8) {
					if draw := binary.LittleEndian.Uint64(word); draw < ^uint64(0)/q*q {
						want = append(want, draw%q)
					} else {
						refused++
					}
				}
			}
			if !slices.Equal(got, want[:len(got)]) || q == large && refused == 0 {
				t.Errorf("%v, q=%d: other residues, with %d words refused", path, q, refused)
			}
		}
	}
}
