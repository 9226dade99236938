package ckks

import (
	"github.com/hvacbridge/hvacbridge/crypto/internal/modular"
	"github.com/hvacbridge/hvacbridge/crypto/internal/span"
	"github.com/hvacbridge/hvacbridge/crypto/internal/wire"
)

// KeySpec names one evaluation key. A key for a lower level is smaller.
type KeySpec struct {
	Rotation int // by so many slots; 0 stands for relinearisation
	Level    int
}

// evaluationKey turns a factor of t = s², or of s under a rotation, into a ciphertext under s.
// For each digit d it holds (e − a·s + P·t·[on d's primes], a) modulo PQ.
type evaluationKey struct {
	digits   [][2]Poly // with compact rows
	rotation modular.Automorphism
}

// montgomery returns 2^64. On the wire, evaluation keys are multiplied by it.
func montgomery(p *modular.Prime) uint64 { return p.Product(1<<32, 1<<32) }

// SetupBytes is the size of the message that holds these keys.
func (s *Scheme) SetupBytes(specs []KeySpec) int {
	size := wire.HeaderBytes
	for _, spec := range specs {
		size += len(s.digits[spec.Level]) * seededBytes(s.pq[:spec.Level+2])
	}
	return size
}

// rotation is X → X^(5^slots), which moves every slot by that many places.
func (s *Scheme) rotation(slots int) modular.Automorphism {
	return s.q[0].Automorphism(s.params.GaloisElement(slots))
}

// EvaluationKeys returns the setup message, in which every a is a seed.
func (k *Key) EvaluationKeys(specs []KeySpec) []byte {
	message := wire.NewMessage(wire.Setup, k.SetupBytes(specs))
	for _, spec := range specs {
		// A rotation switches first and permutes after, so its key is under s rotated back.
		factor, minusUnder, back := k.NewPoly(spec.Level+1), k.NewPoly(spec.Level+1), k.rotation(-spec.Rotation)
		for i, p := range k.pq[:spec.Level+2] {
			p.AddPermuted(minusUnder[i], k.secret.Minus[i], back)
			p.Scale(factor[i], k.secret.Plus[i], k.pq[0].Q%p.Q)
			if spec.Rotation == 0 {
				p.Dot(factor[i], nil, factor[i], k.secret.Plus[i])
			}
		}
		for _, digit := range k.digits[spec.Level] {
			message = k.appendKeyDigit(message, digit, factor, minusUnder)
		}
	}
	return message
}

// owns reports whether prime i of pq belongs to a digit.
func owns(digit span.Span, i int) bool { return i > digit.First && i <= digit.First+digit.Count }

func (k *Key) appendKeyDigit(message []byte, digit span.Span, factor, minusUnder Poly) []byte {
	message, uniform := k.secret.AppendSeed(message)
	k.secret.Noise(k.integers)
	for i, p := range k.pq[:len(factor)] {
		p.ReduceSigned(k.c0, k.integers)
		p.Forward(k.c0, k.c0)
		if owns(digit, i) {
			p.Add(k.c0, k.c0, factor[i])
		}
		p.Scale(k.c0, k.c0, montgomery(p))
		uniform.Uniform(p, k.c1)
		p.Dot(k.c0, k.c0, k.c1, minusUnder[i])
		message = wire.Packing{Modulus: p.Q}.Append(message, k.c0)
	}
	return message
}

// readEvaluationKeys returns the keys of a setup message by rotation.
func (s *Scheme) readEvaluationKeys(setup []byte, specs []KeySpec) (map[int]evaluationKey, error) {
	in, err := wire.Open(setup, wire.Setup, s.SetupBytes(specs))
	if err != nil {
		return nil, err
	}
	keys, read := make(map[int]evaluationKey, len(specs)), s.NewCiphertext(s.top()+1)
	for _, spec := range specs {
		primes, key := s.pq[:spec.Level+2], evaluationKey{rotation: s.rotation(spec.Rotation)}
		for range s.digits[spec.Level] {
			readSeeded(&in, primes, read)
			if in.Err != nil {
				return nil, in.Err
			}
			var digit [2]Poly
			for i, p := range primes {
				for half := range digit {
					p.Scale(read[half][i], read[half][i], p.Reciprocal(montgomery(p)))
					digit[half] = append(digit[half], p.Compact(read[half][i]))
				}
			}
			key.digits = append(key.digits, digit)
		}
		keys[spec.Rotation] = key
	}
	return keys, nil
}
