package main

import (
	"context"
	"errors"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/job/runs"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

type runFlags struct {
	recordFlags
	noRecord, baseline bool
}

func newRunCommand() *cobra.Command {
	var flags runFlags
	command := &cobra.Command{
		Use:   "run [SCENARIO]",
		Short: "Run a scenario on the built-in house, an EnergyPlus model, an FMU or BOPTEST",
		Long:  "Run a scenario, print its results and write its record. The default is a July\nin Fresno under encrypted, event-triggered control.",
		Example: `  bridge run
  bridge run office.idf --weather chicago.epw
  bridge run public:doe-small-office --weather public:chicago
  bridge run heat-pump --baseline --out runs/heat-pump
  bridge run --set controller.kind=pi --set trigger.kind=delta --json`,
		RunE: onScenario(func(command *cobra.Command, scenario *scenarios.Scenario) error {
			plain := runner(hvacbridge.Run)
			if flags.noRecord {
				plain = scoreOnly
			}
			if flags.baseline && assemble.Local(scenario) {
				return fault.Inputf("--baseline runs the thermostat, which is this run's controller already")
			}
			spareMemory(len(scenario.Zones))
			ctx, run, err := flags.open(command, scenario, plain)
			defer flags.close()
			if err != nil {
				return err
			}
			result, err := run(ctx, scenario, hvacbridge.RunOptions{
				Out: flags.out, Reproducible: flags.reproducible, Progress: command.ErrOrStderr(),
			})
			if err == nil && flags.baseline {
				return flags.besideBaseline(ctx, command, plain, result)
			}
			return errors.Join(err, printResult(command, result, flags.json))
		}),
	}
	addScenarioFlags(command, "seed", "model", "weather", "cloud", "label")
	flags.add(command)
	command.Flags().BoolVar(&flags.noRecord, "no-record", false, "print the scores and write nothing")
	command.Flags().BoolVar(&flags.baseline, "baseline", false, "also run the thermostat, and compare the two")
	command.MarkFlagsMutuallyExclusive("no-record", "out")
	return command
}

// spareMemory collects garbage sooner in a large building. Its heap is mostly numbers, which cost the collector nothing.
func spareMemory(zones int) {
	const manyZones, percent = 100, 50
	if zones >= manyZones && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(percent)
	}
}

// scoreOnly is a runner whose record has no folder.
func scoreOnly(ctx context.Context, s *hvacbridge.Scenario, options hvacbridge.RunOptions) (*hvacbridge.Record, error) {
	parts := assemble.Options{Reproducible: options.Reproducible, Controller: options.Controller, Trigger: options.Trigger}
	ctx, warnings := fault.Gather(ctx)
	summary, err := runs.Unrecorded(ctx, s, parts, options.Observe)
	if err != nil && summary.Steps == 0 {
		return nil, err
	}
	manifest := hvacbridge.Manifest{
		Circuit: assemble.Circuit(s), Reproducible: options.Reproducible, Local: assemble.Local(s), Warnings: warnings.All(),
	}
	return &hvacbridge.Record{Scenario: s, Summary: summary, Manifest: manifest}, err
}
