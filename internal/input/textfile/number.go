package textfile

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

var (
	missingWords = []string{
		"", "-", "--", "---", "?", "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "missing", "unavailable", "unknown",
	}

	plainNumber    = regexp.MustCompile(`^[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?$`)
	numberWithUnit = regexp.MustCompile(`^[-+]?[\d.,]*\d ?(%|°?[CFK]|ppm|cfm|k?W|\pL+\d?/\pL+\d?)$`)
	// One mark before exactly three digits may group thousands or start the decimals.
	eitherWay      = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	commaThousands = regexp.MustCompile(`^[-+]?\d{1,3}(,\d{3})+(\.\d*)?$`)
	pointThousands = regexp.MustCompile(`^[-+]?\d{1,3}(\.\d{3})+(,\d*)?$`)
	spaceThousands = regexp.MustCompile(`^[-+]?\d{1,3}([ '’]\d{3})+([.,]\d*)?$`)
)

// isSpreadsheetError knows #N/A, #DIV/0!, #NAME? and their translations.
func isSpreadsheetError(cell string) bool {
	return strings.HasPrefix(cell, "#") && len(cell) <= 12 && !strings.Contains(cell, " ") &&
		(strings.ContainsAny(cell, "!?") || cell == "#N/A" || cell == "#NV")
}

// Number returns a cell's value. A cell that is absent, empty or marked as missing
// (NA, NaN, #DIV/0! and the like) gives NaN; anything else that is no number, an error.
func (r *Rows) Number(column int) (float64, error) {
	value, err := r.number(r.Cell(column))
	if err != nil {
		return 0, r.Errorf("column %d: %w", column+1, err)
	}
	return value, nil
}

func (r *Rows) number(cell string) (float64, error) {
	// Only where the comma is free to mark decimals can a point mean anything else.
	mayGroup := r.delimiter != ',' && len(cell) > 4 && cell[len(cell)-4] == '.'
	if value, err := strconv.ParseFloat(cell, 64); err == nil && !mayGroup && math.Abs(value) <= math.MaxFloat64 &&
		!strings.ContainsAny(cell, "xX_") {
		return value, nil
	}
	if slices.Contains(missingWords, strings.ToLower(cell)) || isSpreadsheetError(cell) {
		return math.NaN(), nil
	}
	text := tidyNumber(cell)
	if eitherWay.MatchString(text) {
		mark := text[len(text)-4]
		switch decimal := r.marks.decimal(r.delimiter); {
		case decimal == 0 && mark == ',':
			return 0, fmt.Errorf("the comma in %q could mark decimals or thousands; save the file with decimal points and no grouping", cell)
		case decimal == '.' && mark == ',' || decimal == ',' && mark == '.':
			text = text[:len(text)-4] + text[len(text)-3:]
		}
	}
	if value, ok := Decimal(text); ok {
		return value, nil
	}
	if numberWithUnit.MatchString(text) {
		return 0, fmt.Errorf("%q is not a number, but one with a unit; move the unit to the header, or format the column as plain numbers",
			Shorten(cell))
	}
	return 0, fmt.Errorf("%q is not a number; correct it, or leave the cell empty if it is unknown", Shorten(cell))
}

// Decimal reads a number in which a lone point or comma marks the decimals.
func Decimal(cell string) (float64, bool) {
	text := tidyNumber(cell)
	if !plainNumber.MatchString(text) {
		return 0, false
	}
	value, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return value, err == nil
}

// tidyNumber undoes typography, accountants' negatives and grouping that is beyond doubt.
func tidyNumber(cell string) string {
	text := strings.TrimSpace(strings.ReplaceAll(norm.NFKC.String(cell), "−", "-"))
	if inner, ok := strings.CutPrefix(text, "("); ok && strings.HasSuffix(inner, ")") {
		text = "-" + inner[:len(inner)-1]
	} else if digits, ok := strings.CutSuffix(text, "-"); ok {
		text = "-" + digits
	}
	drop := func(marks string) string {
		return strings.Map(func(char rune) rune {
			if strings.ContainsRune(marks, char) {
				return -1
			}
			return char
		}, text)
	}
	switch {
	case plainNumber.MatchString(text):
		return text
	case commaThousands.MatchString(text):
		return drop(",")
	case pointThousands.MatchString(text):
		return drop(".")
	case spaceThousands.MatchString(text):
		return drop(" '’")
	default:
		return text
	}
}

// decimalMarks finds out, when a cell first leaves it open, how a file marks decimals.
type decimalMarks struct {
	text    string
	scanned bool
	mark    byte
}

// bothMarks is the finding for a file that uses points and commas for decimals.
const bothMarks = '*'

// decimal returns '.', ',', bothMarks, or 0 where no cell settles it.
func (m *decimalMarks) decimal(delimiter byte) byte {
	const scannedCells = 200000
	if m.scanned {
		return m.mark
	}
	m.scanned = true
	for rows, cells := NewRows("", m.text, delimiter), 0; cells < scannedCells && rows.Next(); cells += len(rows.Cells) {
		for _, cell := range rows.Cells {
			mark := provenMark(cell)
			if mark != 0 && m.mark != 0 && mark != m.mark {
				mark = bothMarks
			}
			if mark != 0 {
				m.mark = mark
			}
		}
	}
	return m.mark
}

// provenMark returns the decimal mark of a number that can be read in one way only, or 0.
func provenMark(cell string) byte {
	if !strings.ContainsAny(cell, ".,") {
		return 0
	}
	text := tidyNumber(cell)
	at := strings.IndexAny(text, ".,")
	if at < 0 || !plainNumber.MatchString(text) || eitherWay.MatchString(text) {
		return 0
	}
	return text[at]
}

// Shorten cuts text from a file to a length that suits a message.
func Shorten(text string) string {
	const longest = 60
	if len(text) <= longest {
		return text
	}
	return strings.ToValidUTF8(text[:longest], "") + "…"
}
