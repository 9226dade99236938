package textfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

// Spaces is the delimiter of columns that any run of blanks separates.
const Spaces = ' '

const (
	// The row that starts a table is looked for in this many lines and bytes.
	searchedLines = 200
	searchedBytes = 2 << 20
	widestHeader  = 1 << 16 // cells
	widestTitle   = 100
)

// Rows steps through delimited text. It passes over blank rows and # comments.
type Rows struct {
	// Cells holds the current row, trimmed and without empty cells at its end. The
	// slice is reused by Next.
	Cells []string
	// Line is where the current row starts, from 1.
	Line int
	// Above holds the rows that came before the one that was found.
	Above [][]string

	name      string
	delimiter byte
	rest      string
	nextLine  int
	// quotedStart tells whether the row's first cell was in quotes.
	quotedStart bool
	// width counts the row's cells with the empty ones at its end.
	width int
	marks *decimalMarks
}

// NewRows returns the rows of text, before the first. Errors call the file name.
func NewRows(name, text string, delimiter byte) *Rows {
	return &Rows{name: name, delimiter: delimiter, rest: text, nextLine: 1, marks: &decimalMarks{text: text}}
}

// FindRows returns the rows of text, standing on the first one that wanted accepts
// under some delimiter, or nil where there is none near the top.
func FindRows(name, text string, wanted func(cells []string) bool) *Rows {
	var found *Rows
	for _, delimiter := range []byte{'\t', ';', ',', '|'} {
		if rows := NewRows(name, text, delimiter); rows.seek(wanted) && (found == nil || rows.Line < found.Line) {
			found = rows
		}
	}
	// Blanks come last, or a title's words could pass for column names.
	if rows := NewRows(name, text, Spaces); found == nil && rows.seek(wanted) {
		found = rows
	}
	return found
}

func (r *Rows) seek(wanted func(cells []string) bool) bool {
	for r.nextLine <= searchedLines && r.nearTop() && r.split() {
		if len(r.Cells) == 0 {
			continue
		}
		if len(r.Cells) <= widestHeader && wanted(r.Cells) {
			return true
		}
		r.Above = append(r.Above, slices.Clone(r.Cells[:min(len(r.Cells), widestTitle)]))
	}
	return false
}

// nearTop reports whether the next line ends within the part that is searched.
func (r *Rows) nearTop() bool {
	left := searchedBytes - (len(r.marks.text) - len(r.rest))
	return len(r.rest) <= left || left > 0 && strings.Contains(r.rest[:left], "\n")
}

// Fork returns rows that go on from here without moving r.
func (r *Rows) Fork() *Rows {
	fork := *r
	fork.Cells = slices.Clone(r.Cells)
	return &fork
}

// Next moves to the next row that holds something, and reports whether there is one.
func (r *Rows) Next() bool {
	for r.split() {
		if len(r.Cells) == 0 {
			continue
		}
		if first := r.Cells[0]; !strings.HasPrefix(first, "#") || isSpreadsheetError(first) {
			return true
		}
	}
	return false
}

// Cell returns a cell of the current row, or "" where the row or table has none.
func (r *Rows) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// Errorf returns an input error that names the file and the current line.
func (r *Rows) Errorf(format string, args ...any) error {
	return fault.Inputf("%s:%d: %w", r.name, r.Line, fmt.Errorf(format, args...))
}

// maxCells bounds the memory that a line of bare delimiters can take.
const maxCells = 1 << 20

// split reads one row, which a quoted cell can carry over several lines.
func (r *Rows) split() bool {
	if r.rest == "" {
		return false
	}
	r.Cells, r.Line, r.quotedStart = r.Cells[:0], r.nextLine, r.rest[0] == '"'
	for more := true; more; {
		var cell string
		cell, more = r.cutCell()
		if len(r.Cells) < maxCells && (cell != "" || r.delimiter != Spaces) {
			r.Cells = append(r.Cells, cell)
		}
	}
	r.nextLine++
	r.width = len(r.Cells)
	for len(r.Cells) > 0 && r.Cells[len(r.Cells)-1] == "" {
		r.Cells = r.Cells[:len(r.Cells)-1]
	}
	return true
}

func (r *Rows) endsCell(char byte) bool {
	return char == r.delimiter || char == '\n' || char == '\t' && r.delimiter == Spaces
}

// cutCell takes the next cell off the text, and reports whether its row has more.
func (r *Rows) cutCell() (cell string, more bool) {
	text := strings.TrimLeft(r.rest, " ")
	end := r.quotedLength(text)
	if end > 0 {
		cell = strings.ReplaceAll(text[1:strings.LastIndexByte(text[:end], '"')], `""`, `"`)
		r.nextLine += strings.Count(cell, "\n")
	} else {
		for end < len(text) && !r.endsCell(text[end]) {
			end++
		}
		cell = text[:end]
	}
	r.rest = text[min(end+1, len(text)):]
	return strings.TrimSpace(cell), end < len(text) && text[end] != '\n'
}

// quotedLength returns the length of the properly quoted cell that starts text, or
// 0. A stray quote is thus an ordinary letter, and cannot swallow the rows after it.
func (r *Rows) quotedLength(text string) int {
	const longestQuoted = 1 << 12
	if !strings.HasPrefix(text, `"`) {
		return 0
	}
	for i := 1; i < min(len(text), longestQuoted); i++ {
		if text[i] != '"' {
			continue
		}
		i++
		if i < len(text) && text[i] == '"' {
			continue
		}
		for i < len(text) && text[i] == ' ' && r.delimiter != Spaces {
			i++
		}
		if i == len(text) || r.endsCell(text[i]) {
			return i
		}
		break
	}
	return 0
}
