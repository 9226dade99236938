package settings

import (
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

type room struct {
	Name  string    `toml:"name"`
	Flow  float64   `toml:"flow_kg_s" default:"0.35" range:">0..2"`
	Hours [2]int    `toml:"hours" default:"[8, 17]" range:"0..24"`
	Limit *float64  `toml:"limit"`
	Panes []pane    `toml:"panes"`
	Gains []float64 `toml:"gains"`
}

type pane struct {
	Area float64 `toml:"area" range:"0.."`
}

type site struct {
	Run struct {
		Days int    `toml:"days" default:"30" range:"1.."`
		Kind string `toml:"kind" default:"learned" oneof:"learned,always"`
		Date string `toml:"date"`
		File string `toml:"file" path:"true"`
		Fast bool   `toml:"fast"`
	} `toml:"run"`
	Rooms []room          `toml:"rooms"`
	Named map[string]room `toml:"named"`
}

func load(text string, assignments ...string) (site, error) {
	loaded := Defaults[site]()
	document, err := Parse("s.toml", "folder", text)
	if err == nil {
		err = document.Apply(&loaded)
	}
	for _, assignment := range assignments {
		if err == nil {
			err = Set(&loaded, ".", assignment)
		}
	}
	return loaded, err
}

func TestValuesReachTheirFields(t *testing.T) {
	got, err := load("[RUN]\nkind =\u00a0'Always'\ndate = 2016-07-01\nfile = 'data\\a.epw'\n[[rooms]]\nname = 'a'\n[[rooms]]\nname = 'b'\nflow_kg_s = 1\n[named.x]\nlimit = 2",
		"run.days=7.0", "rooms.b.hours=[1,2]", "rooms.*.gains=[3]", "rooms.1.name=12", "named.x.name=two words")
	if err != nil {
		t.Fatal(err)
	}
	want := site{
		Rooms: []room{
			{Name: "12", Flow: 0.35, Hours: [2]int{8, 17}, Gains: []float64{3}}, {
				Name: "b", Flow: 1, Hours: [2]int{1, 2}, Gains: []float64{3},
			},
		},
		Named: map[string]room{"x": {Name: "two words", Flow: 0.35, Hours: [2]int{8, 17}, Limit: new(2.0)}},
	}
	want.Run.Days, want.Run.Kind, want.Run.Date = 7, "always", "2016-07-01"
	want.Run.File, _ = filepath.Abs(filepath.Join("folder", "data", "a.epw"))
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestErrorsNameTheLineTheKeyAndTheFix(t *testing.T) {
	twoRooms := "[[rooms]]\ngains = [\n 1,\n]\n[[rooms.panes]]\narea = 1\n\n[[rooms]]\n"
	for text, want := range map[string]string{
		"[run]\n\ndayz = 3":                     `s.toml:3: run.dayz: unknown key; did you mean "days"?`,
		"days = 3":                              `s.toml:1: days: unknown key; did you mean "run.days"?`,
		"[run]\nzzzzzzz = 3":                    `the keys here are days, kind,`,
		"run.days = 0":                          `s.toml:1: run.days: 0 is out of range; it must be at least 1`,
		"[run]\ndays = 1.5":                     `s.toml:2: run.days: want a whole number`,
		"[run]\ndays = '3'":                     `write 3, without quotes`,
		"[run]\ndays = 1\nDays = 2":             `is also given as`,
		"[run]\nkind = 'alway'":                 `did you mean "always"?`,
		"[run]\nkind = always":                  `text needs "quotes"`,
		"[run]\nkind = “always”":                `straight`,
		"[run]\nfast = 1":                       `want true or false`,
		"[run]\nfile = \"C:\\Users\\a.epw\"":    `forward slashes`,
		"[run]\nfile = \"C:\\temp\\new.epw\"":   `forward slashes`,
		"[rooms]\nname = 'a'":                   `[[double brackets]]`,
		twoRooms + "flow_kg_s = 0":              `s.toml:9: rooms.2.flow_kg_s: 0 is out of range; it must be above 0 and at most 2`,
		twoRooms + "flow_kg_s = nan":            `want a finite number`,
		twoRooms + "flow_kg_s = 0,5":            `decimal point`,
		twoRooms + "hours = [1]":                `want 2 values, got 1`,
		twoRooms + "hours = [1, 25]":            `s.toml:9: rooms.2.hours.2: 25 is out of range`,
		twoRooms + "[[rooms.panes]]\narea = -1": `s.toml:10: rooms.2.panes.1.area`,
		"a = " + strings.Repeat("[", 1e5):       `nest more than`,
	} {
		if _, err := load(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestBadAssignments(t *testing.T) {
	for assignment, want := range map[string]string{
		"run.days":          "want table.key=value",
		"run.days=0,5":      "decimal point",
		"run.days.x=1":      "single value",
		"rooms.ofice.name=": `did you mean "office"?`,
		"run=3":             "want a table",
	} {
		if _, err := load("[[rooms]]\nname = 'office'", assignment); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", assignment, err, want)
		}
	}
}

func FuzzLoad(f *testing.F) {
	f.Add("[run]\ndays = 3\n[[rooms]]\nhours = [1, 2]\n[[rooms.panes]]\narea = -1", "rooms.1.limit=2")
	f.Add("named = {a = {gains = [1.5]}}", "named.a.gains.1=x")
	f.Fuzz(func(t *testing.T, text, assignment string) {
		if loaded, err := load(text, assignment); err == nil && loaded.Run.Days < 1 {
			t.Errorf("accepted %d days", loaded.Run.Days)
		}
	})
}
