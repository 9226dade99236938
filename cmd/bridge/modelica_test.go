package main

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/internal/base/testenv"
)

// modelicaExample exports a copy of the example, after some changes to its files.
func modelicaExample(t *testing.T, pairs ...string) (folder string) {
	omc, folder := testenv.Program(t, "omc"), t.TempDir()
	for _, name := range []string{"House.mo", "export.mos", "house.toml"} {
		writeText(t, strings.NewReplacer(pairs...).Replace(readText(t, "../../examples/modelica", name)), folder, name)
	}
	// Its compiler lies beside it.
	path := "PATH=" + filepath.Dir(must(filepath.EvalSymlinks(omc))) + string(os.PathListSeparator) + os.Getenv("PATH")
	expectPhrases(t, startProcess(t, folder, []string{path}, omc, "export.mos").finish(0), `House.fmu"`)
	return folder
}

func runHouse(t *testing.T, folder string, status int, assignments ...string) (record, output string) {
	t.Helper()
	record = filepath.Join(t.TempDir(), "r")
	args := []string{"run", "house.toml", "--out", record, "--set", "run.days=2"}
	for _, assignment := range assignments {
		args = append(args, "--set", assignment)
	}
	return record, startProcess(t, folder, nil, "bridge", args...).finish(status)
}

func TestTheModelicaExample(t *testing.T) {
	t.Parallel()
	folder := modelicaExample(t)
	expectPhrases(t, runBridge(t, folder, "check", "house.toml"), "1 of 1 actuators", "the meter of electricity follows")
	for _, drives := range []string{"actuators", "setpoints"} {
		record, _ := runHouse(t, folder, 0, "controller.drives="+drives)
		summary, columns := readSummary(t, record), traceColumns(t, record, "room_min_temp_c")
		if summary["thermal_discomfort_kh"].(float64) > 5 || summary["heating_kwh"].(float64) < 20 || columns[0][0] != "18" || columns[0][144] != "21" {
			t.Errorf("by %s: %v, and a band from %s and %s °C", drives, summary, columns[0][0], columns[0][144])
		}
		expectPhrases(t, runBridge(t, folder, "verify", record, "--run-fmu"), "the plant gives the recorded state")
	}

	// At a constant speed the fan and the pump take 310 W, beside the compressor. An input that is not activated would do nothing.
	constant := []string{"controller.kind=constant", "controller.constant_heat_w=2000", "controller.constant_flow_kg_s=0"}
	all, _ := runHouse(t, folder, 0, constant...)
	compressor, _ := runHouse(t, folder, 0, append(constant, "fmu.meters.electric=PCompressor")...)
	rest := readSummary(t, all)["electricity_kwh"].(float64) - readSummary(t, compressor)["electricity_kwh"].(float64)
	if heat := readSummary(t, all)["heating_kwh"].(float64); math.Abs(rest-0.31*48) > 0.01 || math.Abs(heat-96) > 0.01 {
		t.Errorf("%v kWh of heat, and %v for the fan and the pump", heat, rest)
	}
	ranged, _ := runHouse(t, folder, 0, append(constant, "fmu.ranges.compressor_u=[0.2, 0.6]")...)
	if heat := readSummary(t, ranged)["heating_kwh"].(float64); math.Abs(heat-0.3*8*48) > 0.01 {
		t.Errorf("a quarter of the range gives %v kWh", heat)
	}
	_, output := runHouse(t, folder, 2, "fmu.ranges.compressor_u=[20, 80]")
	if expectPhrases(t, output, "the FMU declares 0 to 1"); strings.Count(output, "--set") != 1 {
		t.Error(output)
	}
	_, output = runHouse(t, folder, 0, append(constant, "fmu.full_scale.compressor_u=5", "fmu.parameters.TWaterMax=500")...)
	expectPhrases(t, output, "compressor_u takes 0 to 1")
	_, output = runHouse(t, folder, 0, `fmu.weather={outdoor_temp="", global_horizontal=""}`)
	if strings.Contains(output, "synthetic") {
		t.Error(output)
	}

	_, output = runHouse(t, folder, 1, "fmu.parameters.TWaterMax=300", "fmu.zones.room.min_temp=")
	expectPhrases(t, output, "The floor's water is too hot")
	_, output = runHouse(t, folder, 1, "fmu.parameters.carnotShare=0")
	expectPhrases(t, output, "division by zero", "carnotShare")

	mapping := runBridge(t, folder, "fmu", "info", "House.fmu", "--mapping")
	expectPhrases(t, mapping, `heat = "compressor_u"`, `heat_setpoint = "TSet_u"`, `electric = ["PCompressor", "PFan", "PPump"]`)
	elsewhere := t.TempDir()
	writeText(t, mapping, elsewhere, "draft.toml")
	runBridge(t, elsewhere, "run", "draft.toml", "--set", "run.days=1", "--no-record")
}

func TestAModelicaFMUWithoutASolverDiverges(t *testing.T) {
	t.Parallel()
	folder := modelicaExample(t, `setCommandLineOptions("--fmiFlags=s:cvode");`, "", "  assert(", "  // assert(",
		"  Real hour", "  discrete Real ratio;\n  Real hour",
		"  PFan =", "  when hour > 1 then ratio = TRoom / HGloHor; end when;\n  PFan =")
	record, _ := runHouse(t, folder, 0, "run.days=1", "fmu.zones.room.min_temp=", "fmu.weather.global_horizontal=")
	expectPhrases(t, readText(t, record, "manifest.json"), `"the FMU says: `, "division")
	record, output := runHouse(t, folder, 1, "run.step_s=1800", "fmu.step_s=0", "fmu.zones.room.min_temp=")
	expectPhrases(t, output, "has diverged", "a shorter fmu.step_s", "CVODE")
	if readSummary(t, record)["complete"] != false {
		t.Error("the record is marked as complete")
	}
}
