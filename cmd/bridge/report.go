package main

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/internal/output/report"
)

func init() {
	var days []string
	command := &cobra.Command{
		Use:     "report RECORD",
		Short:   "Write a record's report again",
		Long:    "Write report.html from a record's trace. The record may be incomplete, still\ngrowing, or from an earlier release. Its other files are not changed.",
		Example: "  bridge report runs/fresno-july-20260701-120000",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if err := report.Write(args[0], days...); err != nil {
				return err
			}
			fmt.Fprintln(command.OutOrStdout(), "Report:", filepath.Join(args[0], record.ReportFile))
			return nil
		},
	}
	command.Flags().StringSliceVar(&days, "day", nil, "also show this `DATE`, as YYYY-MM-DD (repeatable)")
	rootCommand.AddCommand(command)
}
