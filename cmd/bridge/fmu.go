package main

import (
	"bytes"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/bridge/protocol"
	"github.com/hvacbridge/hvacbridge/fmu"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/atomicfile"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/fmi"
)

func init() {
	group := commandGroup("fmu", "Describe an FMU, or write the bridge as one")
	group.AddCommand(newFMUInfoCommand(), newFMUExportCommand())
	rootCommand.AddCommand(group)
}

func newFMUExportCommand() *cobra.Command {
	var out, url string
	command := &cobra.Command{
		Use:   "export [SCENARIO] --out FILE",
		Short: "Write the bridge as an FMI 2.0 co-simulation FMU",
		Long: `Write an FMU whose inputs are the zones' temperatures and CO2 levels, and whose
outputs are their flows. It is a client of "bridge serve", which must be running on
the same scenario. It holds its C sources, and a binary for each platform whose
compiler is on PATH: cc, gcc or clang, and mingw-w64.`,
		Example: `  bridge fmu export --out hvacbridge.fmu
  bridge serve`,
		RunE: func(command *cobra.Command, args []string) error {
			if err := checkExportTarget(out); err != nil {
				return err
			}
			scenario, err := loadScenario(command, args)
			if err != nil {
				return err
			}
			socket, err := assemble.Socket(scenario)
			if err != nil {
				return err
			}
			var archive bytes.Buffer
			platforms, err := fmu.Export(command.Context(), &archive, socket, url)
			if err != nil {
				return err
			}
			if err := atomicfile.Write(out, archive.Bytes()); err != nil {
				return fault.Input(err)
			}
			if len(platforms) == 0 {
				slog.Warn("no C compiler is on PATH, so the FMU has no binary; install gcc (mingw-w64 on Windows) and export again, or let your tool compile the sources")
			}
			fmt.Fprintf(command.OutOrStdout(),
				"Wrote %s (%s).\nBefore simulating it, start \"bridge serve\" on the same scenario, at %s.\n",
				out, strings.Join(append(platforms, "sources"), ", "), url)
			return nil
		},
	}
	addScenarioFlags(command)
	command.Flags().StringVar(&out, "out", "hvacbridge.fmu", "the `FILE` to write")
	command.Flags().StringVar(&url, "connect", protocol.DefaultURL,
		"the start value of the FMU's parameter url: the bridge's `URL`")
	return command
}

// checkExportTarget lets an export replace an earlier one, and nothing else.
func checkExportTarget(out string) error {
	if !strings.EqualFold(filepath.Ext(out), ".fmu") {
		return fault.Inputf("--out is %q; an FMU's name ends in .fmu", out)
	}
	if _, err := os.Stat(out); err == nil {
		if earlier, err := fmi.Describe(out); err != nil || !strings.HasPrefix(earlier.Tool, "hvacbridge ") {
			return fault.Inputf("%s exists and is no export of this program; choose another --out or remove it", out)
		}
	}
	return nil
}
