package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/internal/base/testenv"
	"github.com/hvacbridge/hvacbridge/sim/energyplus"
)

// Each indented line of the tutorial is a command, or a line to paste under each zone.
func TestTheTutorialWorksAsWritten(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	write := func(name, text string) {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := energyplus.Public("public:chicago", ""); err != nil {
		testenv.Missing(t, err.Error())
	}
	var outputs []string
	for line := range strings.Lines(readText(t, "../../docs/tutorial.md")) {
		if command, found := strings.CutPrefix(line, "    bridge "); found {
			outputs = append(outputs, runBridge(t, folder, strings.Fields(command)...))
		} else if strings.HasPrefix(line, "    ") {
			const file = "office/scenario.toml"
			write(file, strings.ReplaceAll(readText(t, folder, file), "\n[[zones]]\n", "\n[[zones]]\n"+line))
		}
	}
	cold, heated := outputs[len(outputs)-2], outputs[len(outputs)-1]
	if !strings.Contains(cold, "no heater") || strings.Contains(heated, "no heater") ||
		!strings.Contains(heated, "Heating") {
		t.Errorf("without heaters:\n%s\nand with them:\n%s", cold, heated)
	}
}
