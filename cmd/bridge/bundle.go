package main

import (
	"cmp"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/job/bundle"
)

func newBundleCommand() *cobra.Command {
	var out, inputs string
	command := &cobra.Command{
		Use:   "bundle FOLDER",
		Short: "Pack a record or a study with all its inputs, to repeat it elsewhere",
		Long: `Pack the folder of a run or a study into one zip file, with every file that was
read: weather, tariffs, models and your own code. On any machine, "bridge verify",
"bridge run" and "bridge study" take that file as it is.`,
		Example: "  bridge bundle runs/july --out july.zip\n  bridge run july.zip",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			folder, err := filepath.Abs(args[0])
			if err != nil {
				return err
			}
			if out = cmp.Or(out, filepath.Base(folder)+".zip"); !bundle.Is(out) {
				return fault.Inputf("--out %s must end in .zip, by which the other commands know a bundle", out)
			}
			index, err := bundle.Pack(args[0], out, inputs)
			if err != nil {
				return err
			}
			fmt.Fprintf(command.OutOrStdout(), "Packed the %s into %s.\n", index.Kind, out)
			for _, name := range index.Inputs() {
				fmt.Fprintln(command.OutOrStdout(), "  "+name)
			}
			return nil
		},
	}
	command.Flags().StringVar(&out, "out", "", "the zip `FILE` to write (default: the folder's name)")
	command.Flags().StringVar(&inputs, "inputs", "", "`FOLDER` that holds a record's input files, if they have moved")
	return command
}
