package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/fault"
	"github.com/hvacbridge/hvacbridge/internal/training"
)

func init() { rootCommand.AddCommand(newTrainCommand()) }

type trainFlags struct {
	out, from string
	json      bool
}

func newTrainCommand() *cobra.Command {
	var flags trainFlags
	command := &cobra.Command{
		Use:   "train [SCENARIO] --out FILE",
		Short: "Train the controller, then the trigger",
		Long:  "Train the scenario's controller and then its trigger, from measurements alone.\nAn interrupted training goes on when the same command is given again.",
		Example: `  bridge train --out model.json
  bridge run --model model.json`,
		RunE: func(command *cobra.Command, args []string) error { return train(command, args, flags) },
	}
	addScenarioFlags(command, "seed", "weather", "model")
	command.Flags().StringVar(&flags.out, "out", "model.json", "the model `FILE` to write")
	command.Flags().BoolVar(&flags.json, "json", false, "print the outcome as JSON")
	return command
}

func train(command *cobra.Command, args []string, flags trainFlags) (err error) {
	if flags.out == "" {
		return fault.Inputf("--out is empty")
	}
	scenario, err := loadScenario(command, args)
	if err != nil {
		return err
	}
	job := training.Job{Scenario: scenario, LogFile: flags.from, Out: flags.out, Progress: command.ErrOrStderr()}
	if job.Plant, err = assemble.TrainingPlant(scenario); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, assemble.Close(job.Plant)) }()

	began := time.Now()
	if _, err := training.Train(command.Context(), job); err != nil {
		return err
	}
	seconds := time.Since(began).Seconds()
	if flags.json {
		return printJSON(command.OutOrStdout(), map[string]any{"model": flags.out, "seconds": seconds})
	}
	fmt.Fprintf(command.OutOrStdout(), "Trained in %.1f s. Model: %s\n", seconds, flags.out)
	return nil
}
