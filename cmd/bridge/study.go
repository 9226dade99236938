package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/internal/job/study"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
)

type studyFlags struct {
	out, shard string
	jobs       uint16
	seed       uint64
	json       bool
}

func newStudyCommand() *cobra.Command {
	var flags studyFlags
	command := &cobra.Command{
		Use:   "study [STUDY]",
		Short: "Run a grid of scenarios and seeds, with tables and figures",
		Long: "Run a study and write results.csv, figures and a page. Runs that the folder already\nholds are not repeated, so the same command resumes a study or merges its shards.\n\n" +
			"STUDY is a TOML file or one of: " + strings.Join(study.Names(), ", ") + ".",
		Example: `  bridge study paper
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
	return command
}

func runStudy(command *cobra.Command, name string, flags studyFlags) error {
	loaded, err := study.Load(name)
	if err != nil {
		return err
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
	var overrides study.Overrides
	if overrides.Assignments, err = assignmentsOf(command, "model", "weather"); err != nil {
		return err
	}
	if command.Flags().Changed("seed") {
		overrides.Seeds = []uint64{flags.seed}
	}
	plan, err := loaded.Plan(command.Context(), overrides)
	if err != nil {
		return err
	}
	outcome, err := plan.Execute(command.Context(), options)
	if err != nil {
		return err
	}
	output := command.OutOrStdout()
	if flags.json {
		return printJSON(output, outcome)
	}
	fmt.Fprintf(output, "%d runs, of which %d were already done.\n", outcome.Runs, outcome.Reused)
	if options.Shard.Count > 0 {
		fmt.Fprintln(output, "When all shards have finished, the same command without --shard merges them.")
		return nil
	}
	if err := study.PrintStandings(output, outcome.Standings); err != nil {
		return err
	}
	fmt.Fprintf(output, "Results: %s\nPage:    %s\n",
		filepath.Join(outcome.Folder, study.ResultsFile), filepath.Join(outcome.Folder, study.PageFile))
	return nil
}
