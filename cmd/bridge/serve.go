package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge"
	"github.com/hvacbridge/hvacbridge/bridge/protocol"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

type serveFlags struct {
	recordFlags
	listen listenFlags
	once   bool
}

func newServeCommand() *cobra.Command {
	var flags serveFlags
	command := &cobra.Command{
		Use:   "serve [SCENARIO]",
		Short: "Control a simulator that attaches to the socket, such as TRNSYS",
		Long: `Wait for a simulator on the socket, and control it as "bridge run" controls the
built-in house. The simulator sets the period, and a longer control step if the
scenario states none. Each simulation gets a record of its own
beneath --out, until Ctrl-C.

To listen beyond loopback, set ` + protocol.TokenVariable + ` on both sides.`,
		Example: `  bridge serve deck/scenario.toml
  bridge serve --listen ws://127.0.0.1:3157 --once --out runs/first`,
		RunE: onScenario(flags.serve),
	}
	addScenarioFlags(command, "seed", "model", "cloud", "label")
	flags.add(command)
	flags.listen.add(command, protocol.DefaultURL)
	command.Flags().BoolVar(&flags.once, "once", false, "exit after one simulation, whose record is --out itself")
	return command
}

func (f *serveFlags) serve(command *cobra.Command, scenario *scenarios.Scenario) error {
	ctx, run, err := f.open(command, scenario, hvacbridge.Run)
	defer f.close()
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	f.listen.fitStep = !scenario.StatesStep()
	server, ready, err := f.listen.open(command, scenario, stop)
	if err != nil {
		return err
	}
	defer server.Close()
	options := hvacbridge.RunOptions{Plant: server, Reproducible: f.reproducible, Progress: command.ErrOrStderr()}
	if f.once {
		options.Out = f.out
	} else if f.out != "" {
		options.Parent = f.out
		if err := os.MkdirAll(f.out, 0o777); err != nil {
			return fault.Inputf("--out cannot hold records: %w", err)
		}
	}
	for {
		var result *hvacbridge.Record
		options.Ready = ready
		// An external program is told the step, so it is Run's caller that starts again for it.
		err := assemble.AtThePlantsStep(scenario, server, &options.Ready, func() (err error) {
			result, err = run(ctx, scenario, options)
			return err
		})
		if result == nil && ctx.Err() != nil {
			return f.listen.failure
		}
		if err != nil {
			server.Abort(fmt.Errorf("the bridge stopped: %w", err))
		}
		err = errors.Join(err, printResult(command, result, f.json))
		if f.once || result == nil || ctx.Err() != nil {
			return err
		}
		if err != nil {
			slog.Error(err.Error())
		}
	}
}
