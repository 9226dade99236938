// Package usercode starts the controller or trigger that a scenario names by python or command.
// docs/own-method.md is the reference.
package usercode

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/external"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

const (
	// PythonVariable names the interpreter.
	PythonVariable = "HVACBRIDGE_PYTHON"
	// The Python package writes a [report] to the file that this names.
	reportVariable = "HVACBRIDGE_REPORT"
)

// Method is the user's code, running.
type Method struct {
	*external.Program
	// Key is the scenario key that names it. Controls and Triggers tell which parts it plays.
	Key                string
	Controls, Triggers bool

	reportFile string
}

// report is what the Python package leaves when it ends.
type report struct {
	Traceback string `json:"traceback"`
	Reads
}

// Reads tells what Python code has depended on.
type Reads struct {
	// Read holds the SHA-256 of each of the user's files that the code has read, by its path.
	Read map[string]string `json:"read"`
	// Sought holds a hash of the names in each folder that it listed, and "" for each file that it missed.
	Sought map[string]string `json:"sought"`
}

// StartAll starts the scenario's code. A controller and a trigger that name the same share one process.
// The caller closes each method, also after an error.
func StartAll(ctx context.Context, s *scenarios.Scenario, run external.Run, controls, triggers bool) (all []*Method, err error) {
	control, send := s.Controller.Code, s.Trigger.Code
	controls, triggers = controls && control.HasCode(), triggers && send.HasCode()
	start := func(m *Method, table string, code scenarios.Code) {
		if err == nil {
			err = m.start(ctx, table, code, s.Run.Seed, run)
		}
		if err == nil {
			all = append(all, m)
		}
	}
	if controls && triggers && control.Python == send.Python && slices.Equal(listed(control.Command), listed(send.Command)) {
		if control.Parameters, err = joined(control.Parameters, send.Parameters); err == nil {
			start(&Method{Controls: true, Triggers: true}, "controller", control)
		}
		return all, err
	}
	if controls {
		start(&Method{Controls: true}, "controller", control)
	}
	if triggers {
		start(&Method{Triggers: true}, "trigger", send)
	}
	return all, err
}

func listed(list *[]string) []string { return *cmp.Or(list, new([]string)) }

func joined(control, send *map[string]any) (*map[string]any, error) {
	all := map[string]any{}
	maps.Copy(all, *cmp.Or(control, &all))
	for name, value := range *cmp.Or(send, new(map[string]any)) {
		if _, twice := all[name]; twice {
			return nil, fault.Inputf("trigger.parameters.%s: the controller is the same code, and has this parameter too; give it once", name)
		}
		all[name] = value
	}
	return &all, nil
}

// Folder returns where the code runs: beside its Python file, or beside the first file among a command's
// arguments, or else beside its program. It is empty for a command that names no file.
func Folder(code scenarios.Code) string {
	if file, _ := settings.SplitCode(code.Python); file != "" {
		return filepath.Dir(file)
	}
	if words := listed(code.Command); len(words) > 0 {
		for _, word := range append(slices.Clone(words[1:]), words[0]) {
			if filepath.IsAbs(word) && settings.IsFile(word) {
				return filepath.Dir(word)
			}
		}
	}
	return ""
}

func (m *Method) start(ctx context.Context, table string, code scenarios.Code, seed uint64, run external.Run) (err error) {
	m.Key = table + ".command"
	if code.Python != "" {
		m.Key = table + ".python"
	}
	parameters, err := json.Marshal(keepFloats(*cmp.Or(code.Parameters, &map[string]any{})))
	if err != nil {
		return fault.Inputf("%s.parameters: each number must be finite", table)
	}
	process, err := m.command(code)
	if err != nil {
		return fault.Inputf("%s: %w", m.Key, err)
	}
	process.Env = append(process.Environ(), "HVACBRIDGE_PARAMETERS="+string(parameters), fmt.Sprint("HVACBRIDGE_SEED=", seed))
	if m.Program, err = external.Start(ctx, process, run); err == nil {
		return nil
	}
	left := m.takeReport()
	switch {
	case left.Traceback != "":
		return fault.Inputf("%s failed:\n%s", m.Key, left.Traceback)
	case code.Python != "" && strings.Contains(err.Error(), "No module named 'hvacbridge"):
		return fault.Inputf("%s: %s lacks this release of the package hvacbridge; install it with pip, or name another Python in %s",
			m.Key, process.Path, PythonVariable)
	}
	return fmt.Errorf("%s: %w", m.Key, err)
}

