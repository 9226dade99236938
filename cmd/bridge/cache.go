package main

import (
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/internal/base/diskcache"
)

func newCacheCommand() *cobra.Command {
	var empty bool
	command := &cobra.Command{
		Use:   "cache",
		Short: "Show or clear the cache of prepared EnergyPlus models",
		Long: "Show the folder that keeps each EnergyPlus model's conversion, bands and sizes.\n" +
			diskcache.Variable + " names another folder, or is off.",
		Example: "  bridge cache --clear",
		Args:    cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if diskcache.Folder() == "" {
				fmt.Fprintln(command.OutOrStdout(), "There is no cache.")
				return nil
			}
			kept := int64(math.MaxInt64)
			if empty {
				kept = 0
			}
			left, err := diskcache.Trim(kept)
			fmt.Fprintf(command.OutOrStdout(), "%s: %.1f MB\n", diskcache.Folder(), float64(left)/1e6)
			return err
		},
	}
	command.Flags().BoolVar(&empty, "clear", false, "remove every entry")
	return command
}
