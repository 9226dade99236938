package textfile

import (
	"slices"
	"strings"
	"unicode"
)

// Table is rows under a header. Beyond what [Rows] passes over, it leaves out a row
// of units, repeats of the header, and totals, notes or another table at the end.
type Table struct {
	*Rows
	*Header
	// Below holds the notes under the table, once Next has returned false.
	Below [][]string
	// SecondTable is the line at which Next met the header of another table, or 0.
	SecondTable int
	// underHeader holds the rows of words between the header and the data. The first has the units.
	underHeader [][]string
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
	// The words of a comment may be those of a header, over a table that is not divided by blanks.
	if rows.delimiter == Spaces && strings.HasPrefix(rows.Cells[0], "#") {
		if guess := GuessTable(name, text); guess != nil && guess.delimiter != Spaces && len(guess.Names) > 1 {
			return nil
		}
	}
	return newTable(rows)
}

// mostUnderHeader allows for a logger's row of units and its row of methods, such as Avg.
const mostUnderHeader = 2

func newTable(rows *Rows) *Table {
	t := &Table{Rows: rows, Header: newHeader(rows.Cells), headerWidth: rows.width}
	first := rows.Fork()
	for first.Next() && len(t.underHeader) < mostUnderHeader && isWords(first.Cells) {
		if !slices.Equal(first.Cells, t.Names) {
			t.underHeader = append(t.underHeader, slices.Clone(first.Cells))
		}
		t.Rows.Next()
	}
	t.rowLabels = len(first.Cells) == len(t.Names)+1 && first.quotedStart &&
		strings.Trim(first.Cells[0], "0123456789") == ""
	return t
}

// GuessTable returns what looks most like a table, whatever its columns are called, or
// nil. It serves to tell the user what a file holds.
func GuessTable(name, text string) *Table {
	var best *Table
	for _, delimiter := range []byte{'\t', ';', ',', '|', Spaces} {
		if delimiter == Spaces && best != nil && len(best.Names) > 1 {
			break
		}
		rows := NewRows(name, text, delimiter)
		headsData := func(cells []string) bool {
			if !isWords(cells) {
				return false
			}
			t := newTable(rows.Fork())
			// A row of names over one row of values may only describe the site.
			fits := func() bool {
				return !isWords(t.Cells) && (t.width == t.headerWidth || len(t.Cells) == len(cells) || t.rowLabels)
			}
			return t.Rows.Next() && fits() && (!t.Rows.Next() || fits())
		}
		if rows.seek(headsData) && (best == nil || len(rows.Cells) > len(best.Names)) {
			best = newTable(rows)
		}
	}
	return best
}

// UnderName returns a column's cell in the row of units, or "".
func (t *Table) UnderName(column int) string {
	if len(t.underHeader) == 0 || column < 0 {
		return ""
	}
	units := t.underHeader[0]
	// Between blanks an empty cell leaves no trace. Only the time's is likely to be empty.
	if t.delimiter == Spaces && len(units) == len(t.Names)-1 {
		column--
	}
	if column < 0 || column >= len(units) {
		return ""
	}
	return strings.Trim(units[column], "[]() ")
}

// isWords reports whether a row has neither a number nor a date.
func isWords(cells []string) bool {
	isNumber := func(cell string) bool { return startsWithDigit(cell) && !strings.HasPrefix(cell, "1/h") }
	return !slices.ContainsFunc(cells, isNumber) && !slices.ContainsFunc(cells, separatedDate.MatchString)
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
	if columns := t.Columns(names...); len(columns) > 1 {
		return -1, t.Errorf("columns %d and %d are both named %q; rename or remove one",
			columns[0]+1, columns[1]+1, t.Names[columns[0]])
	}
	return t.Column(names...), nil
}

// Next moves to the next row of data. After it returns false, check [Table.Err].
func (t *Table) Next() bool {
	for t.err == nil && t.Rows.Next() {
		isThisRow := func(cells []string) bool { return slices.Equal(t.Cells, cells) }
		if isThisRow(t.Names) || slices.ContainsFunc(t.underHeader, isThisRow) || t.isTotal() && t.closingNotes() != nil {
			continue
		}
		if isWords(t.Cells) && t.atEnd() {
			t.rest = ""
			return false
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

// atEnd reports whether this row of words starts another table or the closing notes.
func (t *Table) atEnd() bool {
	if len(t.Cells) > 1 && len(t.Cells) <= widestHeader && newHeader(t.Cells).HasClock() {
		t.SecondTable = t.Line
		return true
	}
	t.Below = t.closingNotes()
	return t.Below != nil
}

// AtNotes reports whether this row and all after it are words alone.
func (r *Rows) AtNotes() bool { return isWords(r.Cells) && r.closingNotes() != nil }

// closingNotes returns nil unless all rows from here on are words or totals.
func (r *Rows) closingNotes() [][]string {
	notes := [][]string{}
	for rest, rows := r.Fork(), 1; rows <= searchedLines && (isWords(rest.Cells) || rest.isTotal()); rows++ {
		if isWords(rest.Cells) {
			notes = append(notes, slices.Clone(rest.Cells))
		}
		if !rest.Next() {
			return notes
		}
	}
	return nil
}

// Err returns what ended the rows early, or nil.
func (t *Table) Err() error { return t.err }

var totalWords = []string{"total", "totals", "grandtotal", "sum", "summe", "mean", "average", "min", "max"}

func (r *Rows) isTotal() bool {
	return !startsWithDigit(r.Cells[0]) && slices.Contains(totalWords, Key(r.Cells[0]))
}

// Number is [Rows.Number], with the column's name in its errors.
func (t *Table) Number(column int) (float64, error) {
	value, err := t.number(t.Cell(column))
	if err != nil {
		return 0, t.Errorf("%s: %w", Shorten(t.Names[column]), err)
	}
	return value, nil
}
