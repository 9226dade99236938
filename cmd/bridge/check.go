package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/job/commission"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

type checkFlags struct {
	listen listenFlags
	json   bool
}

func newCheckCommand() *cobra.Command {
	var flags checkFlags
	command := &cobra.Command{
		Use:   "check [SCENARIO]",
		Short: "Test that a building model is connected correctly, before you trust its results",
		Long: `Step each zone's actuators or set points for up to four simulated days, and see
whether the right zone responds, the right way, and whether the meters follow.
It prints a line for each finding with its likely cause, and then exits with 1.

With --listen it waits for a simulator: press Run in TRNSYS once.`,
		Example: `  bridge check rooms.toml
  bridge check office.idf --weather chicago.epw --set controller.drives=setpoints
  bridge check deck/scenario.toml --listen tcp://127.0.0.1:3157`,
		RunE: onScenario(flags.check),
	}
	addScenarioFlags(command, "seed", "weather")
	flags.listen.add(command, "")
	command.Flags().BoolVar(&flags.json, "json", false, "print the findings as JSON")
	return command
}

func (f *checkFlags) check(command *cobra.Command, scenario *scenarios.Scenario) (err error) {
	job := commission.Job{Scenario: scenario, Progress: command.ErrOrStderr()}
	var report *commission.Report
	switch {
	case f.listen.url != "":
		report, err = f.checkAttached(command, job)
	case command.Flags().Changed("listen"):
		err = fault.Inputf("--listen is empty")
	case isForSimulator(scenario):
		err = fault.Inputf("this scenario is for a simulator, and the built-in house would be checked in its place; add --listen tcp://127.0.0.1:3157")
	default:
		report, err = commission.Run(command.Context(), job)
	}
	if err != nil {
		return err
	}
	if f.json {
		err = printJSON(command.OutOrStdout(), report)
	} else if report.Print(command.OutOrStdout()); len(report.Findings) == 0 {
		fmt.Fprintln(command.OutOrStdout(), "Nothing wrong was found.")
	}
	if len(report.Findings) > 0 {
		return errors.New("the check has findings; mend them, and run it again")
	}
	return err
}

func (f *checkFlags) checkAttached(command *cobra.Command, job commission.Job) (report *commission.Report, err error) {
	ctx, stop := context.WithCancel(command.Context())
	defer stop()
	f.listen.fitStep = !job.Scenario.StatesStep()
	server, ready, err := f.listen.open(command, job.Scenario, stop)
	if err != nil {
		return nil, err
	}
	defer server.Close()
	ready()
	job.Attached = server
	err = assemble.AtThePlantsStep(job.Scenario, server, &ready, func() (err error) {
		report, err = commission.Run(ctx, job)
		return err
	})
	if err == nil && report.StoppedPlant {
		server.Abort(errors.New("bridge check has seen enough, and has stopped the simulation; its window has the result"))
	} else if err != nil {
		server.Abort(err)
	}
	return report, cmp.Or(f.listen.failure, err)
}

// isForSimulator goes by the wiring, or by the unit that bridge init trnsys writes. A record states that too, but with
// every other key.
func isForSimulator(s *scenarios.Scenario) bool {
	wired := len(s.Simulator.Inputs)+len(s.Simulator.Outputs) > 0 || s.States("simulator.temp_unit") &&
		!s.States("site.outdoor_co2_ppm")
	return wired && s.FMU.File+s.EnergyPlus.File == ""
}
