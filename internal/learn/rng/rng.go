// Package rng gives seeded random numbers whose state a checkpoint can hold.
package rng

import (
	"encoding/hex"
	"math"
	"math/rand/v2"
)

// Rand is a [rand.Rand] that can be written as text and read back.
type Rand struct {
	*rand.Rand
	source *rand.PCG
}

// New returns the generator for one purpose, so that users of the same seed do not
// draw the same numbers.
func New(seed uint64, purpose string) *Rand {
	var key [32]byte
	copy(key[8:], purpose)
	for i := range 8 {
		key[i] = byte(seed >> (8 * i))
	}
	mixer := rand.NewChaCha8(key)
	source := rand.NewPCG(mixer.Uint64(), mixer.Uint64())
	return &Rand{rand.New(source), source}
}

// MarshalText returns the generator's state.
func (r *Rand) MarshalText() ([]byte, error) {
	state, err := r.source.MarshalBinary()
	return hex.AppendEncode(nil, state), err
}

// UnmarshalText restores a state.
func (r *Rand) UnmarshalText(text []byte) error {
	state, err := hex.AppendDecode(nil, text)
	if err != nil {
		return err
	}
	r.source = new(rand.PCG)
	r.Rand = rand.New(r.source)
	return r.source.UnmarshalBinary(state)
}

// Smooth returns a normal number of variance 1 that changes smoothly with a position, and is independent of
// those 2 or more away. The seed and the stream, from 0 to 15, fix it.
func Smooth(seed, stream uint64, position float64) float64 {
	knot := math.Floor(position)
	draw := func(knot float64) float64 {
		return rand.New(rand.NewPCG(seed, uint64(int64(knot))<<4|stream)).NormFloat64()
	}
	sine, cosine := math.Sincos((position - knot) * math.Pi / 2)
	return cosine*draw(knot) + sine*draw(knot+1)
}
