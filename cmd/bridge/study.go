package main

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/internal/job/bundle"
	"github.com/hvacbridge/hvacbridge/internal/job/study"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
)

type studyFlags struct {
	out, shard, pathsFrom string
	series                []string
	jobs                  uint16
	seed                  uint64
	json, stopOnEOF       bool
}

func newStudyCommand() *cobra.Command {
	var flags studyFlags
	command := &cobra.Command{
		Use:   "study [STUDY]",
		Short: "Run a grid of scenarios and seeds, with tables and figures",
		Long: "Run a study and write results.csv, figures and a page. Runs that the folder already\nholds are not repeated, so the same command resumes a study or merges its shards.\n\n" +
			"STUDY is a TOML file, a bundle or one of: " + strings.Join(study.Names(), ", ") + ".",
		Example: `  bridge study paper
  bridge study paper --series periodic
  bridge study sweep.toml --shard 3/8`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			return runStudy(command, append(args, study.DefaultName)[0], flags)
		},
	}
	addScenarioFlags(command, "model", "weather")
	command.Flags().StringVar(&flags.out, "out", "", "the study's `FOLDER` (default: studies/NAME)")
	command.Flags().StringVar(&flags.shard, "shard", "", "do only part `I/N` of the runs")
	command.Flags().Uint16Var(&flags.jobs, "jobs", 0, "do `N` runs at once (default: one a core)")
	command.Flags().Uint64Var(&flags.seed, "seed", 0, "use seed `N` alone, in place of the study's seeds")
	command.Flags().BoolVar(&flags.json, "json", false, "print the outcome as JSON")
	command.Flags().StringArrayVar(&flags.series, "series", nil, "run only the series `NAME` and its baseline (repeatable)")
	command.Flags().StringVar(&flags.pathsFrom, "paths-from", "", "start the study's paths from `FOLDER`, and not from its file's")
	addStopOnEOF(command, &flags.stopOnEOF)
	return command
}

func runStudy(command *cobra.Command, name string, flags studyFlags) error {
	ctx := command.Context()
	if flags.stopOnEOF {
		ctx = untilEOF(ctx, command.InOrStdin())
	}
	loaded, packed, err := loadStudy(name)
	if err != nil {
		return err
	}
	if flags.pathsFrom != "" {
		loaded.StartPathsFrom(flags.pathsFrom)
	}
	options := study.Options{
		Folder: cmp.Or(flags.out, filepath.Join("studies", record.FolderName(loaded.Name))), Jobs: int(flags.jobs),
		Progress: command.ErrOrStderr(),
	}
	if command.Flags().Changed("shard") {
		if options.Shard, err = study.ParseShard(flags.shard); err != nil {
			return err
		}
	}
	overrides := study.Overrides{Series: flags.series}
	if overrides.Assignments, err = assignmentsOf(command, "model", "weather"); err != nil {
		return err
	}
	if command.Flags().Changed("seed") {
		overrides.Seeds = []uint64{flags.seed}
	}
	plan, err := loaded.Plan(ctx, overrides)
	if err != nil {
		return err
	}
	outcome, err := plan.Execute(ctx, options)
	if err != nil {
		return err
	}
	if flags.json {
		return cmp.Or(printJSON(command.OutOrStdout(), outcome), outcome.Err())
	}
	return cmp.Or(printStudy(command.OutOrStdout(), outcome, options.Shard.Count > 0, packed), outcome.Err())
}

// loadStudy also returns the folder that a bundle was unpacked to.
func loadStudy(name string) (loaded *study.Study, packed string, err error) {
	if !bundle.Is(name) {
		loaded, err = study.Load(name)
		return loaded, "", err
	}
	unpacked, err := bundle.Open(name, bundle.Study)
	if err != nil {
		return nil, "", err
	}
	loaded, err = unpacked.Study()
	return loaded, unpacked.Folder, err
}

func printStudy(output io.Writer, outcome study.Outcome, isShard bool, packed string) error {
	fmt.Fprintf(output, "%d runs, of which %d were already done.\n", outcome.Runs, outcome.Reused)
	if isShard {
		fmt.Fprintln(output, "When all shards have finished, the same command without --shard merges them.")
		return nil
	}
	if err := study.PrintStandings(output, outcome.Standings); err != nil {
		return err
	}
	if len(outcome.RunWarnings) > 0 {
		fmt.Fprintf(output, "WARNING:\n  %s\n\n", strings.Join(outcome.RunWarnings, "\n  "))
	}
	if packed != "" {
		fmt.Fprintln(output, study.CompareResults(outcome.Folder, packed))
	}
	fmt.Fprintf(output, "Results: %s\nPage:    %s\n",
		filepath.Join(outcome.Folder, study.ResultsFile), filepath.Join(outcome.Folder, study.PageFile))
	return nil
}
