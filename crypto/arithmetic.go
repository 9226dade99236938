package crypto

import "github.com/hvacbridge/hvacbridge/crypto/internal/modular"

// Arithmetic names the processor instructions that circuits run on: "avx512-ifma", "avx2" or
// "portable". It is the fastest that the processor has, unless the environment variable
// HVACBRIDGE_ARITHMETIC names a slower one. All three give the same results, to the bit.
//
// An error says that the variable holds something else. The name is right even then.
func Arithmetic() (string, error) {
	chosen, err := modular.Chosen()
	return chosen.String(), err
}

// path is a variable so that tests can take each in turn.
var path = func() modular.Path {
	chosen, _ := modular.Chosen()
	return chosen
}
