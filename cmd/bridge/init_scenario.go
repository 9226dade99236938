package main

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/internal/base/atomicfile"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

func init() {
	initCommand.AddCommand(&cobra.Command{
		Use:   "scenario DIR",
		Short: "Write a commented scenario.toml to describe your own building",
		Long:  "Write a commented scenario.toml into DIR. It runs as it is, and shows how to\ndescribe zones, façades, constructions and schedules.",
		Args:  cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			path := filepath.Join(args[0], "scenario.toml")
			if err := createFile(path, scenarios.Template()); err != nil {
				return fault.Input(err)
			}
			fmt.Fprintf(command.OutOrStdout(), "Wrote %s. Edit it, or try it as it is:\n\n  bridge run \"%s\"\n", path, path)
			return nil
		},
	})
}

// createFile writes a new file, and the folders that it needs.
func createFile(path, text string) error {
	err := atomicfile.Create(path, []byte(text))
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s already exists and is left as it is; choose another folder", path)
	}
	return err
}
