package main

import (
	"cmp"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/testenv"
)

// deck is a folder that bridge init trnsys has filled.
type deck struct {
	t      testing.TB
	folder string
}

// newDeck's script starts its own bridge, and never looks at the default port.
func newDeck(t testing.TB, initArgs ...string) deck {
	d := deck{t, filepath.Join(t.TempDir(), "Büro décks")}
	runBridge(t, "", append([]string{"init", "trnsys", d.folder}, initArgs...)...)
	d.configure("url =", `program = "bridge"  # from PATH`, "options = --reproducible")
	return d
}

// configure adds lines to the settings, as Notepad would. A later line wins.
func (d deck) configure(lines ...string) {
	earlier := strings.TrimPrefix(readText(d.t, d.folder, "hvac_bridge.ini"), "\ufeff")
	writeText(d.t, "\ufeff"+earlier+strings.Join(lines, "\r\n")+"\r\n", d.folder, "hvac_bridge.ini")
}

func (d deck) editScenario(old, replacement string) {
	d.t.Helper()
	text := readText(d.t, d.folder, "scenario.toml")
	expectPhrases(d.t, text, old)
	writeText(d.t, strings.Replace(text, old, replacement, 1), d.folder, "scenario.toml")
}

var interpreters sync.Map

// python finds the interpreter itself once, as a version manager's launcher is slow.
func python(t testing.TB) string {
	launcher := testenv.Program(t, "python3", "python")
	path, found := interpreters.Load(launcher)
	if !found {
		path = startProcess(t, "", nil, launcher, "-c", "import sys; print(sys.executable, end='')").finish(0)
		interpreters.Store(launcher, path)
	}
	return path.(string)
}

// host runs the stand-in for TRNSYS, from another folder than the deck's.
func (d deck) host(url string, args ...string) *process {
	host, err := filepath.Abs("../../bridge/trnsys/testdata/host.py")
	if err != nil {
		d.t.Fatal(err)
	}
	env := []string{"HVACBRIDGE_URL=" + url, "PYTHONDONTWRITEBYTECODE=1"}
	return startProcess(d.t, d.t.TempDir(), env, python(d.t), append([]string{host, d.folder}, args...)...)
}

func (d deck) log() string { return readText(d.t, d.folder, "hvac_bridge.log") }

func (d deck) records() []string {
	folders, _ := filepath.Glob(filepath.Join(d.folder, "runs", "*"))
	return folders
}

func (p *process) awaitPause() {
	p.t.Helper()
	if line, _ := p.output.ReadString('\n'); strings.TrimSpace(line) != "paused" {
		p.t.Fatal(line, p.finish(0))
	}
}

// timelessModel decides without the clock, so that simulations that start on other dates agree to the last digit.
const timelessModel = "controller.model=builtin:fresno-july"

// referenceRun is the record of bridge run over one day.
func referenceRun(t testing.TB, args ...string) (folder, trace string) {
	folder = filepath.Join(t.TempDir(), "reference")
	runBridge(t, "", append([]string{"run", "--reproducible", "--set", timelessModel, "--set", "run.days=1",
		"--set", "run.warmup_days=0", "--out", folder}, args...)...)
	return folder, filepath.Join(folder, "trace.csv")
}

func TestScriptGivesTheFlowsOfRun(t *testing.T) {
	reference, trace := referenceRun(t)
	const reversed = `inputs = ["bedroom.co2", "dining.co2", "office.co2", "living.co2", "bedroom.temp", "dining.temp", "office.temp", "living.temp"]
outputs = ["sent", "bedroom.flow", "dining.flow", "office.flow", "living.flow"]`
	for name, c := range map[string]struct{ host, units string }{
		"mode 1, repeated iterations":        {host: "--mode 1 --iterations 4 --end-of-step-zero"},
		"mode 2, one iteration":              {host: "--mode 2 --last-call never"},
		"mode 2, no iteration":               {host: "--mode 2 --iterations 0 --end-of-step-zero"},
		"mode 1, July in steps of 1/60 h":    {host: "--mode 1 --iterations 3 --start-h 4344 --substeps 5 --extra-steps 3 --last-call never"},
		"mode 2, July in steps of 1/60 h":    {host: "--mode 2 --iterations 0 --start-h 4344.25 --substeps 5"},
		"a total that leaves out step 0":     {host: "--substeps 5 --extra-steps 1 --total-omits-step-zero"},
		"two simulations in one interpreter": {host: "--simulations 2 --last-call never"},
		"K and fractions": {
			"--temp-unit K --flow-unit fraction", "temp_unit = 'K'\nflow_unit = 'fraction'",
		},
		"F and m3/h in another order": {
			"--temp-unit F --flow-unit m3/h --reversed", "temp_unit = '°F'\nflow_unit = 'm³/h'\n" + reversed,
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := newDeck(t)
			d.configure("options = --reproducible --set " + timelessModel)
			if c.units != "" {
				writeText(t, "[simulator]\n"+c.units, d.folder, "scenario.toml")
			}
			d.host("", append(strings.Fields(c.host), "--replay", trace)...).finish(0)
			if got, want := len(d.records()), 1+strings.Count(c.host, "--simulations 2"); got != want {
				t.Fatalf("%d records, want %d", got, want)
			}
			for _, record := range d.records() {
				expectSameControl(t, record, reference)
			}
			if strings.Contains(c.host, "--start-h 4344 ") {
				expectPhrases(t, readText(t, d.records()[0], "trace.csv"), "\n0,2001-07-01T00:05:00")
			}
		})
	}
}

