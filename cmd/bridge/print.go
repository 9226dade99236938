package main

import (
	"encoding/json"
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/internal/job/runs"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

func printJSON(output io.Writer, value any) error {
	encoder := json.NewEncoder(output)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// printResult prints a run's results, or nothing when it failed before it had a record.
func printResult(command *cobra.Command, scenario *scenarios.Scenario, result runs.Result, asJSON bool) error {
	if result.Folder == "" {
		return nil
	}
	if asJSON {
		fmt.Fprintln(command.ErrOrStderr(), "Record:", result.Folder)
		return printJSON(command.OutOrStdout(), result.Summary)
	}
	summary := result.Summary
	table := tabwriter.NewWriter(command.OutOrStdout(), 0, 0, 3, ' ', 0)
	row := func(label, format string, args ...any) { fmt.Fprintf(table, "  "+label+"\t"+format+"\n", args...) }

	fmt.Fprintf(table, "%s: %s controller, %s trigger, %d scored steps\n\n", scenario.Name, scenario.Controller.Kind, scenario.Trigger.Kind, summary.Steps)
	if !summary.Complete {
		row("INCOMPLETE", "%s", summary.StoppedBecause)
	}
	// With nothing scored, a row of zeros would read as a perfect result.
	if summary.Steps == 0 {
		fmt.Fprintf(table, "\nRecord: %s\n", result.Folder)
		return table.Flush()
	}
	row("Communication rate", "%.2f %% of steps", summary.CommunicationRatePct)
	row("Temperature violation", "%.2f %% of steps, at worst %.2f K, in all %.2f K·h", summary.TempViolationPct, summary.TempMaxDeviationK, summary.ThermalDiscomfortKH)
	if summary.CO2ViolationPct == nil {
		row("CO2 violation", "not measured")
	} else {
		row("CO2 violation", "%.2f %% of steps, at worst %.0f ppm, in all %.1f ppm·h", *summary.CO2ViolationPct, *summary.CO2MaxDeviationPPM, *summary.CO2DiscomfortPPMH)
	}
	row("Cooling", "%.0f kWh", summary.CoolingKWH)
	row("Traffic", "%s up, %s down, %s to set up", formatBytes(summary.BytesUp), formatBytes(summary.BytesDown), formatBytes(summary.SetupBytes))
	row("Control time", "%.3g ms a send (median)", summary.ControlMSMedian)
	switch {
	case result.Circuit == "none":
		row("Encryption", "none: the controller saw plaintext")
	case result.Reproducible:
		row("Encryption", "CKKS, %s circuit, NOT SECURE (--reproducible)", result.Circuit)
	default:
		row("Encryption", "CKKS, %s circuit", result.Circuit)
	}
	if result.Circuit != "none" {
		row("Encryption error", "at most %.1e of the largest flow", summary.MaxEncryptionError)
	}
	if summary.FallbackSteps > 0 {
		row("Cloud unreachable", "%d steps", summary.FallbackSteps)
	}
	if summary.SensorFaultSteps > 0 {
		row("Sensor faults", "%d steps", summary.SensorFaultSteps)
	}
	if summary.TempViolationPct > 1 && scenario.Controller.Kind == "grhdp" && scenario.Files()[scenarios.ModelKey] == "" {
		fmt.Fprint(table, "\nThe built-in models know only the reference house. bridge train makes one for this scenario.\n")
	}
	fmt.Fprintf(table, "\nRecord: %s\n", result.Folder)
	return table.Flush()
}

func formatBytes(count int64) string {
	size := float64(count)
	for _, unit := range []string{"B", "kB", "MB"} {
		if size < 999.5 {
			return fmt.Sprintf("%.3g %s", size, unit)
		}
		size /= 1000
	}
	return fmt.Sprintf("%.1f GB", size)
}
