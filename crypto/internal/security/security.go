// Package security says which parameters have 128 bits of classical security.
// Lattigo checks no security level itself.
package security

import (
	"fmt"
	"math"
)

// A limit is the largest log QP for a uniform ternary secret and noise of deviation 3.2.
type limit struct {
	// current is from Table 5.2 of the 2024 security guidelines by Bossuat et al.
	// (gong-cr/FHE-Security-Guidelines, RNS-CKKS-examples/lattigo/parameters/tables.go).
	current float64
	// former is from the Homomorphic Encryption Standard, which the first release went by.
	former float64
}

var limits = map[int]limit{2048: {53, 54}, 4096: {106, 109}, 8192: {214, 218}, 16384: {430, 438}, 32768: {868, 881}}

// ModulusBits is the true size of a product of primes, which can exceed the nominal one.
func ModulusBits(primes ...uint64) (total float64) {
	for _, prime := range primes {
		total += math.Log2(float64(prime))
	}
	return total
}

// Secure reports whether the current table allows a modulus. Derived parameters must pass it.
func Secure(degree int, bits float64) bool { return bits <= limits[degree].current }

// Check refuses a modulus that not even the former table allows.
func Check(degree int, bits float64) error {
	limit, listed := limits[degree]
	if !listed {
		return fmt.Errorf("ring degree %d is not a power of two from 2048 to 32768", degree)
	}
	if bits > limit.former {
		return fmt.Errorf("a modulus of %.1f bits is insecure at ring degree %d, where 128-bit security allows %g; use a larger degree or a smaller modulus",
			bits, degree, limit.current)
	}
	return nil
}

// Warning is empty for a modulus that is [Secure].
func Warning(degree int, bits float64) string {
	if Secure(degree, bits) {
		return ""
	}
	if Check(degree, bits) != nil {
		return fmt.Sprintf("a modulus of %.1f bits at ring degree %d is not secure", bits, degree)
	}
	return fmt.Sprintf("a modulus of %.1f bits at ring degree %d has a little less than 128 bits of security: the 2024 guidelines allow %g",
		bits, degree, limits[degree].current)
}
