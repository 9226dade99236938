package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/bridge/protocol"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/job/runs"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

func newSimulateCommand() *cobra.Command {
	var address string
	command := &cobra.Command{
		Use:   "simulate [SCENARIO]",
		Short: "Act as the simulator of a bridge that is serving or training",
		Long: `Run the scenario's house or FMU as an outside simulator would, under the control
of "bridge serve". Together they leave the same record as "bridge run".`,
		Example: `  bridge serve --once        (in one terminal)
  bridge simulate            (in another)`,
		RunE: onScenario(func(command *cobra.Command, scenario *scenarios.Scenario) error {
			config, err := assemble.Socket(scenario)
			if err != nil {
				return err
			}
			plant, _, err := assemble.Plant(scenario)
			if err != nil {
				return err
			}
			steps, err := protocol.Simulate(command.Context(), address, config, plant)
			if err == nil {
				fmt.Fprintf(command.OutOrStdout(), "Simulated %d steps. The bridge has the results.\n", steps)
			} else if command.Context().Err() != nil {
				err = runs.ErrInterrupted
			}
			return errors.Join(err, assemble.Close(plant))
		}),
	}
	addScenarioFlags(command, "seed", "weather")
	command.Flags().StringVar(&address, "connect", protocol.DefaultURL,
		"`URL` of the bridge: tcp://HOST:PORT or ws://HOST:PORT")
	return command
}
