package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/hvacbridge/hvacbridge/internal/base/testenv"
)

const heatedRooms = `
run = {start = "2016-04-10", days = 2}
controller.kind = "pi"
trigger.kind = "periodic"
zones = [{name = "room", max_heat_w = 3000, max_cool_w = 900}, {name = "hall", max_flow_kg_s = 0, max_heat_w = 3000, max_cool_w = 1700}]
[simulator]
outputs = ["room.flow", "room.heat", "room.cool", "hall.power", "sent"]
power_unit = "%"
`

func TestExportedFMUWithHeatersInFMPy(t *testing.T) {
	t.Parallel()
	interpreter := os.Getenv("HVACBRIDGE_FMPY_PYTHON")
	if interpreter == "" {
		testenv.Missing(t, "HVACBRIDGE_FMPY_PYTHON does not name a Python that has FMPy (pip install fmpy)")
	}
	testenv.Program(t, "cc", "gcc")
	folder := t.TempDir()
	writeText(t, heatedRooms, folder, "rooms.toml")
	runBridge(t, folder, "run", "rooms.toml", "--out", "direct")
	runBridge(t, folder, "fmu", "export", "rooms.toml", "--out", "bridge.fmu")
	bridge, url := startListening(t, folder, "serve", "rooms.toml", "--once", "--out", "served")
	script := must(filepath.Abs("../../fmu/testdata/replay_in_fmpy.py"))
	ranges := startProcess(t, folder, nil, interpreter, script, "bridge.fmu", "direct/trace.csv", url).finish(0)
	t.Log(ranges)
	expectPhrases(t, ranges, "room_heat from 0.0 to ", "room_cool", "hall_power from -")
	bridge.finish(0)
	expectSameControl(t, filepath.Join(folder, "served"), filepath.Join(folder, "direct"))
}
