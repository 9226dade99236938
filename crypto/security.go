package crypto

import (
	"fmt"
	"math"
)

// secureModulusBits is the largest log QP with 128 bits of classical security, by
// ring degree: the Homomorphic Encryption Standard's table for a uniform ternary
// secret and noise of deviation 3.2. Lattigo checks no security level itself.
var secureModulusBits = map[int]float64{2048: 54, 4096: 109, 8192: 218, 16384: 438, 32768: 881}

// modulusBits is the true size of a product of primes, which can exceed the nominal one.
func modulusBits(primes []uint64) (total float64) {
	for _, prime := range primes {
		total += math.Log2(float64(prime))
	}
	return total
}

func checkSecurity(degree int, bits float64) error {
	limit, listed := secureModulusBits[degree]
	if !listed {
		return fmt.Errorf("ring degree %d is not a power of two from 2048 to 32768", degree)
	}
	if bits > limit {
		return fmt.Errorf("a modulus of %.1f bits is insecure at ring degree %d, where 128-bit security allows %g; use a larger degree or a smaller modulus",
			bits, degree, limit)
	}
	return nil
}
