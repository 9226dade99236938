// Package fault separates errors in what the user supplied (exit status 2) from
// failures while working (exit status 1), words the hints that go with them, and gathers warnings.
package fault

import (
	"errors"
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

// Input marks err as caused by a flag, file or setting. It keeps nil as nil.
func Input(err error) error {
	if err == nil {
		return nil
	}
	return inputError{err}
}

// Inputf formats an error and marks it as [Input] does.
func Inputf(format string, args ...any) error {
	return inputError{fmt.Errorf(format, args...)}
}

// IsInput reports whether err, or an error that it wraps, was marked by [Input].
// A full disk is never the fault of the path that the user named.
func IsInput(err error) bool {
	return errors.As(err, new(inputError)) && !IsFullDisk(err)
}

// Suggest returns `; did you mean "x"?` for the known name nearest to a mistyped
// one, or "" when none is near.
func Suggest(typed string, known []string) string {
	lower := strings.ToLower(typed)
	best, bestDistance := "", max(2, len(typed)/3)+1
	for _, name := range known {
		candidate := strings.ToLower(name)
		distance := levenshtein.ComputeDistance(lower, candidate)
		// A key without its unit, such as "step" for "step_s", is a near miss.
		if len(lower) >= 3 && strings.HasPrefix(candidate, lower) {
			distance = min(distance, 2)
		}
		if distance < bestDistance {
			best, bestDistance = name, distance
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", best)
}
