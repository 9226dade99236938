package main

import (
	"cmp"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/internal/job/bundle"
	"github.com/hvacbridge/hvacbridge/internal/job/verify"
)

func newVerifyCommand() *cobra.Command {
	var options verify.Options
	var asJSON bool
	command := &cobra.Command{
		Use:   "verify DIR",
		Short: "Replay a recorded run and check it",
		Long: `Check a run's record: the hashes of its files, the plant under the recorded commands,
every decision to send, every command against the controller on plaintext, and the
summary. It names the first step that differs, and then exits with status 1.

DIR may be a file from "bridge bundle". A controller or trigger of the record's own
is never run: its answers are taken as given.`,
		Example: "  bridge run --out runs/july\n  bridge verify runs/july",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			check := verify.Folder
			if bundle.Is(args[0]) {
				check = verify.Bundle
			}
			result, err := check(command.Context(), args[0], options)
			if err != nil {
				return err
			}
			if asJSON {
				return cmp.Or(printJSON(command.OutOrStdout(), result), result.Err())
			}
			return cmp.Or(printVerification(command.OutOrStdout(), result), result.Err())
		},
	}
	command.Flags().StringVar(&options.Inputs, "inputs", "",
		"`FOLDER` that holds the run's weather, occupancy, FMU and EnergyPlus files, if they have moved")
	command.Flags().BoolVar(&options.SkipPlant, "skip-plant", false,
		"take the recorded measurements as given, and check the rest")
	command.Flags().BoolVar(&options.RunFMU, "run-fmu", false,
		"replay the run's FMU, or its EnergyPlus model with its own HVAC; this runs their code, so only for one that you trust")
	command.MarkFlagsMutuallyExclusive("skip-plant", "run-fmu")
	command.Flags().BoolVar(&asJSON, "json", false, "print the result as JSON")
	return command
}

func printVerification(output io.Writer, result *verify.Result) error {
	table := newTable(output)
	for _, check := range result.Checks {
		fmt.Fprintf(table, "  %s\t%s\t%s\n", check.Name, check.Status, check.Detail)
	}
	switch {
	case result.Verified && result.Study:
		fmt.Fprintln(table, "\nThe bundle verifies.")
	case result.Verified && result.Complete:
		fmt.Fprintln(table, "\nThe record verifies.")
	case result.Verified:
		fmt.Fprintf(table, "\nThe run is incomplete. Its %d steps verify.\n", result.Steps)
	}
	return table.Flush()
}
