// Package deck reads what a controller needs to know from a TRNSYS input file, and from
// the building file of its Type 56. It passes over all other cards, and checks none.
package deck

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
)

// Deck is an input file with the files that it includes.
type Deck struct {
	Path string
	// Step is the time step as the SIMULATION card has it: a name or a number.
	Step  string
	Units []*Unit
	// Equations holds the constants too, in the deck's order.
	Equations []*Equation
	// Unread names the included files that were not found.
	Unread []string

	byName   map[string]*Equation
	assigned map[int]string
	// labelled holds the air temperatures that Simulation Studio's comments name.
	labelled []Zone
}

// Unit is one component.
type Unit struct {
	Number, Type int
	Name         string
	// Inputs holds each input's source: a name, or an output as "[56,1]".
	Parameters, Inputs, Labels []string
}

// Equation is a named value.
type Equation struct {
	Name, Expression, Comment string
}

// mostIncludes stops a file that includes itself.
const mostIncludes = 1000

// Read reads a deck. Its errors are marked as bad input.
func Read(path string) (*Deck, error) {
	r := &reader{Deck: &Deck{Path: path, byName: map[string]*Equation{}, assigned: map[int]string{}}}
	if err := r.readFile(path); err != nil {
		return nil, err
	}
	if r.Step == "" {
		return nil, fault.Inputf("%s has no SIMULATION card, so it is no whole deck; name the .dck file that TRNSYS runs, which Simulation Studio writes beside its .tpf", path)
	}
	return r.Deck, nil
}

type reader struct {
	*Deck
	files int
	ended bool
	// list takes the next words, until left is 0.
	list     *[]string
	left     int
	isInputs bool
}

var (
	equationLine = regexp.MustCompile(`^([A-Za-z_][^\s=,"]*)\s*=\s*(.*)$`)
	unitLine     = regexp.MustCompile(`(?i)^UNIT\s+(\d+)\s+TYPE\s+(\d+)\s*(.*)$`)
	studioLabel  = regexp.MustCompile(`^(\d+),(\d+)\s*!.*?:\s*\d+- TAIR_(\S+)`)
	word         = regexp.MustCompile(`"[^"]*"|[^\s,"]+`)
	// A source is a unit and its output, or a name.
	sourceWord = regexp.MustCompile(`(\d+)\s*[,\s]\s*(\d+)\b|[^\s,]+`)
)

func (r *reader) readFile(path string) error {
	r.files++
	if r.files > mostIncludes {
		return fault.Inputf("%s: the deck includes more than %d files; does one include itself?", path, mostIncludes)
	}
	// TRNSYS saves in the code page of Windows, and only comments go beyond ASCII.
	text, _, err := textfile.ReadAssuming(path, textfile.SettingsLimit)
	if err != nil {
		return err
	}
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		if r.ended || strings.HasPrefix(line, "*") {
			continue
		}
		if match := studioLabel.FindStringSubmatch(line); match != nil {
			r.labelled = append(r.labelled, Zone{Name: match[3], Temp: output(match[1], match[2])})
		}
		if err := r.readLine(splitComment(line)); err != nil {
			return err
		}
	}
	return nil
}

func splitComment(line string) (card, comment string) {
	for i, char := range line {
		if char == '!' && strings.Count(line[:i], `"`)%2 == 0 {
			return strings.TrimSpace(line[:i]), strings.TrimSpace(line[i+1:])
		}
	}
	return line, ""
}

func (r *reader) readLine(card, comment string) error {
	if match := unitLine.FindStringSubmatch(card); match != nil {
		r.Units, r.left = append(r.Units, &Unit{Number: whole(match[1]), Type: whole(match[2]), Name: match[3]}), 0
		return nil
	}
	if match := equationLine.FindStringSubmatch(card); match != nil {
		equation := &Equation{match[1], match[2], comment}
		r.Equations, r.byName[strings.ToUpper(equation.Name)], r.left = append(r.Equations, equation), equation, 0
		return nil
	}
	if r.left > 0 {
		r.fillList(card)
		return nil
	}
	return r.readKeyword(word.FindAllString(card, -1))
}

func (r *reader) fillList(card string) {
	pattern := word
	if r.isInputs {
		pattern = sourceWord
	}
	for _, match := range pattern.FindAllStringSubmatch(card, r.left) {
		if r.isInputs && match[1] != "" {
			match[0] = output(match[1], match[2])
		}
		*r.list, r.left = append(*r.list, strings.Trim(match[0], `"`)), r.left-1
	}
}

func (r *reader) readKeyword(words []string) error {
	// A keyword may be cut down to its first three letters.
	is := func(keyword string, arguments int) bool {
		return len(words) > arguments && len(words[0]) >= 3 && strings.HasPrefix(keyword, strings.ToUpper(words[0]))
	}
	switch {
	case is("SIMULATION", 3):
		r.Step = words[3]
	case is("ASSIGN", 2):
		r.assigned[r.count(words[2])] = strings.Trim(words[1], `"`)
	case is("INCLUDE", 1):
		if path, found := r.find(strings.Trim(words[1], `"`)); found {
			return r.readFile(path)
		}
		r.Unread = append(r.Unread, strings.Trim(words[1], `"`))
	case is("END", 0):
		r.ended = true
	case len(r.Units) > 0:
		unit := r.Units[len(r.Units)-1]
		for keyword, list := range map[string]*[]string{
			"PARAMETERS": &unit.Parameters, "INPUTS": &unit.Inputs, "LABELS": &unit.Labels,
		} {
			if is(keyword, 1) {
				r.list, r.left, r.isInputs = list, r.count(words[1]), keyword == "INPUTS"
			}
		}
	}
	return nil
}

func whole(digits string) int {
	number, _ := strconv.Atoi(digits) // Too many digits give a number that matches nothing.
	return number
}

func output(unit, number string) string { return fmt.Sprintf("[%d,%d]", whole(unit), whole(number)) }

// count returns the value of a count or of a logical unit, or 0.
func (d *Deck) count(expression string) int {
	if value, known := d.Value(expression); known && value >= 0 && value < 1e6 {
		return int(value)
	}
	return 0
}

// find looks for a file as Windows does, in any case and with backslashes. A path from
// another machine is tried by its last part, beside the deck.
func (d *Deck) find(name string) (path string, found bool) {
	deckName := strings.TrimSuffix(filepath.Base(d.Path), filepath.Ext(d.Path))
	name = strings.NewReplacer(`\`, "/", "***", deckName).Replace(name)
	if isFile(name) && filepath.IsAbs(name) {
		return name, true
	}
	parts := strings.Split(name, "/")
	for _, parts := range [][]string{parts, parts[len(parts)-1:]} {
		path = filepath.Dir(d.Path)
		for _, part := range parts {
			path = filepath.Join(path, cmp.Or(inAnyCase(path, part), part))
		}
		if isFile(path) {
			return path, true
		}
	}
	return name, false
}

func inAnyCase(folder, name string) (actual string) {
	entries, _ := os.ReadDir(folder) // A folder that cannot be read has no such file.
	for _, entry := range entries {
		if strings.EqualFold(entry.Name(), name) && actual != name {
			actual = entry.Name()
		}
	}
	return actual
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