func TestScriptRenamedAndWithoutCO2(t *testing.T) {
	t.Parallel()
	reference, trace := referenceRun(t, "--set", "simulator.co2=false")
	d := newDeck(t, "--no-co2")
	d.configure("options = --reproducible --set run.warmup_days=0 --set " + timelessModel)
	if err := os.Rename(filepath.Join(d.folder, "hvac_bridge.py"), filepath.Join(d.folder, "Floor2.py")); err != nil {
		t.Fatal(err)
	}
	d.host("", "--replay", trace, "--no-co2", "--label", "Floor2.py").finish(0)
	expectSameControl(t, d.records()[0], reference)
	expectPhrases(t, readText(t, d.folder, "Floor2.log"), "not measured", "Finished after 289 steps")
}

// One bridge lives through everything that can happen to its simulators.
func TestServeOutlivesItsSimulators(t *testing.T) {
	t.Parallel()
	reference, trace := referenceRun(t)
	d := newDeck(t)
	bridge, url := startListening(t, d.folder, "serve", "scenario.toml", "--reproducible", "--stop-on-eof",
		"--set", timelessModel, "--set", "simulator.reconnect_s=1")
	d.configure("url = " + url)
	replay := func(url string, args ...string) *process { return d.host(url, append(args, "--replay", trace)...) }

	paused := replay("", "--pause-at", "100", "--last-call", "late")
	paused.awaitPause()
	expectPhrases(t, replay("").finish(3), "busy", "step 99 of 289")
	time.Sleep(1200 * time.Millisecond)
	fmt.Fprintln(paused.input)
	paused.awaitPause()
	expectSameControl(t, d.records()[0], reference)

	replay(unreliableLink(t, url)).finish(0)
	fmt.Fprintln(paused.input)
	paused.finish(0)
	expectPhrases(t, d.log(), "No connection to")

	replay("", "--stop-at", "50").finish(0)
	replay("", "--die-at", "60").finish(4)
	replay("").finish(0)
	bridge.input.Close()
	bridge.finish(0)

	var causes []string
	for _, record := range d.records() {
		cause, _ := readSummary(t, record)["stopped_because"].(string)
		causes = append(causes, cause)
		if cause == "" {
			expectSameControl(t, record, reference)
		}
	}
	slices.Sort(causes)
	if len(causes) != 5 || causes[2] != "" {
		t.Fatalf("got records that stopped because %q", causes)
	}
	expectPhrases(t, causes[3], "step 49 of 289: the simulator was stopped")
	expectPhrases(t, causes[4], "step 59 of 289", "did not come back")
}

func TestScriptStopsWithTheCauseInItsLog(t *testing.T) {
	silent := fakeBridge(t, func(conn net.Conn) { _, _ = io.Copy(io.Discard, conn) })
	other := fakeBridge(t, func(conn net.Conn) {
		fmt.Fprintln(conn, "HTTP/1.1 400 Bad Request")
		_, _ = io.Copy(io.Discard, conn)
	})
	for cause, c := range map[string]struct{ host, setting string }{
		"step of 450 s (0.125 h) does not divide the control step of 300 s": {
			host: "--step-h 0.125", setting: "options = --set run.step_s=300",
		},
		"needs Python 3.10 or later, and TRNSYS has loaded 3.9": {host: "--python 3.9"},
		"the simulator has 7 inputs and the scenario has 8":     {host: "--inputs 7"},
		"the simulator has 4 outputs and the scenario has 5":    {host: "--outputs 4"},
		"two units use this script":                             {host: "--units 2"},
		"unknown key 'progam'; did you mean 'program'?":         {setting: "progam = x"},
		"reconnect_s is '2,5'":                                  {setting: "reconnect_s = 2,5"},
		"Correct `program`":                                     {setting: `program = "no such/bridge.exe"`},
		"did you mean \"days\"":                                 {setting: "options = --set run.dys=1"},
		"needs one such as tcp://": {setting: "url = " +
			strings.Replace(silent, "tcp", "ws", 1)},
		"gave no reply for 0.1 s": {setting: "url = " + silent +
			"\nreply_timeout_s = 0.1"},
		"is not a bridge": {setting: "url = " + other},
	} {
		t.Run(cause, func(t *testing.T) {
			t.Parallel()
			d := newDeck(t)
			d.configure(c.setting)
			expectPhrases(t, d.host("", append(strings.Fields(c.host), "--office-days", "1")...).finish(3),
				"TRNSYS stops in StartTime", "hvac_bridge.log")
			expectPhrases(t, d.log(), cause)
			if strings.Contains(d.log(), "Traceback") || len(d.records()) > 0 {
				t.Errorf("there is a traceback or a record:\n%s", d.log())
			}
		})
	}
}

