package settings

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"unicode"
)

// BuiltinPrefix starts the value of a path key that names no file but something
// built into the program.
const BuiltinPrefix = "builtin:"

// PublicPrefix starts the name of a public model or weather file, which the scenario turns into a path.
const PublicPrefix = "public:"

var codeName = regexp.MustCompile(`^(.+\.py):([\pL_][\pL\pN_]*)$`)

// SplitCode divides FILE.py:NAME. Both parts are empty for any other text.
func SplitCode(text string) (file, name string) {
	if parts := codeName.FindStringSubmatch(text); parts != nil {
		return parts[1], parts[2]
	}
	return "", ""
}

// resolvePath makes the file that a key names absolute, as its path tag says.
func (b binder) resolvePath(field Field, text string) (string, error) {
	switch kind := field.Tag.Get("path"); {
	case kind == "" || text == "":
		return text, nil
	case kind == "words":
		if path := b.absolute(text); IsFile(path) {
			return path, nil
		}
		return text, nil
	case strings.ContainsFunc(text, unicode.IsControl):
		return "", Errorf(field.Key, "%q holds a control character; %s", text, backslashHint)
	case kind == "code":
		file, name := SplitCode(text)
		if file == "" {
			return "", Errorf(field.Key, `want a Python file and a function or class in it, such as "mine.py:control", got %q`, text)
		}
		return b.absolute(file) + ":" + name, nil
	case strings.HasPrefix(text, BuiltinPrefix) || strings.HasPrefix(text, PublicPrefix):
		return text, nil
	}
	return b.absolute(text), nil
}

// IsFile reports whether a path leads to a regular file.
func IsFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// absolute also reads a path that was typed on Windows.
func (b binder) absolute(path string) string {
	path = filepath.FromSlash(strings.ReplaceAll(path, `\`, "/"))
	if !filepath.IsAbs(path) {
		path = filepath.Join(b.folder, path)
	}
	if full, err := filepath.Abs(path); err == nil {
		return full
	}
	return path
}

var commandWord = regexp.MustCompile(`"([^"]*)"|(\S+)`)

// splitWords divides a command at its spaces, but for those within double quotes.
func splitWords(command string) []string {
	words := []string{}
	for _, match := range commandWord.FindAllStringSubmatch(command, -1) {
		words = append(words, match[1]+match[2])
	}
	return words
}
