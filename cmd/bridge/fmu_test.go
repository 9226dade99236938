package main

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/hvacbridge/hvacbridge/internal/base/testenv"
	"github.com/hvacbridge/hvacbridge/internal/fmi"
	"github.com/hvacbridge/hvacbridge/internal/fmi/fmitest"
)

func TestFMUScripts(t *testing.T) {
	for _, version := range []int{2, 3} {
		files := fmitest.Building(t, version)
		t.Run(fmt.Sprint("FMI", version), func(t *testing.T) {
			testscript.Run(t, testscript.Params{Dir: "testdata/fmu", Cmds: scriptCommands, RequireExplicitExec: true,
				Setup: func(env *testscript.Env) error {
					files.Write(t, env.WorkDir)
					env.Setenv("VERSION", strconv.Itoa(version))
					return nil
				}})
		})
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// fmiHost is a co-simulation tool that has loaded the exported FMU.
type fmiHost struct {
	*fmi.Instance
	inputs, outputs *fmi.Group
}

func startFMIHost(t *testing.T, model *fmi.Model, url string, stop float64) (fmiHost, error) {
	host := fmiHost{Instance: must(model.Instantiate())}
	t.Cleanup(host.Free)
	group := func(names ...string) *fmi.Group {
		var variables []fmi.Variable
		for _, name := range names {
			if name[0] != '_' {
				variables = append(variables, must(model.Find(name)))
				continue
			}
			for _, zone := range []string{"living", "office", "dining", "bedroom"} {
				variables = append(variables, must(model.Find(zone+name)))
			}
		}
		return must(host.Group(variables...))
	}
	host.inputs, host.outputs = group("_temp", "_co2"), group("sent", "_flow")
	return host, errors.Join(
		host.SetString(must(model.Find("url")), url), group("reconnect_s").Set([]float64{0.2}),
		host.EnterInitialization(3600, stop), host.ExitInitialization())
}

// replay feeds a record's readings in steps of 100 s, and demands its flows.
func (h fmiHost) replay(t *testing.T, record string) {
	t.Helper()
	readings := slices.Concat(traceColumns(t, record, "_temp_measured_c"), traceColumns(t, record, "_co2_measured_ppm"))
	decisions := traceColumns(t, record, "sent", "_flow_kg_s")
	inputs, outputs := make([]float64, len(readings)), make([]float64, len(decisions))
	rows := len(readings[0])
	for step := range 3 * (rows + 1) {
		row := min(step/3, rows-1)
		for i, column := range readings {
			inputs[i] = must(strconv.ParseFloat(column[row], 64))
			if i < 4 {
				inputs[i] += 273.15
			}
		}
		if err := errors.Join(h.inputs.Set(inputs), h.DoStep(3600+100*float64(step), 100),
			h.outputs.Get(outputs)); err != nil {
			t.Fatal(err)
		}
		for i, column := range decisions {
			if step%3 == 2 && outputs[i] != must(strconv.ParseFloat(column[row], 64)) {
				t.Fatalf("output %d is %v at row %d, where bridge run has %s", i, outputs[i], row, column[row])
			}
		}
	}
}

func TestExportedFMU(t *testing.T) {
	t.Parallel()
	testenv.Program(t, "cc", "gcc")
	folder := t.TempDir()
	reference, _ := referenceRun(t)
	units := []string{"--set", timelessModel, "--set", "simulator.temp_unit=F", "--set", "simulator.flow_unit=m3/h"}
	runBridge(t, folder, append([]string{"fmu", "export", "--out", "bridge.fmu"}, units...)...)
	model := must(fmi.Load(filepath.Join(folder, "bridge.fmu")))
	t.Cleanup(func() { model.Close() })
	const stop = 3600 + 289*300

	for name, stop := range map[string]float64{"with a stop time": stop, "without one": math.Inf(1)} {
		// The FMU is freed at the end of the subtest, and the bridge must outlive that.
		bridge, url := startListening(t, folder,
			append([]string{"serve", "--once", "--reproducible", "--out", name}, units...)...)
		t.Run(name, func(t *testing.T) { must(startFMIHost(t, model, unreliableLink(t, url), stop)).replay(t, reference) })
		bridge.finish(0)
		expectSameControl(t, filepath.Join(folder, name), reference)
	}

	t.Run("two instances share nothing", func(t *testing.T) {
		var hosts []fmiHost
		for range 2 {
			_, url := startListening(t, folder, append([]string{"serve", "--once", "--reproducible"}, units...)...)
			hosts = append(hosts, must(startFMIHost(t, model, url, stop)))
		}
		expectPhrases(t, fmt.Sprint(hosts[0].DoStep(3600, 600)), "600 s", "control step of 300 s")
		hosts[1].replay(t, reference)
	})

	t.Run("failures name their cause", func(t *testing.T) {
		_, otherWiring := startListening(t, folder, "serve")
		for url, cause := range map[string]string{
			otherWiring:                      `inputs are "living.temp [F]`,
			fakeBridge(t, func(net.Conn) {}): "no bridge answers at",
			"ws" + otherWiring[len("tcp"):]:  "needs one such as tcp://",
			fakeBridge(t, func(conn net.Conn) {
				fmt.Fprintln(conn, `{"outputs":[1,2]}`)
				_, _ = io.Copy(io.Discard, conn)
			}): "is not a bridge",
		} {
			_, err := startFMIHost(t, model, url, stop)
			expectPhrases(t, fmt.Sprint(err), cause)
		}
	})

	t.Run("the sources compile without a warning", func(t *testing.T) {
		archive := must(zip.OpenReader(filepath.Join(folder, "bridge.fmu")))
		defer archive.Close()
		sources := t.TempDir()
		if err := os.CopyFS(sources, must(fs.Sub(archive, "sources"))); err != nil {
			t.Fatal(err)
		}
		for _, compiler := range []string{"cc", "x86_64-w64-mingw32-gcc"} {
			startProcess(t, sources, nil, testenv.Program(t, compiler), "-std=c99", "-pedantic", "-Wall",
				"-Wextra", "-Werror", "-c", "fmu.c").finish(0)
		}
		if !slices.Contains(model.Platforms, "win64") {
			t.Errorf("mingw-w64 is here, and the FMU has only %v", model.Platforms)
		}
	})
}

func TestOneFanHeatsAndCools(t *testing.T) {
	t.Parallel()
	// The east room's heater stands for the fan, and its cooler for the supply temperature. Meters read them back.
	folder := t.TempDir()
	fmitest.Building(t, 2).WithHeaters().Write(t, folder)
	writeText(t, `run = {days = 1, warmup_days = 0}
		zones = [{name = "east", max_flow_kg_s = 0, max_heat_w = 2000, max_cool_w = 500}]
		controller = {kind = "constant", constant_flow_kg_s = 0}
		fmu.file = "two rööms.fmu"
		fmu.ranges = {"east.QHeat" = [100, 200], "east.QCool" = [12, 40]}
		fmu.zones.east = {temp = "east.T", power = "east.QHeat", supply_temp = "east.QCool", delivered_heat = "east.QHeat", delivered_cool = "east.QCool"}`,
		folder, "fan.toml")
	for command, want := range map[string]string{"heat_w=500": "[125 40]", "cool_w=250": "[150 12]"} {
		record := filepath.Join(t.TempDir(), "r")
		runBridge(t, folder, "run", "fan.toml", "--set", "controller.constant_"+command, "--out", record)
		columns := traceColumns(t, record, "_delivered_heat_w", "_delivered_cool_w")
		if got := fmt.Sprint([]string{columns[0][5], columns[1][5]}); got != want {
			t.Errorf("for %s the fan and its supply get %s, want %s", command, got, want)
		}
	}
}
