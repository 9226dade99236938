package textfile

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Key returns what identifies a column name: its letters and digits in lower case.
// "Dry-bulb (°C)" and "dry_bulb_c" have the same key.
func Key(name string) string {
	return strings.Map(func(char rune) rune {
		if unicode.IsLetter(char) || unicode.IsDigit(char) {
			return unicode.ToLower(char)
		}
		return -1
	}, norm.NFKC.String(name))
}

// Header is a row of column names.
type Header struct {
	Names []string
	// Each index finds columns by a looser spelling than the one before: the name in
	// lower case, its key, and the key of the name without its unit.
	indexes [3]map[string][]int
}

func newHeader(cells []string) *Header {
	h := &Header{Names: slices.Clone(cells)}
	for i := range h.indexes {
		h.indexes[i] = make(map[string][]int, len(cells))
	}
	for column, name := range h.Names {
		// A spreadsheet keeps a name as text by a leading apostrophe.
		name = strings.TrimPrefix(name, "'")
		bare, _ := CutBrackets(name)
		for i, spelling := range [3]string{strings.ToLower(norm.NFC.String(name)), Key(name), Key(bare)} {
			if spelling != "" {
				h.indexes[i][spelling] = append(h.indexes[i][spelling], column)
			}
		}
	}
	return h
}

// Column returns the place of the first of the names that the header has, or -1.
// Letter case, punctuation and a unit in brackets do not matter.
func (h *Header) Column(names ...string) int {
	if columns := h.Columns(names...); len(columns) > 0 {
		return columns[0]
	}
	return -1
}

// Columns is [Header.Column], but returns all the columns that the name fits equally well.
func (h *Header) Columns(names ...string) []int {
	for _, name := range names {
		key := Key(name)
		for i, spelling := range [3]string{strings.ToLower(norm.NFC.String(name)), key, key} {
			if columns := h.indexes[i][spelling]; len(columns) > 0 {
				return columns
			}
		}
	}
	return nil
}

var bracketed = regexp.MustCompile(`\[([^\]]*)\]?|\(([^)]*)\)?|\{([^}]*)\}?|（([^）]*)）?`)

// CutBrackets splits "T [C](Hourly)" into "T" and what each pair of brackets holds.
func CutBrackets(name string) (bare string, inside []string) {
	if strings.IndexAny(name, "([{（") <= 0 {
		return name, nil
	}
	for _, match := range bracketed.FindAllStringSubmatch(name, -1) {
		inside = append(inside, strings.TrimSpace(strings.Join(match[1:], "")))
	}
	return strings.TrimSpace(bracketed.ReplaceAllString(name, "")), inside
}
