// Package crypto evaluates small networks and matrices on CKKS ciphertext.
//
// A [Circuit] is a public computation. The side that owns the data makes a [Key]
// from it, and the untrusted side makes an [Evaluator]. Only bytes pass between
// them, and an Evaluator is never given a secret key:
//
//	key holder                          untrusted side
//	key.Setup()        ── once ──▶      circuit.NewEvaluator(setup)
//	key.Encrypt(x)     ── request ─▶    evaluator.Evaluate(request)
//	key.Decrypt(reply) ◀─ reply ───
//
// [Training] runs forward and backward passes in the same way, over several rounds.
//
// CKKS is approximate: each circuit states its error. Derived parameters have
// 128 bits of security by the 2024 guidelines of Bossuat et al.; see [Info.Warning].
// The untrusted side is assumed to follow the protocol, and must never be shown
// an exact decryption, from which it could work out the key.
//
// Every message has one length, which follows from the circuit, so no input can
// ask for memory. Bytes from outside never reach Lattigo's own decoders.
//
// This package lays networks out on ciphertexts. The machinery is under internal/,
// where imports point down:
//
//	ckks, linear    the scheme on slots; a matrix product on coefficients
//	wire            the bytes of a message
//	sample          keys, noise and seeds
//	modular         polynomials modulo a prime, on the processor's vector instructions
//	security, span  the table of safe parameters; runs of things
package crypto

import (
	"fmt"
	"math"

	"github.com/hvacbridge/hvacbridge/crypto/internal/ckks"
	"github.com/hvacbridge/hvacbridge/crypto/internal/security"
	"github.com/hvacbridge/hvacbridge/crypto/internal/wire"
)

// ErrMalformed marks a message of the wrong version, kind or length, or one with
// a number outside its modulus.
var ErrMalformed = wire.ErrMalformed

// Circuit is a computation with its CKKS parameters. It holds no secret, and is
// safe for concurrent use.
type Circuit interface {
	// Info describes the circuit.
	Info() Info
	// NewKey draws a secret key.
	NewKey(random Randomness) Key
	// NewEvaluator takes the bytes of [Key.Setup].
	NewEvaluator(setup []byte) (Evaluator, error)
}

// Key is the side that holds the secret key. It is not safe for concurrent use.
type Key interface {
	// Setup returns the public evaluation keys. It is empty where none are needed.
	Setup() []byte
	// Encrypt returns a request. It refuses inputs that are NaN or out of range.
	Encrypt(inputs []float64) ([]byte, error)
	// Decrypt returns the outputs in a reply.
	Decrypt(reply []byte) ([]float64, error)
}

// Evaluator is the untrusted side. It is not safe for concurrent use.
type Evaluator interface {
	// Evaluate answers a request. It keeps nothing of it.
	Evaluate(request []byte) (reply []byte, err error)
}

// Info is what both sides know of a circuit.
type Info struct {
	Inputs, Outputs int
	// RingDegree (N) and ModulusBits (log QP) decide the security level.
	RingDegree  int
	ModulusBits float64
	// Parameters names all that shapes the messages. Two sides must agree on it.
	Parameters string
	// The exact length of each message.
	SetupBytes, RequestBytes, ReplyBytes int
}

// Warning is empty where the parameters have 128 bits of security by the 2024 guidelines.
// Otherwise it says so, for the user. That happens only with chosen [Parameters] and with
// [NewFirstReleaseLayered], which may use the few bits more that an older table allowed, and with the unsafe circuits.
func (i Info) Warning() string { return security.Warning(i.RingDegree, i.ModulusBits) }

func checkInputs(inputs []float64, count int, bound float64) error {
	if len(inputs) != count {
		return fmt.Errorf("the circuit takes %d inputs and got %d", count, len(inputs))
	}
	for i, x := range inputs {
		// The value stays out of the message, which may reach a log.
		if !(math.Abs(x) <= bound) {
			return fmt.Errorf("input %d is not a number within ±%g", i+1, bound)
		}
	}
	return nil
}

func schemeInfo(s *ckks.Scheme, name string) Info {
	return Info{RingDegree: s.Degree, ModulusBits: security.ModulusBits(s.Primes...), Parameters: name + " " + s.String()}
}
