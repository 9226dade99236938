package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/bridge/protocol"
	"github.com/hvacbridge/hvacbridge/bridge/trnsys"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

func newInitTRNSYSCommand() *cobra.Command {
	var request trnsys.Request
	command := &cobra.Command{
		Use:   "trnsys DIR [SCENARIO]",
		Short: "Write the files that attach a TRNSYS deck through Type 3157",
		Long: `Write a scenario, the Type 3157 script, its settings and the deck's cards into
DIR, which should be the deck's folder.

With --from, it reads your deck and its building file for the zones, the time step and
free unit numbers, and lists what is left to connect. It never changes the deck.

Given DIR alone, it keeps the scenario.toml that is there and brings the cards up to
date. No file is lost: one that would change is renamed to end in .old.`,
		Example: `  bridge init trnsys C:\decks\office --from C:\decks\office\office.dck
  bridge init trnsys . --zones east,west --actuators air,heat --flow-unit 1/h
  bridge init trnsys . --zones room --actuators power --power-unit W
  bridge init trnsys . --zones east,west --actuators setpoints`,
		Args: cobra.RangeArgs(1, 2),
		RunE: func(command *cobra.Command, args []string) error {
			request.Folder, request.Source = args[0], strings.Join(args[1:], "")
			setup, err := request.Plan()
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
	flags := command.Flags()
	flags.StringVar(&request.Deck, "from", "", "read the zones, the time step and the free unit numbers from your `DECK`")
	flags.StringVar(&request.Building, "building", "",
		"with --from, the building `FILE` (.b18 or .b17) in place of the one that the deck names")
	flags.StringSliceVar(&request.Zones, "zones", nil,
		"the `NAMES` of the zones to control, with commas between (default: the deck's, or the scenario's)")
	flags.StringSliceVar(&request.Actuators, "actuators", nil,
		"a `LIST` of what each zone has: air, heat, cool, power for one signed output, or setpoints to keep its own heating and cooling (default: air; with --from, air,heat or the deck's own power)")
	flags.StringVar(&request.FlowUnit, "flow-unit", "",
		"the `UNIT` in which the deck takes supply air, such as 1/h for air changes (default: the building file's, or kg/hr)")
	flags.StringVar(&request.PowerUnit, "power-unit", "",
		"the `UNIT` in which the deck takes heating and cooling, such as W (default: the deck's, or kJ/hr)")
	flags.BoolVar(&request.NoCO2, "no-co2", false, "control on temperature alone")
	return command
}

// lastingExecutable returns this program's path, or "" for the passing one of "go run".
func lastingExecutable() string {
	path, err := os.Executable()
	if err != nil || slices.ContainsFunc(strings.Split(filepath.ToSlash(path), "/"),
		func(part string) bool { return strings.HasPrefix(part, "go-build") }) {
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
	table := newTable(output)
	found, left, err := setup.Advice()
	if err != nil {
		return err
	}
	if len(found) > 0 {
		fmt.Fprintf(table, "Found in the deck:\n  %s\n\nLeft to connect:\n  %s\n\n",
			strings.Join(found, "\n  "), strings.Join(left, "\n  "))
	}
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
	ideal := "Switch off the building's ideal heating and cooling."
	if setup.Scenario.Controller.DrivesSetpoints() {
		ideal = "Keep the building's own heating and cooling."
	}
	run := "Press Run in TRNSYS. The script starts the bridge and stops it again."
	if setup.Program == "" {
		run = fmt.Sprintf("Start \"bridge serve %s\" in that folder, or set program in\n     %s. Then press Run in TRNSYS.",
			trnsys.ScenarioFile, trnsys.SettingsFile)
	}
	fmt.Fprintf(table, `
Next:
  1. In %s, check the units, and each zone's sizes, volume and comfort band.
     If you change the zones or the wiring, give this command the folder again.
  2. Add the cards of %s to your deck, and connect what their
     comments name. %s
  3. Check the coupling: start "bridge check %[1]s --listen %[5]s"
     in that folder, and press Run in TRNSYS. It needs four simulated days.
  4. %[4]s

Each simulation leaves a record under runs. If TRNSYS stops with an error,
hvac_bridge.log, beside the deck, says why. The walk-through is docs/trnsys.md.
`, trnsys.ScenarioFile, trnsys.CardsFile, ideal, run, protocol.DefaultURL)
	return table.Flush()
}
