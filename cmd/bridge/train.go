package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/job/training"
)

func init() { rootCommand.AddCommand(newTrainCommand()) }

type trainFlags struct {
	out, from                     string
	json, encrypted, reproducible bool
	listen                        listenFlags
}

func newTrainCommand() *cobra.Command {
	var flags trainFlags
	command := &cobra.Command{
		Use:   "train [SCENARIO] --out FILE",
		Short: "Train the controller, then the trigger",
		Long:  "Train the scenario's controller and then its trigger, from measurements alone.\nAn interrupted training goes on when the same command is given again.",
		Example: `  bridge train --out model.json
  bridge run --model model.json
  bridge train --encrypted --out model.json
  bridge train deck/scenario.toml --listen tcp://127.0.0.1:3157 --out deck/model.json`,
		RunE: func(command *cobra.Command, args []string) error { return train(command, args, flags) },
	}
	addScenarioFlags(command, "seed", "weather", "model", "cloud")
	command.Flags().StringVar(&flags.out, "out", "model.json", "the model `FILE` to write")
	command.Flags().StringVar(&flags.from, "from", "", "train the actor from the logged trace in `FILE`, in place of exploring")
	flags.listen.add(command, "")
	command.Flags().BoolVar(&flags.encrypted, "encrypted", false, "have the cloud train the actor on encrypted measurements")
	command.Flags().BoolVar(&flags.reproducible, "reproducible", false, "with --encrypted, derive the key and its noise from the seed: repeatable, and not secure")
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
	var trainer *cloud.Trainer
	if flags.encrypted {
		if err := training.RequireActor(scenario); err != nil {
			return err
		}
		if trainer, err = assemble.Trainer(ctx, scenario, assemble.Options{Reproducible: flags.reproducible}); err != nil {
			return err
		}
		defer trainer.Close()
		job.Provider = trainer
	} else if command.Flags().Changed("cloud") {
		return fault.Inputf("a cloud takes no plaintext; add --encrypted, or leave out --cloud to train here")
	}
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
	return printTraining(command.OutOrStdout(), flags, time.Since(began).Seconds(), trainer)
}

// printTraining takes a nil trainer after a plaintext training.
func printTraining(out io.Writer, flags trainFlags, seconds float64, trainer *cloud.Trainer) error {
	outcome, exchanged := map[string]any{"model": flags.out, "seconds": seconds, "encrypted": trainer != nil}, ""
	if trainer != nil {
		traffic := trainer.Traffic()
		outcome["bytes_up"], outcome["bytes_down"], outcome["setup_bytes"] = traffic.Up, traffic.Down, traffic.Setup
		exchanged = fmt.Sprintf(", on ciphertext: %.0f MB up, %.0f MB down", float64(traffic.Up)/megabyte, float64(traffic.Down)/megabyte)
	}
	if flags.json {
		return printJSON(out, outcome)
	}
	fmt.Fprintf(out, "Trained in %.1f s%s. Model: %s\n", seconds, exchanged, flags.out)
	return nil
}
