package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge"
)

func init() { rootCommand.AddCommand(newRunCommand()) }

func newRunCommand() *cobra.Command {
	var flags recordFlags
	command := &cobra.Command{
		Use:   "run [SCENARIO]",
		Short: "Run a scenario on its built-in house, an FMU or an EnergyPlus model",
		Long:  "Run a scenario, print its results and write its record. The default is a July\nin Fresno under encrypted, event-triggered control.",
		Example: `  bridge run
  bridge run office.idf --weather chicago.epw
  bridge run recirculating --seed 7 --out runs/seed7
  bridge run --set controller.kind=pi --set trigger.kind=delta --json`,
		RunE: func(command *cobra.Command, args []string) error {
			scenario, err := loadScenario(command, args)
			if err != nil {
				return err
			}
			result, err := hvacbridge.Run(command.Context(), scenario, hvacbridge.RunOptions{
				Out: flags.out, Reproducible: flags.reproducible, Progress: command.ErrOrStderr(),
			})
			return errors.Join(err, printResult(command, result, flags.json))
		},
	}
	addScenarioFlags(command, "seed", "model", "weather", "cloud")
	flags.add(command)
	return command
}