// keepFloats keeps 1.0 from becoming 1 in JSON, which Python would take for an integer.
func keepFloats(value any) any {
	switch value := value.(type) {
	case float64:
		if text := fmt.Sprint(value); !strings.ContainsAny(text, ".eIN") {
			return json.Number(text + ".0")
		}
	case []any:
		kept := make([]any, len(value))
		for i, entry := range value {
			kept[i] = keepFloats(entry)
		}
		return kept
	case map[string]any:
		kept := map[string]any{}
		for name, entry := range value {
			kept[name] = keepFloats(entry)
		}
		return kept
	}
	return value
}

func (m *Method) command(code scenarios.Code) (*exec.Cmd, error) {
	file, name := settings.SplitCode(code.Python)
	if file == "" {
		words := listed(code.Command)
		process := exec.Command(words[0], words[1:]...)
		process.Dir = Folder(code)
		return process, nil
	}
	if !settings.IsFile(file) {
		return nil, fmt.Errorf("there is no file %s", file)
	}
	python, err := findPython()
	if err != nil {
		return nil, err
	}
	reportFile, err := os.CreateTemp("", "hvacbridge-*.json")
	if err != nil {
		return nil, err
	}
	m.reportFile = reportFile.Name()
	// Python puts the current folder first, where a signal.py would hide its own.
	arguments := []string{"-c", "import sys; sys.path[:] = filter(None, sys.path); from hvacbridge._worker import main; main()", file, name}
	if m.Controls {
		arguments = append(arguments, "control")
	}
	if m.Triggers {
		arguments = append(arguments, "send")
	}
	process := exec.Command(python, arguments...)
	// The order of a set of texts would otherwise differ from run to run.
	process.Env = append(process.Environ(), reportVariable+"="+m.reportFile, "PYTHONHASHSEED=0", "PYTHONUNBUFFERED=1")
	return process, reportFile.Close()
}

func findPython() (string, error) {
	if named := os.Getenv(PythonVariable); named != "" {
		return named, nil
	}
	// On Windows, python3 is often a link to a shop.
	for _, name := range []string{"python", "python3"} {
		if path, err := exec.LookPath(name); err == nil {
			return path, nil
		}
	}
	return "", errors.New("no Python is on the PATH; install it, or name it in " + PythonVariable)
}

func (m *Method) takeReport() (left report) {
	if m.reportFile != "" {
		data, _ := os.ReadFile(m.reportFile) // A process that was killed leaves none.
		_ = json.Unmarshal(data, &left)
		_ = os.Remove(m.reportFile)
	}
	return left
}

// End ends the method after a run, which failure has stopped unless it is nil. It returns what Python
// code has read, and the run's error with what the method adds to it.
func (m *Method) End(ctx context.Context, failure error) (Reads, error) {
	var outcome external.Outcome
	atFault := m.Failure() != nil && ctx.Err() == nil
	if atFault {
		failure = fmt.Errorf("%s: %w", m.Key, m.Explain(failure))
	}
	if failure != nil {
		outcome.Failure = failure.Error()
	}
	clean := m.Close(outcome)
	left := m.takeReport()
	switch {
	case left.Traceback != "" && (atFault || failure == nil):
		failure = fmt.Errorf("%s failed:\n%s", m.Key, left.Traceback)
	case failure == nil && m.reportFile != "" && left.Read == nil:
		failure = fmt.Errorf("%s: Python did not end properly after the run", m.Key)
	case failure == nil && !clean:
		fault.Warn(ctx, m.Key+": after the run, the program failed or had to be stopped")
	}
	return left.Reads, failure
}
