package settings

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"reflect"
	"strings"
	"unicode"

	"github.com/BurntSushi/toml"

	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
)

const (
	backslashHint = `write a Windows path with forward slashes, or in 'single quotes'`
	commaHint     = "write numbers with a decimal point, as 0.5"
)

// Document is a parsed TOML file.
type Document struct {
	name, folder string
	lines        []string
	table        map[string]any
}

// Read reads and parses a TOML file, whose paths start from its folder.
func Read(path string) (*Document, error) {
	text, assumption, err := textfile.ReadAssuming(path, textfile.SettingsLimit)
	if err != nil {
		return nil, err
	}
	document, err := Parse(path, filepath.Dir(path), text)
	// In East Asian encodings half of a letter can be a backslash or a bracket.
	if broken, ok := errors.AsType[*syntaxError](err); ok && assumption != "" && !isASCII(broken.text) {
		return nil, fmt.Errorf("%s:%d: the file is not UTF-8, and cannot be read as Windows-1252 either (%s); save it as UTF-8",
			path, broken.line, broken.message)
	}
	textfile.Warn(assumption)
	return document, err
}

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(char rune) bool { return char > unicode.MaxASCII })
}

// syntaxError is a line that is not TOML.
type syntaxError struct {
	file          string
	line          int
	text, message string
}

func (e *syntaxError) Error() string {
	return fmt.Sprintf("%s:%d: %s%s", e.file, e.line, e.message, syntaxHint(e.text))
}

// Parse reads TOML text. Errors call the file name; its paths start from folder.
func Parse(name, folder, text string) (*Document, error) {
	document := &Document{name: name, folder: folder, lines: strings.Split(text, "\n")}
	if line := tooDeep(document.lines); line > 0 {
		return nil, fmt.Errorf("%s:%d: keys or brackets nest more than %d deep", name, line, maxDepth)
	}
	_, err := toml.Decode(text, &document.table)
	// Text pasted from a page or a word processor brings no-break spaces.
	if plain := strings.ReplaceAll(text, "\u00a0", " "); err != nil && plain != text {
		return Parse(name, folder, plain)
	}
	if syntax, ok := errors.AsType[toml.ParseError](err); ok {
		line := min(max(syntax.Position.Line, 1), len(document.lines))
		return nil, &syntaxError{name, line, document.lines[line-1], syntax.Message}
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return document, nil
}

// maxDepth is far beyond any real file. The TOML parser recurses once a level.
const maxDepth = 1000

func tooDeep(lines []string) (line int) {
	open := 0
	for i, text := range lines {
		key, _, _ := strings.Cut(text, "=")
		if strings.Count(key, ".") > maxDepth && !strings.Contains(key, ",") {
			return i + 1
		}
		for _, char := range text {
			switch char {
			case '[', '{':
				open++
			case ']', '}':
				open = max(open-1, 0)
			}
			if open > maxDepth {
				return i + 1
			}
		}
	}
	return 0
}

func syntaxHint(line string) string {
	_, value, assigns := strings.Cut(line, "=")
	value = strings.TrimSpace(value)
	switch {
	case strings.ContainsAny(line, "“”‘’„"):
		return `; use straight "quotes"`
	case strings.Contains(value, `\`):
		return "; " + backslashHint
	case decimalComma.MatchString(value) && !strings.Contains(value, "["):
		return "; " + commaHint
	case assigns && value != "" && !strings.ContainsAny(value[:1], `"'[{+-0123456789`):
		return `; text needs "quotes", and true and false are in lower case`
	default:
		return ""
	}
}

// Text returns the file as it was parsed.
func (d *Document) Text() string { return strings.Join(d.lines, "\n") }

// Name returns the one that it was parsed under.
func (d *Document) Name() string { return d.name }

// Value returns the raw value of a top-level key, or nil.
func (d *Document) Value(key string) any {
	for name, value := range d.table {
		if strings.EqualFold(name, key) {
			return value
		}
	}
	return nil
}

// Without returns the document without a top-level key.
func (d *Document) Without(key string) *Document {
	rest := *d
	rest.table = maps.Clone(d.table)
	maps.DeleteFunc(rest.table, func(name string, _ any) bool { return strings.EqualFold(name, key) })
	return &rest
}

// Apply sets the document's values in the struct that target points to.
func (d *Document) Apply(target any) error {
	root := reflect.ValueOf(target).Elem()
	return Origins{Document: d}.Locate(binder{d.folder, root}.bind(Field{Value: root}, d.table))
}
