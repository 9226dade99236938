// Package security says which parameters have 128 bits of classical security.
// Lattigo checks no security level itself.
package security

import (
	"fmt"
	"math"
)

// largestModulus is log QP by ring degree: the Homomorphic Encryption Standard's table for
// a uniform ternary secret and noise of deviation 3.2.
var largestModulus = map[int]float64{2048: 54, 4096: 109, 8192: 218, 16384: 438, 32768: 881}

// ModulusBits is the true size of a product of primes, which can exceed the nominal one.
func ModulusBits(primes ...uint64) (total float64) {
	for _, prime := range primes {
		total += math.Log2(float64(prime))
	}
	return total
}

// Check refuses a modulus that is too large for its ring.
func Check(degree int, bits float64) error {
	limit, listed := largestModulus[degree]
	if !listed {
		return fmt.Errorf("ring degree %d is not a power of two from 2048 to 32768", degree)
	}
	if bits > limit {
		return fmt.Errorf("a modulus of %.1f bits is insecure at ring degree %d, where 128-bit security allows %g; use a larger degree or a smaller modulus",
			bits, degree, limit)
	}
	return nil
}
