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
	replayInFMPy(t, heatedRooms, "room_heat from 0.0 to ", "room_cool", "hall_power from -")
}

func TestExportedFMUWithSetpointsInFMPy(t *testing.T) {
	replayInFMPy(t, `
format_version = 2
run = {start = "2016-01-02", days = 4} # as the host's clock
controller.drives = "setpoints"
tariff.file = "builtin:peak"
zones = [{name = "room", max_heat_w = 4000}]
simulator.inputs = ["room.temp", "room.co2", "electric"]
`, "room_heat_setpoint from 295.15 to 297", "room_cool_setpoint")
}

func replayInFMPy(t *testing.T, scenario string, phrases ...string) {
	t.Parallel()
	interpreter := os.Getenv("HVACBRIDGE_FMPY_PYTHON")
	if interpreter == "" {
		testenv.Missing(t, "HVACBRIDGE_FMPY_PYTHON does not name a Python that has FMPy (pip install fmpy)")
	}
	testenv.Program(t, "cc", "gcc")
	folder := t.TempDir()
	writeText(t, scenario, folder, "rooms.toml")
	runBridge(t, folder, "run", "rooms.toml", "--out", "direct")
	runBridge(t, folder, "fmu", "export", "rooms.toml", "--out", "bridge.fmu")
	bridge, url := startListening(t, folder, "serve", "rooms.toml", "--once", "--out", "served")
	script := must(filepath.Abs("../../fmu/testdata/replay_in_fmpy.py"))
	ranges := startProcess(t, folder, nil, interpreter, script, "bridge.fmu", "direct/trace.csv", url).finish(0)
	t.Log(ranges)
	expectPhrases(t, ranges, phrases...)
	bridge.finish(0)
	expectSameControl(t, filepath.Join(folder, "served"), filepath.Join(folder, "direct"))
}
