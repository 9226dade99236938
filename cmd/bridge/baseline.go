package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/job/compare"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
)

// besideBaseline runs the thermostat on a finished run's scenario, and prints both. Its record and
// the page that compares them go into the run's folder.
func (f *runFlags) besideBaseline(ctx context.Context, command *cobra.Command, run runner, result *hvacbridge.Record) error {
	const thermostat = "thermostat"
	scenario, options := new(*result.Scenario), hvacbridge.RunOptions{Progress: command.ErrOrStderr()}
	scenario.Label, scenario.Controller.Kind, scenario.Cloud.URL = thermostat, thermostat, ""
	if result.Scenario.Label == thermostat {
		scenario.Label = "baseline"
	}
	page := ""
	if result.Folder != "" {
		options.Out, page = filepath.Join(result.Folder, "baseline"), filepath.Join(result.Folder, "comparison.html")
	}
	baseline, err := run(assemble.Accompanying(ctx), scenario, options)
	if err == nil && page != "" {
		var both *compare.Comparison
		if both, err = compare.Open([]string{baseline.Folder, result.Folder}); err == nil {
			both.Runs[1].Label = cmp.Or(result.Scenario.Label, "this run")
			err = both.WritePage(page)
		}
	}
	if err != nil {
		return errors.Join(printResult(command, result, f.json), fmt.Errorf("--baseline: %w", err))
	}
	if f.json {
		printFolder(command.ErrOrStderr(), "", result)
		return printJSON(command.OutOrStdout(), map[string]any{"run": result.Summary, "baseline": baseline.Summary})
	}
	if err := printResult(command, result, false); err != nil {
		return err
	}
	scored := func(r *hvacbridge.Record) *record.Record {
		return &record.Record{Manifest: r.Manifest, Summary: r.Summary, Scenario: r.Scenario}
	}
	fmt.Fprintln(command.OutOrStdout())
	labels := []string{scenario.Label, cmp.Or(result.Scenario.Label, "this run")}
	return printSideBySide(command.OutOrStdout(), compare.OfScores(labels, scored(baseline), scored(result)), page)
}
