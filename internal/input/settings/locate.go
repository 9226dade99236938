package settings

import (
	"errors"
	"fmt"
	"strings"

	"github.com/BurntSushi/toml"
)

// Origins is where a struct's values came from.
type Origins struct {
	Document *Document
	// Builtin tells that the document is none of the user's.
	Builtin bool
	// Assignments were applied after the document, by [Set].
	Assignments []string
}

// Locate puts the place where its key was given in front of a [KeyError].
func (o Origins) Locate(err error) error {
	keyError, ok := errors.AsType[*KeyError](err)
	if _, already := errors.AsType[located](err); !ok || already {
		return err
	}
	if placed := o.place(keyError, err); placed.Error() != err.Error() {
		return located{placed}
	}
	return err
}

// located marks an error that has its place, so that it does not get one twice.
type located struct{ error }

func (l located) Unwrap() error { return l.error }

func (o Origins) place(keyError *KeyError, err error) error {
	key := strings.ToLower(keyError.Key)
	for _, assignment := range o.Assignments {
		if assigned, _, _ := strings.Cut(assignment, "="); strings.EqualFold(strings.TrimSpace(assigned), key) {
			return fmt.Errorf("--set %w", err)
		}
	}
	if o.Document == nil {
		return err
	}
	lines := keyLines(o.Document.lines)
	// A key that the file leaves out is blamed on the table that would hold it.
	for ; key != ""; key = key[:max(strings.LastIndex(key, "."), 0)] {
		if line, found := lines[key]; found {
			return fmt.Errorf("%s:%d: %w", o.Document.name, line, err)
		}
	}
	return fmt.Errorf("%s: %w", o.Document.name, err)
}

// States reports whether the document or an assignment gives a dotted key.
func (o Origins) States(key string) bool {
	key = strings.ToLower(key)
	for _, assignment := range o.Assignments {
		assigned, value, _ := strings.Cut(strings.ToLower(assignment), "=")
		assigned = strings.TrimSpace(assigned)
		if _, inTable := keyLines([]string{assigned + "=" + value})[key]; inTable || assigned == key {
			return true
		}
	}
	return o.Document != nil && keyLines(o.Document.lines)[key] > 0
}

// keyLines maps lower-case dotted paths to their first lines. The TOML library
// keeps no position for each table of an array, so this feeds it one statement at
// a time and counts.
func keyLines(lines []string) map[string]int {
	const longestStatement = 1000
	found, arrayLengths, table := map[string]int{}, map[string]int{}, ""
	note := func(parent string, key toml.Key, line int) string {
		for _, part := range key {
			parent = join(parent, strings.ToLower(part))
			if _, seen := found[parent]; !seen {
				found[parent] = line
			}
			if length := arrayLengths[parent]; length > 0 {
				parent = join(parent, length)
			}
		}
		return parent
	}
	for first, last := 0, 0; last < len(lines) && last-first < longestStatement; last++ {
		statement := strings.TrimSpace(strings.Join(lines[first:last+1], "\n"))
		meta, err := toml.Decode(statement, new(map[string]any))
		if err != nil {
			continue
		}
		switch keys := meta.Keys(); {
		case len(keys) == 0:
		case strings.HasPrefix(statement, "[["):
			key := keys[0]
			array := join(note("", key[:len(key)-1], first+1), strings.ToLower(key[len(key)-1]))
			arrayLengths[array]++
			table = note("", key, first+1)
			found[table] = first + 1
		case strings.HasPrefix(statement, "["):
			table = note("", keys[0], first+1)
		default:
			for _, key := range keys {
				note(table, key, first+1)
			}
		}
		first = last + 1
	}
	return found
}
