package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/bridge/trnsys"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

func init() { initCommand.AddCommand(newInitTRNSYSCommand()) }

func newInitTRNSYSCommand() *cobra.Command {
	var zones []string
	var noCO2 bool
	command := &cobra.Command{
		Use:   "trnsys DIR [SCENARIO]",
		Short: "Write the files that attach a TRNSYS deck through Type 3157",
		Long: `Write a scenario, the Type 3157 script, its settings and the deck's cards into
DIR, which should be the deck's folder.

Given DIR alone, it keeps the scenario.toml that is there and brings the cards up to
date. No file is lost: one that would change is renamed to end in .old.`,
		Example: `  bridge init trnsys C:\decks\office --zones east,west,core
  bridge init trnsys . --zones room --no-co2`,
		Args: cobra.RangeArgs(1, 2),
		RunE: func(command *cobra.Command, args []string) error {
			setup, err := trnsys.Plan(args[0], strings.Join(args[1:], ""), zones, noCO2)
			if err != nil {
				return err
			}
			setup.Program = lastingExecutable()
			outcomes, err := trnsys.Write(args[0], setup)
			if err != nil {
				return fault.Input(err)
			}
			return printTRNSYSSteps(command.OutOrStdout(), args[0], setup, outcomes)
		},
	}
	command.Flags().StringSliceVar(&zones, "zones", nil, "the `NAMES` of the deck's zones, with commas between (default: the scenario's)")
	command.Flags().BoolVar(&noCO2, "no-co2", false, "control on temperature alone")
	return command
}

// lastingExecutable returns this program's path, or "" for the passing one of "go run".
func lastingExecutable() string {
	path, err := os.Executable()
	if err != nil || slices.ContainsFunc(strings.Split(filepath.ToSlash(path), "/"), func(part string) bool { return strings.HasPrefix(part, "go-build") }) {
		return ""
	}
	return path
}

func printTRNSYSSteps(output io.Writer, folder string, setup trnsys.Setup, outcomes []trnsys.Outcome) error {
	purposes := map[string]string{
		trnsys.ScenarioFile: "your zones, their limits and the wiring",
		trnsys.ScriptFile:   "the script that Type 3157 calls",
		trnsys.SettingsFile: "how the script finds the bridge",
		trnsys.CardsFile:    "the cards to add to your deck",
	}
	table := tabwriter.NewWriter(output, 0, 0, 3, ' ', 0)
	fmt.Fprintf(table, "In %s:\n", folder)
	for _, outcome := range outcomes {
		note := ""
		if outcome.Kept {
			note = " (kept as it was)"
		} else if outcome.Backup != "" {
			note = " (the earlier one is now " + outcome.Backup + ")"
		}
		fmt.Fprintf(table, "  %s\t%s%s\n", outcome.Name, purposes[outcome.Name], note)
	}
	run := "Press Run in TRNSYS. The script starts the bridge and stops it again."
	if setup.Program == "" {
		run = fmt.Sprintf("Start \"bridge serve %s\" in that folder, or set program in\n     %s. Then press Run in TRNSYS.", trnsys.ScenarioFile, trnsys.SettingsFile)
	}
	fmt.Fprintf(table, `
Next:
  1. In %s, check each zone's largest flow and comfort band.
     If you change the zones or the wiring, give this command the folder again.
  2. Add the cards of %s to your deck, and connect what their
     comments name. The deck's time step must be %d s or divide it.
  3. %s

Each simulation leaves a record under runs. If TRNSYS stops with an error,
hvac_bridge.log, beside the deck, says why. The walk-through is docs/trnsys.md.
`, trnsys.ScenarioFile, trnsys.CardsFile, setup.Scenario.Run.StepS, run)
	return table.Flush()
}
