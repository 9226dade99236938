package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge"
	"github.com/hvacbridge/hvacbridge/internal/base/bytesize"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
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
	if !flags.encrypted && command.Flags().Changed("cloud") {
		return fault.Inputf("a cloud takes no plaintext; add --encrypted, or leave out --cloud to train here")
	}
	options := hvacbridge.TrainOptions{Out: flags.out, From: flags.from, Encrypted: flags.encrypted, Reproducible: flags.reproducible, Progress: command.ErrOrStderr()}
	ctx, stop := context.WithCancel(command.Context())
	defer stop()
	if flags.listen.url != "" {
		server, ready, openErr := flags.listen.open(command, scenario, stop)
		if openErr != nil {
			return openErr
		}
		defer func() { err = errors.Join(err, server.Close()) }()
		options.Plant, options.Ready = server, ready
	}
	began := time.Now()
	trained, err := hvacbridge.Train(ctx, scenario, options)
	if err != nil {
		return cmp.Or(flags.listen.failure, err)
	}
	return printTraining(command.OutOrStdout(), flags, time.Since(began).Seconds(), trained)
}

func printTraining(out io.Writer, flags trainFlags, seconds float64, trained *hvacbridge.Training) error {
	outcome, exchanged := map[string]any{"model": flags.out, "seconds": seconds, "encrypted": flags.encrypted}, ""
	if traffic := trained.Traffic; flags.encrypted {
		outcome["bytes_up"], outcome["bytes_down"], outcome["setup_bytes"] = traffic.Up, traffic.Down, traffic.Setup
		exchanged = fmt.Sprintf(", on ciphertext: %s up, %s down", bytesize.Text(traffic.Up), bytesize.Text(traffic.Down))
	}
	if flags.json {
		return printJSON(out, outcome)
	}
	fmt.Fprintf(out, "Trained in %.1f s%s. Model: %s\n", seconds, exchanged, flags.out)
	return nil
}
