// Package linear multiplies encrypted vectors by a plaintext matrix, with no evaluation keys.
//
// Numbers sit on the coefficients of a polynomial, and not in slots. With x = Σ xⱼ·X^j and
// w = Σ wⱼ·X^−j, the constant coefficient of w·x is Σ wⱼ·xⱼ, so one product of polynomials holds
// many inner products ([tiling], [NewJoint], [NewSliced]). The idea is that of the fully connected layer in Cheetah, by
// Huang, Lu, Hong and Ding (OpenCheetah, include/gemini/cheetah/hom_fc_ss.cc). Of the result
// (w·c0, w·c1), only w·c1 and the wanted coefficients of w·c0 return.
package linear

import (
	"errors"
	"fmt"
	"math"

	"github.com/tuneinsight/lattigo/v5/ring"
	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/crypto/internal/modular"
	"github.com/hvacbridge/hvacbridge/crypto/internal/sample"
	"github.com/hvacbridge/hvacbridge/crypto/internal/security"
	"github.com/hvacbridge/hvacbridge/crypto/internal/span"
	"github.com/hvacbridge/hvacbridge/crypto/internal/wire"
)

const (
	// Degree is N, the smallest that is secure with one prime.
	Degree = 2048
	// Prime is the largest prime below 2^53 that is 1 modulo 4096.
	Prime = 0x1ffffffffe1001
	// A product is scaled to fill half the prime, which for that one is ±2^52.
	usualProductBits = 52
	// A reply keeps this many bits after the binary point. Dropping the others adds
	// noise of deviation 2^−21 × √(N·⅔/12) = 5e-6.
	replyFractionBits = 21
	// Beyond 2^maxOutputBits too few bits are left for the two scales.
	maxOutputBits = 14
)

var primeFor = modular.PerPath(func(path modular.Path) *modular.Prime {
	prime, err := NewRing(Degree, Prime, path)
	if err = errors.Join(err, security.Check(Degree, security.ModulusBits(Prime))); err != nil {
		panic(err) // the parameters are fixed
	}
	return prime
})

// NewRing returns one for [NewIn]. It does not ask whether that is secure.
func NewRing(degree int, prime uint64, path modular.Path) (*modular.Prime, error) {
	r, err := ring.NewRing(degree, []uint64{prime})
	if err != nil {
		return nil, err
	}
	return modular.New(r.SubRings[0], path), nil
}

// Product multiplies encrypted vectors by a plaintext matrix. It is safe for concurrent use.
type Product struct {
	Inputs, Outputs          int
	RequestBytes, ReplyBytes int

	name  string
	prime *modular.Prime
	// An input is encrypted times inputScale, and an output returns times outputScale.
	inputScale, outputScale float64
	up, down                wire.Packing
	batches                 []batch
}

// batch is some vectors: the ciphertexts that carry them, and those that answer.
// Every batch of a product has as many replies.
type batch struct {
	requests []request
	replies  []reply
}

type request struct {
	// sent lists the coefficients of c0 that an output depends on. The others need not travel.
	sent []span.Span
	// Each vector has one run of consecutive inputs, which goes on consecutive coefficients. The others are 0.
	runs, length int
	from, to     stride
}

// stride is a place for each vector, at even steps.
type stride struct{ first, step int }

func (s stride) at(vector int) int { return s.first + vector*s.step }

// reply is the sum of a batch's requests, each times its weights.
type reply struct {
	weights []multiplier
	// The coefficient at positions[i] is output outputs[i].
	positions, outputs []int
}

// newProduct sets the scales for so many vectors with entries within ±inputBound.
func newProduct(rows [][]float64, vectors int, inputBound float64, prime *modular.Prime) (*Product, error) {
	if vectors < 1 || !(inputBound >= 1e-3 && inputBound <= 1<<maxOutputBits) {
		return nil, fmt.Errorf("a linear circuit needs at least one vector and an input bound from 0.001 to %d",
			1<<maxOutputBits)
	}
	outputBits, err := outputBits(rows, inputBound)
	if err != nil {
		return nil, err
	}
	// Encryption noise is amplified by the weights and weight rounding by the
	// inputs. This split of the bits keeps the two of a size.
	productBits := int(math.Log2(float64(prime.Q)/2) + 0.001)
	scaleBits := productBits - outputBits
	if scaleBits < 1 {
		return nil, fmt.Errorf("the products need a prime of at least %d bits", outputBits+3)
	}
	dropped := max(0, scaleBits-replyFractionBits-max(0, productBits-usualProductBits))
	inputBits := (scaleBits+outputBits/2+3)/2 - int(math.Round(math.Log2(inputBound)*0.75))
	return &Product{
		Outputs: vectors * len(rows), prime: prime, inputScale: math.Ldexp(1, inputBits),
		outputScale: math.Ldexp(1, scaleBits),
		up:          wire.Packing{Modulus: prime.Q}, down: wire.Packing{Modulus: prime.Q, Dropped: dropped},
	}, nil
}

// outputBits returns b with |output| < 2^b for every allowed input: a row's output
// is at most its L1 norm times the input bound. The margin covers noise and rounding.
func outputBits(matrix [][]float64, inputBound float64) (int, error) {
	const margin = 1.01
	largest := 0.5
	for _, row := range matrix {
		largest = max(largest, floats.Norm(row, 1)*inputBound)
	}
	bits := math.Ceil(math.Log2(largest * margin))
	if bits > maxOutputBits {
		return 0, fmt.Errorf("the weights can give an output of %.4g, and the circuit holds at most %d; scale them down",
			largest, 1<<maxOutputBits)
	}
	return int(bits), nil
}

// dropRequestBits leaves out the low bits that weights of this L2 norm can do without.
// Dropping d bits adds noise of deviation 2^d/√12 to each input.
func (c *Product) dropRequestBits(gain float64) {
	const outputNoise = 1.5e-5
	c.up.Dropped = max(0, math.Ilogb(outputNoise*c.inputScale*math.Sqrt(12)/gain))
}

// encode writes weights as taps.
func (c *Product) encode(taps []uint64, weights []float64) {
	for i, weight := range weights {
		taps[i] = c.prime.Residue(modular.Round(weight * (c.outputScale / c.inputScale)))
	}
}

func (r request) sentCount() (count int) {
	for _, sent := range r.sent {
		count += sent.Count
	}
	return count
}

// mostOutputs counts those of the first reply, since only later ones can be short.
func (c *Product) mostOutputs() int { return len(c.batches[0].replies[0].outputs) }

func (c *Product) sizeMessages() {
	c.RequestBytes, c.ReplyBytes = wire.HeaderBytes+sample.SeedBytes, wire.HeaderBytes
	for _, batch := range c.batches {
		for _, request := range batch.requests {
			c.RequestBytes += c.up.Size(request.sentCount())
		}
		for _, reply := range batch.replies {
			c.ReplyBytes += c.down.Size(c.prime.N) + c.down.Size(len(reply.positions))
		}
	}
}

// String names all that shapes the messages.
func (c *Product) String() string {
	return fmt.Sprintf("%s N=%d q=%d scales=2^%d,2^%d",
		c.name, c.prime.N, c.prime.Q, math.Ilogb(c.inputScale), math.Ilogb(c.outputScale))
}

// Ring returns the degree and the prime.
func (c *Product) Ring() (degree int, prime uint64) { return c.prime.N, c.prime.Q }
