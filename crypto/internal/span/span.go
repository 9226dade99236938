// Package span cuts a count of things into runs, such as those that share a ciphertext.
package span

import "math/bits"

// Span is a run of consecutive things.
type Span struct{ First, Count int }

// Split returns runs of this width. The last may be shorter.
func Split(total, width int) []Span {
	all := make([]Span, 0, Count(total, width))
	for first := 0; first < total; first += width {
		all = append(all, Span{first, min(width, total-first)})
	}
	return all
}

// Count is the number of runs that [Split] returns.
func Count(total, width int) int { return (total + width - 1) / width }

// Even returns the least width that needs no more runs than this one.
func Even(total, width int) int { return Count(total, Count(total, width)) }

// Log2 rounds up.
func Log2(n int) int { return bits.Len(uint(n - 1)) }

// PowerOfTwo returns the smallest power of two that holds n things.
func PowerOfTwo(n int) int { return 1 << Log2(n) }