func newOffice(t testing.TB, initArgs ...string) deck {
	d := newDeck(t, append(initArgs, "--zones", "open plan,west,meeting")...)
	for _, flow := range []string{"1.2", "0.9", "0.4"} {
		d.editScenario("max_flow_kg_s = 0.35", "max_flow_kg_s = "+flow)
	}
	return d
}

func TestADeadBridgeStopsTRNSYS(t *testing.T) {
	t.Parallel()
	d := newOffice(t)
	d.configure("reconnect_s = 0.2")
	bridge, url := startListening(t, d.folder, "serve", "scenario.toml")
	host := d.host(url, "--office-days", "1", "--pause-at", "20")
	host.awaitPause()
	if err := bridge.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	fmt.Fprintln(host.input)
	host.finish(3)
	expectPhrases(t, d.log(), "ERROR in EndOfTimeStep", "no bridge answers at "+url)
	if readSummary(t, d.records()[0])["complete"] != false {
		t.Error("the record is not marked incomplete")
	}
}

func TestACrashOfTRNSYSStopsTheBridgeThatItStarted(t *testing.T) {
	t.Parallel()
	d := newOffice(t)
	d.host("", "--office-days", "1", "--fail-sensor-at", "10", "--die-at", "30").finish(4)
	for deadline := time.Now().Add(time.Minute); !strings.Contains(d.log(),
		"error: interrupted"); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal(d.log())
		}
	}
	for zone, faults := range traceColumns(t, d.records()[0], "_sensor_fault") {
		if got, want := slices.Index(faults, "1"), []int{9, 9, -1}[zone]; got != want || len(faults) != 28 {
			t.Errorf("zone %d has its first fault at step %d of %d, want %d of 28", zone+1, got, len(faults), want)
		}
	}
}

// The settings are those of a new scenario. HVACBRIDGE_OFFICE_SEED chooses another
// training, and other weather and people both for it and for the scored month.
func TestAnOfficeIsTrainedThroughTheScript(t *testing.T) {
	t.Parallel()
	seed := cmp.Or(os.Getenv("HVACBRIDGE_OFFICE_SEED"), "21")
	d := newOffice(t)
	bridge, url := startListening(t, d.folder, "train", "scenario.toml", "--out", "model.json", "--seed",
		seed, "--set", "training.actor.layout=per-zone",
		"--set", "training.trigger.days=200", "--set", "training.trigger.margin_k=0.6", "--set", "trigger.max_gap_steps=144")
	d.host(url, "--office-days", "5", "--simulations", "2", "--seed", seed+"10").finish(0)
	d.host(url, "--office-days", "205", "--seed", seed+"20").finish(0)
	expectPhrases(t, bridge.finish(0), "needed: 14 for the actor, then 200",
		"Simulation 2 has ended. Simulated days still needed: 5 for the actor", "Model: model.json")

	d.editScenario(`# model = "model.json"`, `model = "model.json"`)
	report := d.host("", "--office-days", "31", "--seed", seed+"30").finish(0)
	t.Log(report)
	figures := regexp.MustCompile(`violation (\S+) % rate (\S+) % over 8640 steps`).FindStringSubmatch(report)
	if figures == nil {
		t.Fatal("the host gave no figures")
	}
	violation, _ := strconv.ParseFloat(figures[1], 64)
	rate, _ := strconv.ParseFloat(figures[2], 64)
	if violation > 0.1 || rate > 15 || rate == 0 {
		t.Errorf("want at most 0.1 %% violation at a rate of at most 15 %%")
	}
	if readText(t, d.records()[0], "model.json") != readText(t, d.folder, "model.json") {
		t.Error("the run did not use the trained model")
	}
}

func TestTheCardsCO2Balance(t *testing.T) {
	t.Parallel()
	d := newDeck(t, "--zones", "room")
	d.editScenario(`flow_unit = "kg/hr"`, `flow_unit = "L/s"`)
	expectPhrases(t, runBridge(t, d.folder, "init", "trnsys", "."), "the earlier one is now hvac_bridge.dck.old")
	startProcess(t, "", nil, python(t), "../../bridge/trnsys/testdata/check_balance.py",
		filepath.Join(d.folder, "hvac_bridge.dck")).finish(0)
}

// BenchmarkScript is a whole step as TRNSYS pays for it: the stand-in's office, the
// script, the socket, and encrypted control with its record.
func BenchmarkScript(b *testing.B) {
	d := newOffice(b)
	for b.Loop() {
		d.host("", "--office-days", "100", "--mode", "2", "--iterations", "0").finish(0)
	}
	b.ReportMetric(b.Elapsed().Seconds()*1000/float64(b.N*100*288), "ms/step")
}
