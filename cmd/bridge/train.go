package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/internal/job/training"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
)

type trainFlags struct {
	out, from                     string
	json, encrypted, reproducible bool
	listen                        listenFlags
	live                          liveFlag
}

func newTrainCommand() *cobra.Command {
	var flags trainFlags
	command := &cobra.Command{
		Use:   "train [SCENARIO] --out FILE",
		Short: "Fit the model to one building (seldom needed)",
		Long: `Training seldom improves on the built-in model; try --set trigger.send_cost first.
This fits the model to the scenario's building, from measurements alone, scores old
and new on other days, and keeps the better. An interrupted training goes on when the
same command is given again.`,
		Example: `  bridge train --out model.json
  bridge run --model model.json
  bridge train --encrypted --out model.json
  bridge train deck/scenario.toml --listen tcp://127.0.0.1:3157 --out deck/model.json`,
		RunE: func(command *cobra.Command, args []string) error { return train(command, args, flags) },
	}
	addScenarioFlags(command, "seed", "weather", "model", "cloud")
	command.Flags().StringVar(&flags.out, "out", "model.json", "the model `FILE` to write")
	command.Flags().StringVar(&flags.from, "from", "",
		"train the actor from the logged trace in `FILE`, in place of exploring")
	flags.listen.add(command, "")
	flags.live.add(command)
	command.Flags().BoolVar(&flags.encrypted, "encrypted", false,
		"have the cloud train the actor on encrypted measurements")
	command.Flags().BoolVar(&flags.reproducible, "reproducible", false,
		"with --encrypted, derive the key, the batches and all noise from the seed: repeatable, and not secure")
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
	options := hvacbridge.TrainOptions{
		Out: flags.out, From: flags.from, Encrypted: flags.encrypted, Reproducible: flags.reproducible,
		Progress: command.ErrOrStderr(),
	}
	ctx, stop := context.WithCancel(command.Context())
	defer stop()
	if flags.listen.url != "" {
		if step := training.BegunStep(flags.out); step != 0 && !scenario.StatesStep() {
			scenario.Run.StepS = step
		} else {
			flags.listen.fitStep = !scenario.StatesStep() && flags.from == "" // A log has a step of its own.
		}
		server, ready, openErr := flags.listen.open(command, scenario, stop)
		if openErr != nil {
			return openErr
		}
		defer func() { err = errors.Join(err, server.Close()) }()
		options.Plant, options.Ready = server, ready
	}
	if options.Observe, err = flags.live.open(command, scenario); err != nil {
		return err
	}
	defer flags.live.close()
	began := time.Now()
	trained, err := hvacbridge.Train(ctx, scenario, options)
	flags.live.finish("Training has finished, and the model is "+flags.out+". This was its last simulation.", nil, err)
	if err != nil {
		return cmp.Or(flags.listen.failure, err)
	}
	return printTraining(command.OutOrStdout(), flags, time.Since(began).Seconds(), trained)
}

func printTraining(out io.Writer, flags trainFlags, seconds float64, trained *hvacbridge.Training) error {
	outcome, exchanged := map[string]any{"model": flags.out, "seconds": seconds, "encrypted": flags.encrypted}, ""
	if traffic := trained.Traffic; flags.encrypted {
		outcome["bytes_up"], outcome["bytes_down"], outcome["setup_bytes"] = traffic.Up, traffic.Down, traffic.Setup
		outcome["wrong_answers"] = trained.WrongAnswers
		exchanged = fmt.Sprintf(", on ciphertext: %s up, %s down", words.Bytes(traffic.Up), words.Bytes(traffic.Down))
	}
	if trained.Comparison != nil {
		outcome["comparison"] = trained.Comparison
	}
	if trained.Privacy != nil {
		outcome["privacy"] = trained.Privacy
	}
	if flags.json {
		return printJSON(out, outcome)
	}
	if err := printComparison(out, trained.Comparison); err != nil {
		return err
	}
	if spent := trained.Privacy; spent != nil && spent.Void != "" {
		fmt.Fprintf(out, "No privacy bound holds: %s.\n", spent.Void)
	} else if spent != nil {
		fmt.Fprintf(out, "Privacy spent: epsilon %.3g at delta %g, for %s.\n", spent.Epsilon, spent.Delta, spent.Unit)
	}
	fmt.Fprintf(out, "Trained in %.1f s%s. Model: %s\n", seconds, exchanged, flags.out)
	return nil
}

func printComparison(out io.Writer, comparison *hvacbridge.Comparison) error {
	if comparison == nil {
		return nil
	}
	table := newTable(out)
	rows := []string{"", "old", "new"}
	for _, key := range []string{metrics.Rate, metrics.TempViolation, metrics.CO2Violation, metrics.Energy} {
		m := metrics.Find(key)
		for i, cell := range []string{m.Label, m.Amount(comparison.Old), m.Amount(comparison.New)} {
			rows[i] += "\t" + cell
		}
	}
	fmt.Fprintf(table, "Scored on %s:\n\n  %s\n", comparison.Days, strings.Join(rows, "\n  "))
	verdict := "The old model is kept: the new one is no better."
	if comparison.KeptNew {
		verdict = "The new model is kept."
	}
	fmt.Fprintf(table, "\n%s\n", verdict)
	return table.Flush()
}
