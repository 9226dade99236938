package crypto

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/tuneinsight/lattigo/v5/core/rlwe"
	"github.com/tuneinsight/lattigo/v5/ring"
	"github.com/tuneinsight/lattigo/v5/schemes/ckks"
)

// scheme is a checked set of CKKS parameters for circuits that work on slots.
//
// A vector shorter than the slots is repeated over them. Its plaintext then has few
// non-zero coefficients, and decrypting those alone averages the copies, noise included.
type scheme struct {
	params ckks.Parameters // for the FFT and the rotations' Galois elements
	// A ciphertext at level l is modulo the first l+1 primes of q. Key switching works
	// in pq, which has the special prime P before them.
	q, pq *ring.Ring
	// digits groups the primes of q for key switching.
	digits []span
}

// newScheme takes the primes of Q, then P. Two neighbours share a digit of key
// switching where their product is at most digitBits long.
func newScheme(degree int, ringType ring.Type, primes []uint64, digitBits float64) (*scheme, error) {
	if err := checkSecurity(degree, modulusBits(primes)); err != nil {
		return nil, err
	}
	q := primes[:len(primes)-1]
	params, err := ckks.NewParametersFromLiteral(ckks.ParametersLiteral{
		LogN: log2(degree), Q: slices.Concat(primes[len(q):], q), RingType: ringType, Xs: rlwe.DefaultXs, Xe: rlwe.DefaultXe,
	})
	if err != nil {
		return nil, err
	}
	// Only operations that treat each prime by itself are valid in this view.
	view := *params.RingQ()
	view.SubRings = view.SubRings[1:]
	return &scheme{params, view.AtLevel(len(q) - 1), params.RingQ(), groupDigits(q, digitBits)}, nil
}

func groupDigits(q []uint64, digitBits float64) (digits []span) {
	for first := 0; first < len(q); first += digits[len(digits)-1].count {
		count := 1
		if first+1 < len(q) && modulusBits(q[first:first+2]) <= min(digitBits, maxLiftBits) {
			count = 2
		}
		digits = append(digits, span{first, count})
	}
	return digits
}

// digitsAt returns the digits of a ciphertext at this level.
func (s *scheme) digitsAt(level int) (digits []span) {
	for _, digit := range s.digits {
		if digit.first <= level {
			digits = append(digits, span{digit.first, min(digit.count, level+1-digit.first)})
		}
	}
	return digits
}

func (s *scheme) info(name string) Info {
	primes := s.pq.ModuliChain()
	return Info{
		RingDegree: s.q.N(), ModulusBits: modulusBits(primes),
		Parameters: fmt.Sprintf("%s N=%d Q=%d P=%d digits=%d", name, s.q.N(), primes[1:], primes[0], len(s.digits)),
	}
}

// choosePrimes returns, for each size, the nearest unused prime that is 1 modulo root.
// Primes just below a power of two are preferred, since they fill their bits on the wire.
func choosePrimes(root int, sizes []int) []uint64 {
	var primes []uint64
	step := uint64(root)
	usable := func(candidate uint64) bool { return ring.IsPrime(candidate) && !slices.Contains(primes, candidate) }
	for _, size := range sizes {
		target := uint64(1) << size
		candidate := target - step + 1
		for candidate > max(target/2, step) && !usable(candidate) {
			candidate -= step
		}
		if candidate <= max(target/2, step) {
			for candidate = max(target, step) + 1; !usable(candidate); {
				candidate += step
			}
		}
		primes = append(primes, candidate)
	}
	return primes
}

// encoder turns vectors into plaintexts and back, for one goroutine.
type encoder struct {
	*scheme
	fft   *ckks.Encoder
	slots []complex128
}

func (s *scheme) newEncoder() *encoder {
	return &encoder{s, ckks.NewEncoder(s.params, 53), make([]complex128, s.params.MaxSlots())}
}

// coefficientsFor counts the non-zero coefficients of a vector repeated with this period.
func (s *scheme) coefficientsFor(period int) int { return period * s.q.N() / s.params.MaxSlots() }

// addEncoded adds values times scale to the coefficients of poly. The length of values
// is a power of two. Lattigo's Encode would allocate big integers for each coefficient.
func (e *encoder) addEncoded(poly ring.Poly, values []float64, scale float64) {
	slots := e.slots[:len(values)]
	for i, value := range values {
		slots[i] = complex(value, 0)
	}
	must(e.fft.IFFT(slots, log2(len(slots))))
	count := e.coefficientsFor(len(slots))
	gap := poly.N() / count
	for i := range count {
		part := real(slots[i%len(slots)])
		if i >= len(slots) {
			part = imag(slots[i-len(slots)])
		}
		for level, residues := range poly.Coeffs {
			sub := e.q.SubRings[level]
			residues[i*gap] = ring.CRed(residues[i*gap]+roundedResidue(part*scale, sub), sub.Modulus)
		}
	}
}

// roundedResidue returns the nearest integer to value, modulo the ring's prime.
func roundedResidue(value float64, sub *ring.SubRing) uint64 {
	magnitude, shift := math.Abs(value), 0
	for ; magnitude >= 1<<62; shift++ {
		magnitude /= 2
	}
	result := ring.BRedAdd(uint64(magnitude+0.5), sub.Modulus, sub.BRedConstant)
	for range shift {
		result = ring.CRed(2*result, sub.Modulus)
	}
	if value < 0 && result != 0 {
		return sub.Modulus - result
	}
	return result
}

// term encodes values for adding to a ciphertext of this level and scale.
func (e *encoder) term(values []float64, level int, scale float64) ring.Poly {
	poly := e.q.AtLevel(level).NewPoly()
	// The few non-zero coefficients take a short NTT, whose values are then repeated.
	count := max(e.coefficientsFor(len(values)), ring.MinimumRingDegreeForLoopUnrolledNTT)
	short := ring.Poly{Coeffs: make([][]uint64, level+1)}
	for i, residues := range poly.Coeffs {
		short.Coeffs[i] = residues[:count]
	}
	e.addEncoded(short, values, scale)
	rlwe.NTTSparseAndMontgomery(e.q.AtLevel(level), &rlwe.MetaData{
		PlaintextMetaData:  rlwe.PlaintextMetaData{LogDimensions: ring.Dimensions{Cols: log2(count / e.coefficientsFor(1))}},
		CiphertextMetaData: rlwe.CiphertextMetaData{IsNTT: true},
	}, poly)
	return poly
}

// factor encodes values for multiplying a ciphertext, whose scale then grows by scale.
func (e *encoder) factor(values []float64, level int, scale float64) ring.Poly {
	poly := e.term(values, level, scale)
	e.q.AtLevel(level).MForm(poly, poly)
	return poly
}

// decode returns one period of the vector with these non-zero coefficients.
func (e *encoder) decode(coefficients []float64) []float64 {
	period := len(coefficients) * e.params.MaxSlots() / e.q.N()
	slots := e.slots[:period]
	for i := range slots {
		switch {
		case len(coefficients) > period:
			slots[i] = complex(coefficients[i], coefficients[period+i])
		case i > 0: // the conjugate-invariant ring stores half of an antisymmetric polynomial
			slots[i] = complex(coefficients[i], -coefficients[period-i])
		default:
			slots[i] = complex(coefficients[i], 0)
		}
	}
	must(e.fft.FFT(slots, log2(period)))
	values := make([]float64, period)
	for i, slot := range slots {
		values[i] = real(slot)
	}
	return values
}

// log2 rounds up.
func log2(n int) int { return bits.Len(uint(n - 1)) }

func nextPowerOfTwo(n int) int { return 1 << log2(n) }
