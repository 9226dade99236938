// Package rng gives seeded random numbers whose state a checkpoint can hold.
package rng

import (
	"encoding/hex"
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
