package crypto

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
)

// ErrMalformed marks a message of the wrong version, kind or length, or one with
// a number outside its modulus.
var ErrMalformed = errors.New("malformed ciphertext message")

// A message is a version byte, a kind byte, then seeds and packed residues.
const (
	wireVersion = 1
	headerBytes = 2
)

type messageKind byte

const (
	setupMessage   messageKind = 'S'
	requestMessage messageKind = 'Q'
	replyMessage   messageKind = 'R'
)

func newMessage(kind messageKind, size int) []byte {
	return append(make([]byte, 0, size), wireVersion, byte(kind))
}

// packing stores residues below modulus as a little-endian bit string, without
// their lowest dropped bits. Dropping bits adds noise, as a modulus switch does.
// The last byte is padded with zero bits.
type packing struct {
	modulus uint64
	dropped int
}

func (p packing) width() int { return bits.Len64(p.modulus-1) - p.dropped }

func (p packing) size(count int) int { return ceilDiv(count*p.width(), 8) }

func (p packing) append(message []byte, residues []uint64) []byte {
	width := p.width()
	var pending uint64
	filled := 0
	for _, residue := range residues {
		value := residue >> p.dropped
		pending |= value << filled
		if filled += width; filled >= 64 {
			message = binary.LittleEndian.AppendUint64(message, pending)
			filled -= 64
			pending = value >> (width - filled)
		}
	}
	for ; filled > 0; filled -= 8 {
		message = append(message, byte(pending))
		pending >>= 8
	}
	return message
}

// reader consumes a message whose length is already known to be right. After the
// first fault it keeps that error and goes on harmlessly.
type reader struct {
	rest []byte
	err  error
}

func openMessage(message []byte, kind messageKind, size int) (*reader, error) {
	switch {
	case len(message) > 0 && message[0] != wireVersion:
		return nil, fmt.Errorf("%w: format version %d, and this program reads %d", ErrMalformed, message[0], wireVersion)
	case len(message) != size:
		return nil, fmt.Errorf("%w: %d bytes, want %d", ErrMalformed, len(message), size)
	case message[1] != byte(kind):
		return nil, fmt.Errorf("%w: kind %q, want %q", ErrMalformed, message[1], byte(kind))
	}
	return &reader{rest: message[headerBytes:]}, nil
}

func (r *reader) take(count int) []byte {
	taken := r.rest[:count]
	r.rest = r.rest[count:]
	return taken
}

// seed returns the stream that the next seed expands to.
func (r *reader) seed() stream { return expandSeed([seedBytes]byte(r.take(seedBytes))) }

func (r *reader) residues(p packing, residues []uint64) {
	packed, width := r.take(p.size(len(residues))), p.width()
	mask, half := uint64(1)<<width-1, uint64(1)<<p.dropped/2
	var largest uint64
	for i := range residues {
		at, shift := i*width>>3, i*width&7
		value := word(packed, at) >> shift
		if shift+width > 64 {
			value |= uint64(packed[at+8]) << (64 - shift)
		}
		value = value & mask << p.dropped
		largest = max(largest, value)
		residues[i] = min(value+half, p.modulus-1)
	}
	used := len(residues) * width % 8
	if r.err == nil && (largest >= p.modulus || used > 0 && packed[len(packed)-1]>>used != 0) {
		r.err = fmt.Errorf("%w: a coefficient lies outside its modulus", ErrMalformed)
	}
}

// word reads 8 bytes at an offset, as if zeros followed the end.
func word(packed []byte, at int) uint64 {
	if at+8 <= len(packed) {
		return binary.LittleEndian.Uint64(packed[at:])
	}
	var tail [8]byte
	copy(tail[:], packed[at:])
	return binary.LittleEndian.Uint64(tail[:])
}
