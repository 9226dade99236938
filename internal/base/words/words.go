// Package words puts counts, lists and other people's text into messages.
package words

import (
	"fmt"
	"path/filepath"
	"strings"
	"unicode"
)

// Megabyte is in bytes.
const Megabyte = 1e6

// ByteUnit returns the unit in which a count has at most three digits, and its size.
func ByteUnit(count float64) (scale float64, unit string) {
	scale = 1
	for _, unit = range []string{"B", "kB", "MB", "GB"} {
		if count < 999.5*scale {
			return scale, unit
		}
		scale *= 1000
	}
	return scale, "TB"
}

// Bytes returns a count to three digits: "6.42 kB".
func Bytes[Count int | int64](count Count) string {
	scale, unit := ByteUnit(float64(count))
	return fmt.Sprintf("%.3g %s", float64(count)/scale, unit)
}

// Listed joins names. Of a long list it gives only the first so many.
func Listed(names []string, most int) string {
	if len(names) > most+1 {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// Printable keeps text from a socket or a file from forging lines or steering the terminal.
func Printable(text string) string {
	return strings.Map(func(char rune) rune {
		if !unicode.IsGraphic(char) {
			return ' '
		}
		return char
	}, text)
}

// Stem returns a file's name without its folder and its ending.
func Stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }
