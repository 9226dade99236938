package crypto

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"

	"github.com/tuneinsight/lattigo/v5/ring"
)

// Randomness says where a key and its encryption noise come from. The zero value
// is secure: it uses the operating system's generator.
type Randomness struct {
	reproducible bool
	seed         uint64
}

// Reproducible derives the key and all noise from seed, so that a run can be
// repeated bit for bit. It is NOT secure: whoever guesses the seed has the key.
func Reproducible(seed uint64) Randomness { return Randomness{true, seed} }

// Secure reports whether the randomness is unpredictable.
func (r Randomness) Secure() bool { return !r.reproducible }

const seedBytes = 32

func (r Randomness) newStream() stream {
	var seed [seedBytes]byte
	if r.reproducible {
		seed = sha256.Sum256(binary.LittleEndian.AppendUint64([]byte("hvacbridge reproducible key"), r.seed))
	} else {
		rand.Read(seed[:])
	}
	return expandSeed(seed)
}

// stream is the key stream of AES-256 in counter mode.
type stream struct{ cipher.Stream }

func expandSeed(seed [seedBytes]byte) stream {
	block, err := aes.NewCipher(seed[:])
	must(err)
	return stream{cipher.NewCTR(block, make([]byte, aes.BlockSize))}
}

// Read never fails. It lets Lattigo's samplers draw from the stream.
func (s stream) Read(buffer []byte) (int, error) {
	s.fill(buffer)
	return len(buffer), nil
}

func (s stream) fill(buffer []byte) {
	clear(buffer)
	s.XORKeyStream(buffer, buffer)
}

func (s stream) nextSeed() (seed [seedBytes]byte) {
	s.fill(seed[:])
	return seed
}

// uniform fills poly with uniform residues, by rejection. It is part of the wire
// format, since both sides expand a seed with it.
func (s stream) uniform(r *ring.Ring, poly ring.Poly) {
	buffer := make([]byte, 4096)
	for level, residues := range poly.Coeffs[:r.Level()+1] {
		modulus := r.SubRings[level].Modulus
		// Below a multiple of the modulus, a remainder is unbiased.
		limit, reduction := ^uint64(0)/modulus*modulus, r.SubRings[level].BRedConstant
		for filled := 0; filled < len(residues); {
			s.fill(buffer)
			for at := 0; at < len(buffer) && filled < len(residues); at += 8 {
				if draw := binary.LittleEndian.Uint64(buffer[at:]); draw < limit {
					residues[filled] = ring.BRedAdd(draw, modulus, reduction)
					filled++
				}
			}
		}
	}
}

// must guards calls that can fail only through a mistake in this package.
func must(err error) {
	if err != nil {
		panic("crypto: " + err.Error())
	}
}
