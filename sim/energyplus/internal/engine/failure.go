package engine

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/child"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

// explain adds what EnergyPlus has logged to the error that ended a run.
func (r *Run) explain(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	log, _ := r.File("eplusout.err")
	expansion, _ := r.File("eplusout.experr")
	quoted := severeLines(string(log))
	if quoted == "" && len(expansion) > 0 {
		quoted = "\n  " + strings.Join(strings.Fields(string(expansion)), " ")
	}
	_, crashed := errors.AsType[*child.CrashError](err)
	if console, _ := r.File(child.ConsoleFile); !crashed && quoted == "" && len(console) > 0 {
		quoted = "; it printed: " + strings.Join(strings.Fields(string(console[max(0, len(console)-400):])), " ")
	}
	if crashed || !strings.HasPrefix(quoted, "\n") {
		return fmt.Errorf("EnergyPlus %s failed: %w%s", r.Version, err, quoted)
	}
	return fault.Inputf("EnergyPlus %s stopped, and eplusout.err says:%s", r.Version, quoted)
}

var logLine = regexp.MustCompile(`^\s*\*\* *(Warning|Severe|Fatal|~~~) *\*\* *(.*)`)

// severeLines returns the first severe errors of a log and its fatal one, with their
// continuations. Each is indented on a new line.
func severeLines(log string) string {
	const mostErrors, mostContinuations, longestLine = 5, 4, 400
	var quoted strings.Builder
	severe, room := 0, 0
	for line := range strings.Lines(log) {
		match := logLine.FindStringSubmatch(line)
		if match == nil {
			room = 0
			continue
		}
		text := fmt.Sprintf("%.*s", longestLine, strings.TrimSpace(match[2]))
		switch level := match[1]; {
		case level == "~~~":
			room--
			if room >= 0 {
				quoted.WriteString("\n    " + text)
			}
		case level == "Fatal" || level == "Severe" && severe < mostErrors:
			quoted.WriteString("\n  " + level + ": " + text)
			severe, room = severe+1, mostContinuations
		case level == "Severe" && severe == mostErrors:
			quoted.WriteString("\n  (more severe errors follow)")
			severe, room = severe+1, 0
		default:
			room = 0
		}
	}
	return quoted.String()
}

// bearsOnControl matches the warnings that an actuator is set twice, that the step was changed, that
// the warm-up did not settle, or that the air or a set point went out of bounds.
var bearsOnControl = regexp.MustCompile(`(?i)Data Exchange API:.*Actuator|Number of TimeSteps.*(less than|Defaulted)|` +
	`did not converge after \d+ warmup|Temperature \((low|high)\) out of bounds|set-?point higher than`)

// Warnings returns the first warnings so far in EnergyPlus's log that bear on our control.
func (r *Run) Warnings() (warnings []string) {
	const most, mostContinuations = 5, 2
	log, _ := r.File("eplusout.err") // A run that goes on without its log has nothing to tell.
	room := 0
	for line := range strings.Lines(string(log)) {
		switch match := logLine.FindStringSubmatch(line); {
		case match != nil && match[1] == "~~~" && room > 0:
			warnings[len(warnings)-1] += " " + strings.TrimSpace(match[2])
			room--
		case match != nil && match[1] != "~~~" && len(warnings) < most && bearsOnControl.MatchString(match[2]):
			warnings, room = append(warnings, "EnergyPlus warns: "+strings.TrimSpace(match[2])), mostContinuations
		default:
			room = 0
		}
	}
	return warnings
}
