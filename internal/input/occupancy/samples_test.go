package occupancy

import (
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/timetable"
	"github.com/hvacbridge/hvacbridge/internal/input/timetable/tabletest"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

var office = Options{Zones: []string{"office"}, Location: time.FixedZone("", -8*3600), Year: 2021}

func july(day, hour int) time.Time { return time.Date(2021, 7, day, hour, 0, 0, 0, office.Location) }

func wantRefusal(t *testing.T, err error, phrase string) {
	t.Helper()
	if !fault.IsInput(err) || !strings.Contains(err.Error(), phrase) {
		t.Errorf("got %v, want %q", err, phrase)
	}
}

func TestSamplesThatNeedKeys(t *testing.T) {
	for file, c := range map[string]struct {
		refusal, keys string
		people        float64
	}{
		"percent.csv":        {"capacity.office = ", "Occupancy in per cent", 4},
		"no_time_column.csv": {"interval_s = ", "Occupancy without a time", 1},
	} {
		scenario, err := scenarios.Parse("example.toml", tabletest.Documented(t, c.keys))
		if err != nil {
			t.Fatal(err)
		}
		described := office
		described.Table = (*timetable.Keys)(scenario.Occupancy.Table)
		paths := tabletest.Resaved(t, "testdata/"+file)
		paths["clean"] = "testdata/" + file
		for form, path := range paths {
			_, err := Read(path, office)
			wantRefusal(t, err, c.refusal)
			log, err := Read(path, described)
			if err != nil {
				t.Fatal(form, err)
			}
			for hour, want := range map[int]float64{7: 0, 8: c.people, 16: c.people, 17: 0} {
				if got := log.Headcount(0)(july(14, hour)); got != want {
					t.Errorf("%s, %s: %g people at %d:00", file, form, got, hour)
				}
			}
		}
	}
}

func TestTheLongFormIsNamed(t *testing.T) {
	_, err := Read("testdata/home_assistant.csv", office)
	wantRefusal(t, err, "make a column for each sensor")
	described := office
	described.Table = &timetable.Keys{Time: []string{"last_changed"}, Columns: map[string]string{"office": "state"}}
	if log, err := Read("testdata/home_assistant.csv", described); err != nil || log.Headcount(0)(july(14, 8)) != 3 ||
		log.Headcount(0)(july(14, 17)) != 0 {
		t.Errorf("one sensor, with keys: %+v, %v", log, err)
	}
	_, err = parse("f", "entity_id,state,last_changed\na,1,2021-07-13T08:00Z\nb,2,2021-07-13T09:00Z\n", described)
	wantRefusal(t, err, "make a column for each sensor")
}

func TestAHoleIsRefusedOnlyInTheScoredDays(t *testing.T) {
	log, err := Read("testdata/month_long_hole.csv", office)
	if err != nil {
		t.Fatal(err)
	}
	wantRefusal(t, log.Check(july(20, 0), july(27, 0), false),
		"no rows for office from 14 July 2021 11:00 to 12 August 2021")
	wantRefusal(t, log.Check(july(20+28, 0), july(21+28, 0), true), "no rows for office")
	if err := log.Check(july(13, 0), july(14, 0), false); err != nil {
		t.Error(err)
	}
	allowed := office
	allowed.Table = &timetable.Keys{LongestGapH: 685}
	log, err = Read("testdata/month_long_hole.csv", allowed)
	if err != nil || log.Check(july(20, 0), july(27, 0), false) != nil {
		t.Errorf("the key does not allow the hole: %v", err)
	}
}

func TestAWeekendInAFileOfChangesIsNoHole(t *testing.T) {
	log, err := parse("f", "time (UTC-8),office\n2021-07-16 08:00,3\n2021-07-16 17:00,0\n2021-07-19 08:00,3\n2021-07-19 17:00,0\n", office)
	if err != nil || log.Check(july(16, 0), july(20, 0), false) != nil || len(log.Warnings) > 0 {
		t.Errorf("got %+v, %v", log, err)
	}
}

func TestSimulatorsTakeTheYearOfTheRun(t *testing.T) {
	for _, text := range []string{
		"Date/Time,OFFICE:Zone People Occupant Count [](Hourly)\n 07/13  08:00:00,2\n 07/13  17:00:00,0\n",
		" TIME\toffice\n 4.6400E+03\t2\n 4.6490E+03\t0\n",
	} {
		if log, err := parse("f", text, office); err != nil || log.Headcount(0)(july(13, 8)) != 2 ||
			!log.Start.Equal(july(13, 0)) {
			t.Errorf("%s: got %+v, %v", text, log, err)
		}
	}
}
