package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/scenarios"
)

// starters are the built-in scenarios that a new user needs, with lines that are short enough for a help text.
var starters = [][2]string{
	{scenarios.DefaultName, "a house with four rooms in a Fresno July (the default)"},
	{"fresno-year", "the same house with heaters, for a year"},
	{"heat-pump", "the house with a heat pump, planned for the lowest bill"},
	{"fresno-tariff", "the house controlled by set points, with a time-of-use tariff"},
	{"private", "sends at fixed times, which tell the cloud nothing"},
	{"paper", "the design of the paper by Feng and Nekouei"},
}

func scenarioHelp() string {
	var help strings.Builder
	help.WriteString("\n\nSCENARIO is a TOML file, a record, a bundle, an EnergyPlus model (IDF or epJSON),\n" +
		"or a built-in scenario. \"bridge scenarios\" lists them all. Start from one of these:\n")
	for _, starter := range starters {
		fmt.Fprintf(&help, "\n  %-15s%s", starter[0], starter[1])
	}
	return help.String()
}

func newScenariosCommand() *cobra.Command {
	return &cobra.Command{
		Use: "scenarios", Short: "List all the built-in scenarios", Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			table := newTable(command.OutOrStdout())
			for _, name := range scenarios.Names() {
				scenario, err := scenarios.Describe(".", name, nil)
				if err != nil {
					return err
				}
				fmt.Fprintf(table, "%s\t%s\n", name, scenario.Description)
			}
			return table.Flush()
		},
	}
}
