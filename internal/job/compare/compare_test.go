package compare

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge"
	"github.com/hvacbridge/hvacbridge/internal/output/pagetest"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

func recorded(t *testing.T, name string, assignments ...string) string {
	t.Helper()
	scenario, err := scenarios.Parse("test.toml",
		pagetest.Scenario("run.days = 3\ncontroller.kind = 'pi'\ntrigger.kind = 'periodic'"), assignments...)
	if err != nil {
		t.Fatal(err)
	}
	result, err := hvacbridge.Run(t.Context(), scenario, hvacbridge.RunOptions{Out: filepath.Join(t.TempDir(), name)})
	if err != nil {
		t.Fatal(err)
	}
	return result.Folder
}

func compared(t *testing.T, folders ...string) (c *Comparison, page string) {
	t.Helper()
	c, err := Open(folders)
	page = filepath.Join(t.TempDir(), "comparison.html")
	if err == nil {
		err = c.WritePage(page)
	}
	if err != nil {
		t.Fatal(err)
	}
	return c, page
}

func TestWhatDiffersAndWhatIsWarnedOf(t *testing.T) {
	first := recorded(t, "a")
	for assignment, want := range map[string][]string{
		"controller.kind=thermostat": {"b: trigger.kind has no effect"},
		"run.seed=2":                 {"a and b met other people"},
		"run.days=2":                 {"other periods"},
		"run.start=2016-07-20":       {"no scored instant in common"},
		"weather.source=synthetic":   {"met other weather: the outdoor temperature differs"},
		"zones.2.name=other":         {"other zones"},
	} {
		c, _ := compared(t, first, recorded(t, "b", assignment))
		key, value, _ := strings.Cut(assignment, "=")
		if len(c.Differences) != 1 || c.Differences[0].Name != key || c.Differences[0].Cells[1] != value {
			t.Errorf("%s: the differences are %v", assignment, c.Differences)
		}
		if !slices.EqualFunc(c.Warnings, want, strings.Contains) {
			t.Errorf("%s: the warnings are %q", assignment, c.Warnings)
		}
	}
}

func TestTheLinesAddUpToTheSummary(t *testing.T) {
	c, _ := compared(t, recorded(t, "a", "controller.kind=constant", "controller.constant_flow_kg_s=0.05"))
	run := c.Runs[0]
	s, err := spanOf(run)
	if err != nil || s.to-s.from != 3*day {
		t.Fatal(s, err)
	}
	whole := newWindow(s.from, s.to, 300)
	o, err := readOverlay(run, 0, []window{whole}, pagetest.Names[2:3])
	if err != nil {
		t.Fatal(err)
	}
	if _, flows := o.byWindow[0].zones[0][signal.Flow].means(whole); len(flows) != 288 ||
		math.Abs(slices.Max(flows)-0.05)+math.Abs(slices.Min(flows)-0.05) > 1e-12 {
		t.Errorf("the flows are %v", flows)
	}
	if energy, sends := slices.Max(o.totals[0]), slices.Max(o.totals[4]); energy != run.Summary.EnergyKWH() ||
		math.Round(sends) != 3*288/6 {
		t.Errorf("the totals end at %v kWh and %v sends", energy, sends)
	}
}

func TestThePageInABrowser(t *testing.T) {
	c, page := compared(t, recorded(t, "&lt;b&gt;"), recorded(t, "b", "run.step_s=600", "zones.1.max_cool_w=500"))
	c.Runs[1].Label, c.Differences[0].Cells[1] = pagetest.Names[0], pagetest.Title
	c.warn("%s", pagetest.Names[0])
	if err := c.WritePage(page); err != nil {
		t.Fatal(err)
	}
	tab := pagetest.Open(t, page)
	heads, names := tab.Texts("#scores thead th"), tab.Texts("section:last-of-type summary")
	if !slices.Equal(heads, []string{"", "&lt;b&gt;", pagetest.Names[0]}) || !slices.Equal(names, pagetest.Names) ||
		!slices.Contains(tab.Texts("#differences td"), pagetest.Title) {
		t.Errorf("got the runs %q and the zones %q", heads, names)
	}
	// Three totals, since no CO2 level is too high and there is no tariff. Then three views of the outdoors,
	// three signals in four zones and one cooler.
	lines := pagetest.Evaluate[int](tab, fmt.Sprintf(`all('svg path[stroke="%s"]').length`, colours[0]))
	if charts := tab.Charts(); charts != 3+3*(1+3*4+1) || lines != charts-3 {
		t.Errorf("got %d charts, and the first run in %d", charts, lines)
	}
}

func TestTheZoneAndTheDayThatDifferMostAreDrawn(t *testing.T) {
	run := func(assignments ...string) string {
		text := "run.days = 5\ncontroller.kind = 'thermostat'\n"
		for i := range 9 {
			text += fmt.Sprintf("[[zones]]\nname = 'z%d'\n", i)
		}
		scenario, err := scenarios.Parse("test.toml", text, assignments...)
		if err != nil {
			t.Fatal(err)
		}
		result, err := hvacbridge.Run(t.Context(), scenario, hvacbridge.RunOptions{Parent: t.TempDir()})
		if err != nil {
			t.Fatal(err)
		}
		return result.Folder
	}
	c, _ := compared(t, run(), run(`faults=[{zone="z7", signal="flow", kind="stuck", value=0, start=2016-07-04T08:00:00, hours=8}]`))
	p := page{Comparison: c}
	if err := p.draw(); err != nil {
		t.Fatal(err)
	}
	if first := p.Sections[0]; !strings.HasPrefix(first.Title, "The day that differs most") ||
		!strings.HasSuffix(first.Title, " 4 July 2016") || first.Zones[0].Name != "z7" {
		t.Errorf("it begins with %s on %s", first.Zones[0].Name, first.Title)
	}
}
