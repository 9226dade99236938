package settings

import (
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/BurntSushi/toml"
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
		return nil, fmt.Errorf("%s:%d: %s%s", name, line, syntax.Message, syntaxHint(document.lines[line-1]))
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

// Value returns the raw value of a top-level key, or nil.
func (d *Document) Value(key string) any {
	for name, value := range d.table {
		if strings.EqualFold(name, key) {
			return value
		}
	}
	return nil
}

// Apply sets the document's values in the struct that target points to.
func (d *Document) Apply(target any) error {
	root := reflect.ValueOf(target).Elem()
	return Origins{Document: d}.Locate(binder{d.folder, root}.bind(Field{Value: root}, d.table))
}
