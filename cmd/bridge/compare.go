package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/internal/job/compare"
)

func newCompareCommand() *cobra.Command {
	var out string
	var asJSON bool
	command := &cobra.Command{
		Use:     "compare RECORD...",
		Short:   "Compare runs side by side",
		Long:    "Print the scores of recorded runs and what differs between their scenarios, warn\nif their weather or occupants differ, and write a page with the runs overlaid.",
		Example: "  bridge compare runs/mine runs/built-in",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(command *cobra.Command, folders []string) error {
			// A slip of the shell must not put the page in place of a record's file.
			if ext := strings.ToLower(filepath.Ext(out)); ext != ".html" && ext != ".htm" {
				return fault.Inputf("--out names the page, and %q does not end in .html", out)
			}
			comparison, err := compare.Open(folders)
			if err != nil {
				return err
			}
			if err := os.MkdirAll(filepath.Dir(out), 0o777); err != nil {
				return fault.Inputf("--out: %w", err)
			}
			if err := comparison.WritePage(out); err != nil {
				return err
			}
			if asJSON {
				fmt.Fprintln(command.ErrOrStderr(), "Page:", out)
				return printJSON(command.OutOrStdout(), comparison)
			}
			return printSideBySide(command.OutOrStdout(), comparison, out)
		},
	}
	command.Flags().StringVar(&out, "out", "comparison.html", "the `FILE` for the page")
	command.Flags().BoolVar(&asJSON, "json", false, "print the summaries, differences and warnings as JSON")
	return command
}

func printSideBySide(output io.Writer, comparison *compare.Comparison, page string) error {
	const mostDifferences = 20
	table := newTable(output)
	printRow := func(name string, cells ...string) {
		fmt.Fprint(table, words.Printable(name))
		for _, cell := range cells {
			fmt.Fprint(table, "\t", words.Printable(cell))
		}
		fmt.Fprintln(table)
	}
	var labels []string
	for _, run := range comparison.Runs {
		labels = append(labels, run.Label)
	}
	printRow("", labels...)
	for _, row := range comparison.Scores() {
		printRow(row.Name, row.Cells...)
	}
	if differences := comparison.Differences; len(differences) > 0 {
		fmt.Fprintln(table)
		printRow("What differs", labels...)
		for _, row := range differences[:min(len(differences), mostDifferences)] {
			printRow(row.Name, row.Cells...)
		}
		if more := len(differences) - mostDifferences; more > 0 {
			fmt.Fprintf(table, "and %d more, on the page\n", more)
		}
	} else if len(labels) > 1 && differences != nil {
		fmt.Fprintln(table, "\n"+comparison.Same())
	}
	if len(comparison.Warnings) > 0 {
		fmt.Fprintln(table, "\nWARNING:")
	}
	for _, warning := range comparison.Warnings {
		printRow("  " + warning)
	}
	if page != "" {
		fmt.Fprintln(table, "\nPage:", page)
	}
	return table.Flush()
}
