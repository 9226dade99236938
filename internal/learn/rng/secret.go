package rng

import (
	system "crypto/rand"
	"math/rand/v2"
)

// Secret returns a cryptographic generator, keyed by the operating system. Its numbers
// say nothing of each other or of any seed. It is never saved: a resumed job takes a new one.
func Secret() *rand.Rand {
	var key [32]byte
	system.Read(key[:])
	return rand.New(rand.NewChaCha8(key))
}
