package crypto

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"

	"github.com/hvacbridge/hvacbridge/crypto/internal/sample"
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

func (r Randomness) newStream() sample.Stream {
	var seed sample.Seed
	if r.reproducible {
		seed = sha256.Sum256(binary.LittleEndian.AppendUint64([]byte("hvacbridge reproducible key"), r.seed))
	} else {
		rand.Read(seed[:])
	}
	return seed.Expand()
}
