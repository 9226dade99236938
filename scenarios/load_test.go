package scenarios

import (
	"reflect"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

func TestResolvedScenariosLoadAsThemselves(t *testing.T) {
	for _, name := range Names() {
		scenario, err := Load(name)
		if err != nil {
			t.Fatal(err)
		}
		text, _ := scenario.TOML()
		again, err := Parse("other.toml", string(text))
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if textAgain, _ := again.TOML(); string(textAgain) != string(text) {
			t.Errorf("%s changed on its way through TOML", name)
		}
		if _, err := LoadModel(scenario.Controller.Model); err != nil {
			t.Error(err)
		}
	}
}

func TestAnEmptyFileIsTheDefaultScenario(t *testing.T) {
	builtin, _ := Load(DefaultName)
	empty, err := Parse(DefaultName+".toml", "")
	builtin.Description, builtin.origins = "", empty.origins
	if err != nil || !reflect.DeepEqual(empty, builtin) {
		t.Errorf("%+v, %v", empty, err)
	}
}

func TestAFileOverridesItsBaseAndSetOverridesTheFile(t *testing.T) {
	got, err := Parse("mine.toml", "base = 'paper'\n[run]\ndays = 2\nseed = 5\n[trigger]\nmax_gap_steps = 9", "run.days=3")
	if err != nil || got.Name != "mine" || got.Crypto.Circuit != "layered" || got.Trigger.MaxGapSteps != 9 ||
		got.Run.Days != 3 || got.Run.Seed != 5 {
		t.Errorf("%+v, %v", got, err)
	}
}

func TestBadScenarios(t *testing.T) {
	for text, want := range map[string]string{
		"future = 1\nformat_version = 3": "s.toml:2: format_version: the file has format 3",
		"base = 'papr'":                  `did you mean "paper"?`,
		"[run]\nstep_s = 7":              "s.toml:2: run.step_s: 7 s does not divide a day",
		"[run]\nstart = '1.7.2016'":      "s.toml:2: run.start",
	} {
		if _, err := Parse("s.toml", text); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestBadModels(t *testing.T) {
	for text, want := range map[string]string{
		"":                                   "line 1",
		"{\n\"format_version\": 1,\n\"actor": "line 3",
		`{"format_version": 1, "actor": {"layout": "per-zone", "hidden": [[1,null,1]], "output": [[1,1]]}}`: "null",
		`{"format_version": 1, "mpc": {"block_s": 300, "rows": [[1,0,-1], [0,1,0,0]]}}`:                     "missing",
		`[1]`:                                "no format_version",
		`{"format_version": 9, "new": 1}`:    "format 9",
		`{"format_version": 1, "acter": {}}`: `"acter"`,
		`{"format_version": 1, "actor": {"layout": "per-zone", "hidden": [[9,9,9]], "output": [[1,1]]}}`: "diverges",
		`{"format_version": 1, "trigger": {"hidden": [[1,1]], "output": [[1,1]]}}`:                       "7 inputs",
	} {
		if _, err := parseModel([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzParseModel(f *testing.F) {
	f.Add([]byte(`{"format_version": 1, "actor": {"layout": "dense", "hidden": [[1,1,1]], "output": [[1,1]]}, "trigger": null}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		if model, err := parseModel(data); err == nil && model.FormatVersion != 1 {
			t.Errorf("accepted format %d", model.FormatVersion)
		}
	})
}

func FuzzParseScenario(f *testing.F) {
	f.Add("base = 'paper'\n[run]\ndays = 2\n[[zones]]\nname = 'a'")
	f.Add("network = {loss_pct = 5, outages = [{start = 12:00:00, hours = 4}]}\n[[faults]]\nzone = '*'\nkind = 'bias'\nvalue = 1\nstart = 2016-07-10")
	f.Fuzz(func(t *testing.T, text string) {
		scenario, err := Parse("s.toml", text)
		if err != nil {
			return
		}
		resolved, err := scenario.TOML()
		if err == nil {
			_, err = Parse("s.toml", string(resolved))
		}
		if err != nil {
			t.Errorf("its record would not open: %v", err)
		}
	})
}

// The first release's record spells out every key, so it shows what its defaults were.
func TestFormat1KeepsItsDefaults(t *testing.T) {
	released, err := Load("testdata/format1-defaults.toml")
	if err != nil {
		t.Fatal(err)
	}
	// Format 1 added no noise. Under today's, the critics need longer before the actor may follow them.
	released.Crypto.Training.FrozenFraction = 0.35
	for _, text := range []string{"format_version = 1", "format_version = 1\nbase = 'fresno-july'"} {
		got, err := Parse("s.toml", text)
		if err != nil {
			t.Fatal(err)
		}
		if got.Training != released.Training || got.Trigger != released.Trigger ||
			got.Crypto.Training != released.Crypto.Training || got.Controller != released.Controller {
			t.Errorf("%q gives %+v", text, got)
		}
	}
	older, err := Parse("s.toml", "training.actor.layout = 'per-zone'")
	if err != nil || older.Training.Actor != released.Training.Actor {
		t.Errorf("the per-zone layout trains with %+v, %v", older.Training.Actor, err)
	}
	if now, err := Parse("s.toml", "run.step_s = 60"); err != nil || now.Controller.Model != DefaultModel ||
		now.Trigger.MaxGapSteps != 1440 {
		t.Errorf("a file that states no format gives %+v, %v", now, err)
	}
}
