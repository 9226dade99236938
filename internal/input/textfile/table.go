package textfile

import (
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
	units []string
	// Each index finds columns by a looser spelling than the one before: the name in
	// lower case, its key, and the key of the name without its unit.
	indexes [3]map[string][]int
}

func newHeader(cells []string) *Header {
	h := &Header{Names: slices.Clone(cells), units: make([]string, len(cells))}
	for i := range h.indexes {
		h.indexes[i] = make(map[string][]int, len(cells))
	}
	for column, name := range h.Names {
		// A spreadsheet keeps a name as text by a leading apostrophe.
		name = strings.TrimPrefix(name, "'")
		bare := name
		if open := strings.LastIndexAny(name, "([（"); open > 0 {
			bare, h.units[column] = name[:open], Key(name[open:])
		}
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
	if columns := h.matches(names); len(columns) > 0 {
		return columns[0]
	}
	return -1
}

func (h *Header) matches(names []string) []int {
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

// Unit returns the [Key] of a column's unit, from the brackets after its name or
// from a row of units under the header, or "".
func (h *Header) Unit(column int) string {
	if column < 0 || column >= len(h.units) {
		return ""
	}
	return h.units[column]
}

// Table is rows under a header. Beyond what [Rows] passes over, it leaves out a row
// of units, repeats of the header, and totals at the end.
type Table struct {
	*Rows
	*Header
	// rowLabels marks a table from R, whose rows start with a label that has no name.
	rowLabels bool
	// A spreadsheet pads the header over columns that have no name.
	headerWidth int
	err         error
}

// FindTable returns the table under the first row that isHeader accepts, before its
// first row of data, or nil where there is none near the top of the text.
func FindTable(name, text string, isHeader func(*Header) bool) *Table {
	rows := FindRows(name, text, func(cells []string) bool { return isHeader(newHeader(cells)) })
	if rows == nil {
		return nil
	}
	t := &Table{Rows: rows, Header: newHeader(rows.Cells), headerWidth: rows.width}
	first := rows.Fork()
	if first.Next() && !slices.ContainsFunc(first.Cells, startsWithDigit) {
		for column := range t.units {
			if unit := Key(first.Cell(column)); unit != "" {
				t.units[column] = unit
			}
		}
		t.Rows.Next()
		first.Next()
	}
	t.rowLabels = len(first.Cells) == len(t.Names)+1 && first.quotedStart && strings.Trim(first.Cells[0], "0123456789") == ""
	return t
}

func startsWithDigit(cell string) bool {
	digits := strings.TrimLeft(cell, "-+.,(−")
	return digits != "" && unicode.IsDigit([]rune(digits[:min(len(digits), 4)])[0])
}

// Fork returns a table that goes on from here without moving t.
func (t *Table) Fork() *Table {
	fork := *t
	fork.Rows = t.Rows.Fork()
	return &fork
}

// Only is [Header.Column], but refuses a name that stands over several columns.
func (t *Table) Only(names ...string) (int, error) {
	if columns := t.matches(names); len(columns) > 1 {
		return -1, t.Errorf("columns %d and %d are both named %q; rename or remove one", columns[0]+1, columns[1]+1, t.Names[columns[0]])
	}
	return t.Column(names...), nil
}

// Next moves to the next row of data. After it returns false, check [Table.Err].
func (t *Table) Next() bool {
	for t.err == nil && t.Rows.Next() {
		if slices.Equal(t.Cells, t.Names) || t.atTotals() {
			continue
		}
		if t.rowLabels {
			t.Cells = slices.Delete(t.Cells, 0, 1)
		}
		if len(t.Cells) <= len(t.Names) || t.width <= t.headerWidth {
			return true
		}
		t.err = t.Errorf("the row has %d cells and the header %d; name every column, and save decimal commas with semicolons between the cells",
			len(t.Cells), len(t.Names))
	}
	return false
}

// Err returns what ended the rows early, or nil.
func (t *Table) Err() error { return t.err }

var totalWords = []string{"total", "totals", "grandtotal", "sum", "summe", "mean", "average", "min", "max"}

// atTotals reports whether this row and the few after it sum the table up.
func (t *Table) atTotals() bool {
	isTotal := func(r *Rows) bool {
		return !startsWithDigit(r.Cells[0]) && slices.Contains(totalWords, Key(r.Cells[0]))
	}
	if !isTotal(t.Rows) {
		return false
	}
	rest := t.Rows.Fork()
	for range totalWords {
		if !rest.Next() {
			return true
		}
		if !isTotal(rest) {
			break
		}
	}
	return false
}

// Number is [Rows.Number], with the column's name in its errors.
func (t *Table) Number(column int) (float64, error) {
	value, err := t.number(t.Cell(column))
	if err != nil {
		return 0, t.Errorf("%s: %w", Shorten(t.Names[column]), err)
	}
	return value, nil
}
