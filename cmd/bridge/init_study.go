package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/internal/job/study"
)

func newInitStudyCommand() *cobra.Command {
	var from string
	command := &cobra.Command{
		Use:     "study NAME",
		Short:   "Write a built-in study as NAME.toml, to edit",
		Example: "  bridge init study mine --from paper\n  bridge study mine.toml --series periodic",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			text, err := study.Text(from)
			if err != nil {
				return fmt.Errorf("--from: %w", err)
			}
			path := strings.TrimSuffix(args[0], ".toml") + ".toml"
			if words.Stem(path) == "" {
				return fault.Inputf("%q is no name for a study; give one such as mine", args[0])
			}
			if err := createFile(path, text); err != nil {
				return fault.Input(err)
			}
			fmt.Fprintf(command.OutOrStdout(), "Wrote %s. Edit it, and then:\n\n  bridge study \"%s\"\n", path, path)
			return nil
		},
	}
	command.Flags().StringVar(&from, "from", study.DefaultName, "the built-in `STUDY`: "+strings.Join(study.Names(), ", "))
	return command
}
