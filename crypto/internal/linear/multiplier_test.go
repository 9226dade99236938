package linear

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"
)

func TestAWideSumsResidueIsTheRemainder(t *testing.T) {
	words := []uint64{0, 1, Prime - 1, Prime, Prime + 1, 1<<53 - 1, 1 << 53, 2048 * Prime, math.MaxUint64}
	for random := rand.New(rand.NewPCG(1, 2)); len(words) < 500; {
		words = append(words, random.Uint64()>>random.IntN(64))
	}
	for _, high := range words {
		for _, low := range words {
			if got, want := (wide{high, low}).residue(), bits.Rem64(high, low, Prime); got != want {
				t.Fatalf("%#x·2^64 + %#x: got %#x, want %#x", high, low, got, want)
			}
		}
	}
}
