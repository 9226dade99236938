package main

import (
	"cmp"
	"context"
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
	listen    listenFlags
}

func newTrainCommand() *cobra.Command {
	var flags trainFlags
	command := &cobra.Command{
		Use:   "train [SCENARIO] --out FILE",
		Short: "Train the controller, then the trigger",
		Long:  "Train the scenario's controller and then its trigger, from measurements alone.\nAn interrupted training goes on when the same command is given again.",
		Example: `  bridge train --out model.json
  bridge run --model model.json
  bridge train deck/scenario.toml --listen tcp://127.0.0.1:3157 --out deck/model.json`,
		RunE: func(command *cobra.Command, args []string) error { return train(command, args, flags) },
	}
	addScenarioFlags(command, "seed", "weather", "model")
	command.Flags().StringVar(&flags.out, "out", "model.json", "the model `FILE` to write")
	command.Flags().StringVar(&flags.from, "from", "", "train the actor from the logged trace in `FILE`, in place of exploring")
	flags.listen.add(command, "")
	command.Flags().BoolVar(&flags.json, "json", false, "print the outcome as JSON")
	return command
}

func train(command *cobra.Command, args []string, flags trainFlags) (err error) {
	for _, name := range []string{"out", "from", "listen"} {
		if flag := command.Flags().Lookup(name); flag.Changed && flag.Value.String() == "" {
			return fault.Inputf("--%s is empty", name)
		}
	}
	scenario, err := loadScenario(command, args)
	if err != nil {
		return err
	}
	job := training.Job{Scenario: scenario, LogFile: flags.from, Out: flags.out, Progress: command.ErrOrStderr()}
	ctx, stop := context.WithCancel(command.Context())
	defer stop()
	if job.Attached = flags.listen.url != ""; job.Attached {
		job.Plant, job.Ready, err = flags.listen.open(command, scenario, stop)
	} else {
		job.Plant, err = assemble.TrainingPlant(scenario)
	}
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, assemble.Close(job.Plant)) }()

	began := time.Now()
	if _, err := training.Train(ctx, job); err != nil {
		return cmp.Or(flags.listen.failure, err)
	}
	seconds := time.Since(began).Seconds()
	if flags.json {
		return printJSON(command.OutOrStdout(), map[string]any{"model": flags.out, "seconds": seconds})
	}
	fmt.Fprintf(command.OutOrStdout(), "Trained in %.1f s. Model: %s\n", seconds, flags.out)
	return nil
}
