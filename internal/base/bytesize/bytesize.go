// Package bytesize words counts of bytes, in powers of 1000.
package bytesize

import "fmt"

// Megabyte is in bytes.
const Megabyte = 1e6

// Unit returns the unit in which a count has at most three digits, and its size.
func Unit(count float64) (scale float64, unit string) {
	scale = 1
	for _, unit = range []string{"B", "kB", "MB", "GB"} {
		if count < 999.5*scale {
			return scale, unit
		}
		scale *= 1000
	}
	return scale, "TB"
}

// Text returns a count to three digits: "6.42 kB".
func Text[Count int | int64](count Count) string {
	scale, unit := Unit(float64(count))
	return fmt.Sprintf("%.3g %s", float64(count)/scale, unit)
}
