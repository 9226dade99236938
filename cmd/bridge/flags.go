package main

import (
	"context"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/atomicfile"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/job/bundle"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// shorthands are the flags that each stand for one scenario key.
var shorthands = map[string]struct{ key, usage string }{
	"seed":    {"run.seed", "seed `N` for occupancy and sensor noise, and for everything random in training"},
	"model":   {scenarios.ModelKey, "model `FILE` from bridge train"},
	"weather": {"weather.file", "weather `FILE` in place of the built-in Fresno weather"},
	"label":   {"label", "the `NAME` that bridge compare shows for this run"},
	"cloud":   {"cloud.url", "`URL` of a bridge cloud service, in place of the embedded cloud"},
}

// addScenarioFlags gives a command the argument [SCENARIO], --set, and the named shorthands.
func addScenarioFlags(command *cobra.Command, shorthandNames ...string) {
	if command.Args == nil {
		command.Args = cobra.MaximumNArgs(1)
		command.Long += scenarioHelp()
	}
	command.Flags().StringArray("set", nil, "set a scenario key, as `table.key=value` (repeatable)")
	for _, name := range shorthandNames {
		command.Flags().String(name, "", shorthands[name].usage)
	}
}

// assignmentsOf returns what --set and those of the named shorthands that were given ask for.
func assignmentsOf(command *cobra.Command, shorthandNames ...string) ([]string, error) {
	assignments, err := command.Flags().GetStringArray("set")
	for _, name := range shorthandNames {
		if flag := command.Flags().Lookup(name); flag != nil && flag.Changed {
			// An unset shell variable must not quietly give the default.
			if flag.Value.String() == "" {
				return nil, fault.Inputf("--%s is empty", name)
			}
			assignments = append(assignments, shorthands[name].key+"="+flag.Value.String())
		}
	}
	return assignments, err
}

// loadScenario loads args[0], or the default scenario, with the command's flags applied.
func loadScenario(command *cobra.Command, args []string) (*scenarios.Scenario, error) {
	assignments, err := assignmentsOf(command, slices.Sorted(maps.Keys(shorthands))...)
	if err != nil {
		return nil, err
	}
	name := scenarios.DefaultName
	if len(args) > 0 {
		name = args[0]
	}
	if bundle.Is(name) {
		unpacked, err := bundle.Open(name, bundle.Record)
		if err != nil {
			return nil, err
		}
		name = unpacked.Folder
	}
	command.SetContext(assemble.Repeating(command.Context(), name))
	return assemble.Load(command.Context(), ".", name, nil, assignments...)
}

// onScenario makes a command's work of a function that takes its scenario.
func onScenario(work func(*cobra.Command, *scenarios.Scenario) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		scenario, err := loadScenario(command, args)
		if err != nil {
			return err
		}
		return work(command, scenario)
	}
}

// writeURL tells a waiting program where to connect, if it has named a file.
func writeURL(flag, file, url string) error {
	if file == "" {
		return nil
	}
	if err := atomicfile.Write(file, []byte(url+"\n")); err != nil {
		return fault.Inputf("--%s: %w", flag, err)
	}
	return nil
}

// recordFlags are the flags of the commands that leave a run's record.
type recordFlags struct {
	out          string
	reproducible bool
	json         bool
	stopOnEOF    bool
	external     externalFlags
	live         liveFlag
}

// open starts what the flags put around a run. The caller calls close, also after an error.
func (f *recordFlags) open(
	command *cobra.Command, scenario *scenarios.Scenario, run runner,
) (context.Context, runner, error) {
	ctx := command.Context()
	if f.stopOnEOF {
		ctx = untilEOF(ctx, command.InOrStdin())
	}
	if err := f.external.open(command, scenario); err != nil {
		return nil, nil, err
	}
	show, err := f.live.open(command, scenario)
	return ctx, func(ctx context.Context, s *hvacbridge.Scenario,
		options hvacbridge.RunOptions) (*hvacbridge.Record, error) {
		options.Observe = show
		result, err := f.external.around(run)(ctx, s, options)
		if result != nil {
			f.live.finish("Finished", result, err)
		} else if options.Plant == nil {
			f.live.finish("", nil, err) // With a simulator, this may be the end of a wait for the next.
		}
		return result, err
	}, err
}

func (f *recordFlags) close() {
	f.external.close()
	f.live.close()
}

func (f *recordFlags) add(command *cobra.Command) {
	command.Flags().StringVar(&f.out, "out", "", "`FOLDER` for the record (default: a new one under runs/)")
	command.Flags().BoolVar(&f.reproducible, "reproducible", false,
		"derive keys and encryption noise from the seed: repeatable, and not secure")
	command.Flags().BoolVar(&f.json, "json", false, "print the summary as JSON")
	addStopOnEOF(command, &f.stopOnEOF)
	f.external.add(command)
	f.live.add(command)
}

func addStopOnEOF(command *cobra.Command, flag *bool) {
	command.Flags().BoolVar(flag, "stop-on-eof", false, "stop when standard input closes, for a program that starts the bridge")
}
