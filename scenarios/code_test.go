package scenarios

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

func TestWhatComesLaterReplacesAMethod(t *testing.T) {
	const python, pi = "[controller]\npython = 'm.py:f'\nparameters.gain = 2", "controller.kind = 'pi'"
	for _, c := range []struct{ file, set, want string }{
		{python, "", "external always python"},
		{python, "controller.kind=external trigger.kind=learned", "external learned python"},
		{python, "controller.kind=pi", "pi learned"},
		{python, "controller.command=mine", "external always command"},
		{pi, "controller.python=m.py:f", "external always python"},
		{"trigger.python = 'm.py:f'", "", "grhdp external"},
		{python + "\nkind = 'pi'", "", "s.toml:4: controller.kind: it is pi, and your own controller is named too"},
		{"", "controller.kind=pi controller.python=m.py:f", "named too"},
		{"", "controller.python=m.py:f controller.kind=pi", "named too"},
		{python + "\ncommand = ['mine']", "", "keep one of them"},
		{"controller.python = 'm.py'", "", `such as "mine.py:control"`},
	} {
		s, err := Parse("s.toml", c.file, strings.Fields(c.set)...)
		if err != nil {
			if !strings.Contains(err.Error(), c.want) {
				t.Errorf("%+v: %v", c, err)
			}
			continue
		}
		got := s.Controller.Kind + " " + s.Trigger.Kind
		if s.Controller.Python != "" {
			got += " python"
		}
		if s.Controller.Command != nil {
			got += " command"
		}
		if got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestCodeKeepsItsFilesAndParametersInARecord(t *testing.T) {
	folder := t.TempDir()
	script := filepath.Join(folder, "my script.jl")
	if err := os.WriteFile(script, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	s, err := Parse(filepath.Join(folder, "s.toml"), `
controller = {command = 'julia --quiet "my script.jl"', files = ["gains.csv"], parameters = {pid = {p = 1.0}, order = 2}}
trigger.python = 'sub\m.py:Mine'`, "controller.parameters.pid.i=0.5")
	if err != nil {
		t.Fatal(err)
	}
	want := map[string]string{
		"controller.command.3": script, "controller.files.1": filepath.Join(folder, "gains.csv"), "trigger.python": filepath.Join(folder, "sub", "m.py"),
	}
	moved := s.WithFiles(func(string, string) string { return "elsewhere.py" })
	if !reflect.DeepEqual(s.Files(), want) || moved.Trigger.Python != "elsewhere.py:Mine" {
		t.Errorf("got %v, and moved %q", s.Files(), moved.Trigger.Python)
	}
	text, _ := s.TOML()
	again, err := Parse("other/s.toml", string(text))
	parameters := map[string]any{"pid": map[string]any{"p": 1.0, "i": 0.5}, "order": int64(2)}
	if err != nil || !reflect.DeepEqual(again.Files(), want) || !reflect.DeepEqual(*again.Controller.Parameters, parameters) {
		t.Errorf("%v:\n%s", err, text)
	}
	if idle := s.IdleKeys(false); len(idle) > 0 {
		t.Errorf("got %v", idle)
	}
	if s, _ = Parse("s.toml", "trigger.python = 'm.py:f'\ncontroller.parameters.gain = 2"); s.IdleKeys(false)["controller.parameters"] == "" {
		t.Error("parameters that nothing takes get no warning")
	}
}
