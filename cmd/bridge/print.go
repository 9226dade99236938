package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
)

func newTable(output io.Writer) *tabwriter.Writer {
	return tabwriter.NewWriter(output, 0, 0, 3, ' ', 0)
}

func printJSON(output io.Writer, value any) error {
	encoder := json.NewEncoder(output)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// printResult prints a run's results, or nothing when it failed before it had a record.
func printResult(command *cobra.Command, result *hvacbridge.Record, asJSON bool) error {
	if result == nil {
		return nil
	}
	if asJSON {
		printFolder(command.ErrOrStderr(), "", result)
		return printJSON(command.OutOrStdout(), result.Summary)
	}
	summary, scenario, manifest := result.Summary, result.Scenario, result.Manifest
	table := newTable(command.OutOrStdout())
	row := func(label, format string, args ...any) { fmt.Fprintf(table, "  "+label+"\t"+format+"\n", args...) }

	when := scenario.Trigger.Kind + " trigger"
	if manifest.Local {
		when = "acting locally"
	}
	fmt.Fprintf(table, "%s: %s controller, %s, %d scored steps\n\n",
		scenario.Name, scenario.Controller.Kind, when, summary.Steps)
	if !summary.Complete {
		row("INCOMPLETE", "%s", summary.StoppedBecause)
	}
	// With nothing scored, a row of zeros would read as a perfect result.
	if summary.Steps == 0 {
		printFolder(table, "\n", result)
		return table.Flush()
	}
	for _, result := range metrics.Results(summary, manifest.Local) {
		row(result.Label, "%s%s", result.Text, result.Details)
		if result.Parts != "" {
			row("", "%s", result.Parts)
		}
	}
	printEncryption(row, summary, manifest, scenario.Crypto.AllowUnsafe)
	if summary.FallbackSteps > 0 {
		row("Without the cloud", "%d steps", summary.FallbackSteps)
	}
	if summary.WrongAnswers > 0 {
		row("Wrong answers", "%d refused, the first at step %d", summary.WrongAnswers, summary.WrongAnswerSteps[0])
	}
	for _, model := range summary.ProviderModels {
		row("Provider's actor", "%.12s from step %d, unchecked", model.SHA256, model.FromStep)
	}
	if summary.SensorFaultSteps > 0 {
		row("Sensor faults", "%d steps", summary.SensorFaultSteps)
	}
	if warnings := append(metrics.ExplainWarnings(summary.Warnings), summary.CommandWarnings...); len(warnings) > 0 {
		fmt.Fprintf(table, "\nWARNING:\n  %s\n", strings.Join(warnings, "\n  "))
	}
	if len(summary.Violations) > 0 {
		fmt.Fprintf(table, "\nWhy:\n  %s\n", strings.Join(metrics.Explain(summary.Violations), "\n  "))
	}
	printFolder(table, "\n", result)
	return table.Flush()
}

// printFolder writes the line by which the Python package finds the record.
func printFolder(output io.Writer, before string, result *hvacbridge.Record) {
	if result.Folder != "" {
		fmt.Fprintf(output, "%sRecord: %s\n", before, result.Folder)
	}
}

func printEncryption(
	row func(label, format string, args ...any), summary hvacbridge.Summary, manifest hvacbridge.Manifest, unsafe bool,
) {
	switch {
	case manifest.Local:
		row("Encryption", "none: nothing left the building")
	case manifest.Circuit == "none":
		row("Encryption", "none: the controller saw plaintext")
	case unsafe:
		row("Encryption", "CKKS, %s circuit, NOT SECURE (crypto.allow_unsafe)", manifest.Circuit)
	case manifest.Reproducible:
		row("Encryption", "CKKS, %s circuit, NOT SECURE (--reproducible)", manifest.Circuit)
	default:
		row("Encryption", "CKKS, %s circuit", manifest.Circuit)
	}
	if manifest.Circuit != "none" {
		row("Encryption error", "at most %.1e of the range", summary.MaxEncryptionError)
	}
}
