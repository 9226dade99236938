// Package sample draws secret keys, encryption noise and the uniform halves of ciphertexts.
package sample

import (
	"crypto/aes"
	"crypto/cipher"
	"math/bits"
	"slices"
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/hvacbridge/hvacbridge/crypto/internal/modular"
)

// Seed is an AES-256 key.
type Seed [SeedBytes]byte

// SeedBytes is the length of a [Seed].
const SeedBytes = 32

// Stream is the key stream of AES-256 in counter mode, from counter 0.
type Stream struct{ counter cipher.Stream }

// Expand returns the seed's stream.
func (s Seed) Expand() Stream {
	block, err := aes.NewCipher(s[:])
	if err != nil {
		panic(err) // the length is right
	}
	return Stream{cipher.NewCTR(block, zeros[:aes.BlockSize])}
}

// A row of uniform residues uses up whole blocks of the stream.
const blockWords = 512

var zeros [8 * blockWords]byte

// Fill gives the stream's next bytes.
func (s Stream) Fill(buffer []byte) {
	for part := range slices.Chunk(buffer, len(zeros)) {
		s.counter.XORKeyStream(part, zeros[:len(part)])
	}
}

// words gives the stream's next bytes as little-endian words.
func (s Stream) words(words []uint64) {
	s.Fill(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), 8*len(words)))
	if cpu.IsBigEndian {
		for i, word := range words {
			words[i] = bits.ReverseBytes64(word)
		}
	}
}

// Uniform fills a row with uniform residues: the stream's words modulo q, without those from
// the last multiple of q on, which would cause a bias. It is part of the wire format, since
// both sides expand a public seed with it.
func (s Stream) Uniform(p *modular.Prime, row []uint64) {
	limit := ^uint64(0) / p.Q * p.Q
	s.words(row)
	for kept := unbiased(row, limit); len(kept) < len(row); {
		more := make([]uint64, blockWords)
		s.words(more)
		more = unbiased(more, limit)
		kept = append(kept, more[:min(len(more), len(row)-len(kept))]...)
	}
	p.Reduce(row, row)
}

// unbiased deletes the words from limit on. Most rows have none.
func unbiased(words []uint64, limit uint64) []uint64 {
	for rest := words; len(rest) >= 4; rest = rest[4:] {
		if max(rest[0], rest[1], rest[2], rest[3]) >= limit {
			return slices.DeleteFunc(words, func(word uint64) bool { return word >= limit })
		}
	}
	return words
}
