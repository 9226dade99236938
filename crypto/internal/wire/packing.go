package wire

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"
)

// Packing stores residues below Modulus as a little-endian bit string, without their lowest
// Dropped bits. A reader puts back half of what they could hold, so x returns as
// x ± 2^(Dropped−1): noise, as from a modulus switch. The last byte is padded with zero bits.
type Packing struct {
	Modulus uint64
	Dropped int
}

const wordBytes = 8

// Width counts the bits that are kept of a residue.
func (p Packing) Width() int { return bits.Len64(p.Modulus-1) - p.Dropped }

// Size counts the bytes of so many residues.
func (p Packing) Size(count int) int { return (count*p.Width() + 7) / 8 }

// Append packs residues at the end of a message.
func (p Packing) Append(message []byte, residues []uint64) []byte {
	start, size := len(message), p.Size(len(residues))
	message = slices.Grow(message, size+wordBytes)
	pack(message[start:start+size+wordBytes], residues, uint(p.Width()), uint(p.Dropped))
	return message[:start+size]
}

// pack writes whole words. Masking a shift's count spares the compiler a check.
func pack(packed []byte, residues []uint64, width, dropped uint) {
	var pending uint64
	var at, filled uint
	for _, residue := range residues {
		value := residue >> (dropped & 63)
		pending |= value << (filled & 63)
		filled += width
		if filled >= 64 {
			binary.LittleEndian.PutUint64(packed[at:at+wordBytes], pending)
			at, filled = at+wordBytes, filled-64
			pending = value >> ((width - filled) & 63)
		}
	}
	binary.LittleEndian.PutUint64(packed[at:], pending)
}

// Residues unpacks a row, and checks each number against the modulus.
func (r *Reader) Residues(p Packing, residues []uint64) {
	packed, width := r.take(p.Size(len(residues))), p.Width()
	largest := unpack(residues, packed, uint(width), uint(p.Dropped))
	if largest >= p.Modulus { // That is rare: the top step may reach past the modulus.
		for i, value := range residues {
			residues[i] = min(value, p.Modulus-1)
		}
	}
	largest = largest >> p.Dropped << p.Dropped
	used := len(residues) * width % 8
	if r.Err == nil && (largest >= p.Modulus || used > 0 && packed[len(packed)-1]>>used != 0) {
		r.Err = fmt.Errorf("%w: a coefficient lies outside its modulus", ErrMalformed)
	}
}

func unpack(values []uint64, packed []byte, width, dropped uint) (largest uint64) {
	mask, half, bit, easy := uint64(1)<<width-1, uint64(1)<<dropped/2, uint(0), 0
	// Most values lie within one word that lies within the bytes.
	if width <= 57 || width == 60 {
		easy = min(len(values), max(0, len(packed)-wordBytes)*8/int(width))
	}
	for i := range values[:easy] {
		at := bit >> 3
		value := binary.LittleEndian.Uint64(packed[at:at+wordBytes])>>(bit&7)&mask<<(dropped&63) | half
		values[i], largest, bit = value, max(largest, value), bit+width
	}
	for i := easy; i < len(values); i++ {
		var window [2 * wordBytes]byte
		copy(window[:], packed[bit>>3:])
		value := (binary.LittleEndian.Uint64(window[:])>>(bit&7)|uint64(window[wordBytes])<<(64-bit&7))&mask<<dropped | half
		values[i], largest, bit = value, max(largest, value), bit+width
	}
	return largest
}
