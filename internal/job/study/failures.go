package study

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

// Failure is a run that ended in an error.
type Failure struct {
	Run   string `json:"run"`
	ID    string `json:"run_id"`
	Error string `json:"error"`

	badInput bool
}

// noteFailures keeps each error in a file, and removes those of the runs that have now succeeded.
func (s store) noteFailures(tried []*run, failed map[string]error) (failures []Failure, err error) {
	for _, r := range tried {
		cause := failed[r.id]
		if cause == nil {
			_ = os.Remove(s.failurePath(r)) // Most have none.
			continue
		}
		failures = append(failures, Failure{r.String(), r.id, cause.Error(), fault.IsInput(cause)})
		if err == nil {
			err = write(s.failurePath(r), fmt.Appendf(nil, "%s: %v\n", r, cause))
		}
	}
	if err != nil {
		err = errors.Join(Outcome{Failures: failures, Runs: len(tried), Folder: string(s)}.Err(), err)
	}
	return failures, err
}

// Err words the failures, or is nil if there are none.
func (o Outcome) Err() error {
	if len(o.Failures) == 0 {
		return nil
	}
	const mostShown = 3
	text := fmt.Sprintf("%d of %d runs failed. Their errors are in %s, and the same command tries them again.",
		len(o.Failures), o.Runs, store(o.Folder).path(failuresFolder))
	var shown []string
	for _, failure := range o.Failures {
		if cause := lastLine(failure.Error); len(shown) < mostShown && !slices.Contains(shown, cause) {
			shown, text = append(shown, cause), text+"\n\n"+failure.Run+": "+failure.Error
		}
	}
	if len(o.Failures) == o.Runs-o.Reused && !slices.ContainsFunc(o.Failures, func(f Failure) bool { return !f.badInput }) {
		return fault.Input(errors.New(text))
	}
	return errors.New(text)
}

// lastLine is where a traceback has its exception.
func lastLine(text string) string { return text[strings.LastIndex(text, "\n")+1:] }
