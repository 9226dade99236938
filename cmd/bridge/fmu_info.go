package main

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/fmu"
	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/internal/fmi"
)

// listedVariables is the most that are listed unasked. Building models have thousands.
const listedVariables = 100

func newFMUInfoCommand() *cobra.Command {
	var all, mappingOnly, asJSON bool
	command := &cobra.Command{
		Use:   "info FILE",
		Short: "List an FMU's version, platforms and variables, with a mapping to start from",
		Long:  "Describe an FMU, without running any of its code.",
		Example: `  bridge fmu info building.fmu
  bridge fmu info building.fmu --mapping > scenario.toml`,
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			output := command.OutOrStdout()
			description, err := fmi.Describe(args[0])
			if err != nil {
				return err
			}
			if asJSON {
				return printJSON(output, description)
			}
			// The whole path holds wherever the scenario is saved.
			path, err := filepath.Abs(args[0])
			if err != nil {
				return err
			}
			mapping, err := fmu.SuggestMapping(args[0], filepath.ToSlash(path))
			if err == nil && !mappingOnly {
				err = printDescription(output, description, all)
				mapping = "\nA scenario to start from (--mapping prints it alone):\n\n" + mapping
			}
			if err == nil {
				_, err = io.WriteString(output, mapping)
			}
			return err
		},
	}
	command.Flags().BoolVar(&all, "all", false, "list every variable, however many there are")
	command.Flags().BoolVar(&mappingOnly, "mapping", false, "print only the scenario")
	command.Flags().BoolVar(&asJSON, "json", false, "print the description as JSON")
	command.MarkFlagsMutuallyExclusive("mapping", "json")
	return command
}

func printDescription(output io.Writer, d *fmi.Description, all bool) error {
	table := newTable(output)
	row := func(cells ...string) {
		for i, cell := range cells {
			cells[i] = words.Printable(cell)
		}
		fmt.Fprintln(table, strings.TrimRight(strings.Join(cells, "\t"), "\t"))
	}
	var interfaces []string
	if d.CoSimulation {
		interfaces = append(interfaces, "co-simulation")
	}
	if d.ModelExchange {
		interfaces = append(interfaces, "model exchange")
	}
	verdict := "it has a binary for this platform"
	if err := d.Runnable(); err != nil {
		verdict = "CANNOT RUN: " + err.Error()
	} else if d.NeedsTool {
		verdict += ", and needs another program to be installed"
	}
	row("Model", cmp.Or(d.ModelName, "unnamed"))
	row("FMI version", d.FMIVersion+", "+strings.Join(interfaces, " and "))
	row("Made with", cmp.Or(d.Tool, "unknown"))
	row("Platforms", cmp.Or(strings.Join(d.Platforms, ", "), "none"))
	row("Here", verdict)
	row()

	variables := slices.Clone(d.Variables)
	rank := func(v fmi.Variable) int { return -slices.Index([]string{"parameter", "output", "input"}, v.Causality) }
	slices.SortStableFunc(variables, func(a, b fmi.Variable) int { return rank(a) - rank(b) })
	if !all && len(variables) > listedVariables {
		variables = slices.DeleteFunc(variables, func(v fmi.Variable) bool {
			return v.Causality != "input" && v.Causality != "output"
		})
	}
	row("Variable", "Causality", "Type", "Unit", "Start", "Description")
	for _, v := range variables {
		if v.Size != 0 {
			v.Type += fmt.Sprintf("[%d]", max(0, v.Size))
		}
		row(v.Name, v.Causality, v.Type, cmp.Or(v.Unit, "-"), fmt.Sprintf("%.24s", cmp.Or(v.Start, "-")),
			fmt.Sprintf("%.70s", cmp.Or(v.Description, "-")))
	}
	if hidden := len(d.Variables) - len(variables); hidden > 0 {
		row(fmt.Sprintf("and %d parameters and local variables, which --all lists", hidden))
	}
	return table.Flush()
}
