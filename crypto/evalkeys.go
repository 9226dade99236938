package crypto

import "github.com/tuneinsight/lattigo/v5/ring"

// keySpec names one evaluation key. A key for a lower level is smaller.
type keySpec struct {
	rotation int // by so many slots; 0 stands for relinearisation
	level    int
}

// evaluationKey turns a factor of s², or of a rotated s, into a ciphertext under s.
// For each digit it holds an encryption modulo PQ of P times that factor, on the
// digit's primes alone, in NTT and Montgomery form.
type evaluationKey struct {
	digits []ciphertext
	index  []uint64 // the rotation's permutation of NTT values
}

func (s *scheme) setupBytes(specs []keySpec) int {
	size := headerBytes
	for _, spec := range specs {
		size += len(s.digitsAt(spec.level)) * (seedBytes + polyBytes(s.pq.AtLevel(spec.level+1)))
	}
	return size
}

func (s *scheme) rotationIndex(rotation int) []uint64 {
	index, err := ring.AutomorphismNTTIndex(s.q.N(), s.q.NthRoot(), s.params.GaloisElement(rotation))
	must(err)
	return index
}

// evaluationKeys returns the setup message, in which every c1 is a seed.
func (k *slotKey) evaluationKeys(specs []keySpec) []byte {
	message := newMessage(setupMessage, k.setupBytes(specs))
	for _, spec := range specs {
		r, s := k.pq.AtLevel(spec.level+1), k.secret.s
		// A rotation switches first and permutes after, so its key is under s rotated back.
		factor, under := r.NewPoly(), r.NewPoly()
		r.AutomorphismNTTWithIndex(s, k.rotationIndex(-spec.rotation), under)
		r.MulScalar(s, r.SubRings[0].Modulus, factor)
		if spec.rotation == 0 {
			r.MulCoeffsMontgomery(factor, s, factor)
		}
		for _, digit := range k.digitsAt(spec.level) {
			message = k.appendKeyDigit(message, r, digit, factor, under)
		}
	}
	return message
}

func (k *slotKey) appendKeyDigit(message []byte, r *ring.Ring, digit span, factor, under ring.Poly) []byte {
	c0, c1 := r.NewPoly(), r.NewPoly()
	message, uniform := k.secret.appendSeed(message)
	uniform.uniform(r, c1)
	k.secret.noise(r, c0, r.N())
	r.NTT(c0, c0)
	r.MForm(c0, c0)
	r.MulCoeffsMontgomeryThenSub(c1, under, c0)
	for i := digit.first + 1; i <= digit.first+digit.count; i++ {
		r.SubRings[i].Add(c0.Coeffs[i], factor.Coeffs[i], c0.Coeffs[i])
	}
	return appendPoly(message, r, c0)
}

// readEvaluationKeys returns the keys of a setup message by rotation.
func (s *scheme) readEvaluationKeys(setup []byte, specs []keySpec) (map[int]evaluationKey, error) {
	in, err := openMessage(setup, setupMessage, s.setupBytes(specs))
	if err != nil {
		return nil, err
	}
	keys := make(map[int]evaluationKey, len(specs))
	for _, spec := range specs {
		r, key := s.pq.AtLevel(spec.level+1), evaluationKey{index: s.rotationIndex(spec.rotation)}
		for range s.digitsAt(spec.level) {
			digit := s.newCiphertext(r.Level())
			in.seed().uniform(r, digit[1])
			if in.poly(r, digit[0]); in.err != nil {
				return nil, in.err
			}
			key.digits = append(key.digits, digit)
		}
		keys[spec.rotation] = key
	}
	return keys, nil
}
