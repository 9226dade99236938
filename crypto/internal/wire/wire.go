// Package wire is the format of the messages between the two sides of a circuit.
//
// A message is a version byte, a kind byte, then seeds and packed residues. Its length follows
// from the circuit and is checked first, so no input can ask for memory. Bytes from outside
// never reach Lattigo's own decoders, which can be made to exhaust it.
package wire

import (
	"errors"
	"fmt"

	"github.com/hvacbridge/hvacbridge/crypto/internal/sample"
)

// ErrMalformed marks a message that no honest side would send.
var ErrMalformed = errors.New("malformed ciphertext message")

// A message's header.
const (
	Version     = 1
	HeaderBytes = 2
)

// Kind says what a message holds.
type Kind byte

// The kinds of message.
const (
	Setup   Kind = 'S'
	Request Kind = 'Q'
	Reply   Kind = 'R'
)

// NewMessage returns a header with room for a message of this size.
func NewMessage(kind Kind, size int) []byte {
	return append(make([]byte, 0, size+wordBytes), Version, byte(kind))
}

// Reader consumes a message whose length is already known to be right.
type Reader struct {
	rest []byte
	// Err is the first fault. After it, reading goes on harmlessly.
	Err error
}

// Open checks a message's version, size and kind.
func Open(message []byte, kind Kind, size int) (Reader, error) {
	switch {
	case len(message) > 0 && message[0] != Version:
		return Reader{}, fmt.Errorf("%w: format version %d, and this program reads %d", ErrMalformed, message[0], Version)
	case len(message) != size:
		return Reader{}, fmt.Errorf("%w: %d bytes, want %d", ErrMalformed, len(message), size)
	case message[1] != byte(kind):
		return Reader{}, fmt.Errorf("%w: kind %q, want %q", ErrMalformed, message[1], byte(kind))
	}
	return Reader{rest: message[HeaderBytes:]}, nil
}

func (r *Reader) take(count int) []byte {
	taken := r.rest[:count]
	r.rest = r.rest[count:]
	return taken
}

// Seed returns the stream that the next seed expands to.
func (r *Reader) Seed() sample.Stream { return sample.Seed(r.take(sample.SeedBytes)).Expand() }
