package occupancy

import (
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

var options = Options{Zones: []string{"Küche", "office", "hall"}, Location: time.FixedZone("", 3600)}

func at(day, hour int) time.Time { return time.Date(2016, 7, day, hour, 0, 0, 0, options.Location) }

func TestCountsHoldAndRepeatByWeeks(t *testing.T) {
	log, err := parse("f", "Time;KÜCHE;office_occupants\n04.07.2016 17:00;;0\n04.07.2016 09:00;1,5;4\n2016-07-12T07:00Z;0;9\n", options)
	if err != nil {
		t.Fatal(err)
	}
	kitchen, office := log.Headcount(0), log.Headcount(1)
	for _, c := range []struct {
		name      string
		got, want float64
	}{
		{"before the first row", office(at(4, 8)), 0},
		{"at a row", office(at(4, 9)), 4},
		{"after leaving", office(at(4, 17)), 0},
		{"over an empty cell", kitchen(at(4, 20)), 1.5},
		{"from a time in UTC", office(at(12, 8)), 9},
		{"two Mondays on", office(at(18, 10)), 4},
		{"a Monday before", office(at(-3, 10)), 4},
	} {
		if c.got != c.want {
			t.Errorf("%s: %v people, want %v", c.name, c.got, c.want)
		}
	}
	if warnings := strings.Join(log.Warnings, "\n"); log.Headcount(2) != nil ||
		!strings.Contains(warnings, "schedules: hall") || !strings.Contains(warnings, "line 2") {
		t.Errorf("the hall and the empty cell are not reported: %s", warnings)
	}
	if log.Covers(at(4, 0), at(13, 0)) != nil || log.Covers(at(4, 0), at(14, 0)) == nil ||
		log.Covers(at(3, 0), at(5, 0)) == nil {
		t.Errorf("it covers %v to %v", log.Start, log.End)
	}
}

func TestOneDayClosedAtMidnightRepeatsDaily(t *testing.T) {
	log, err := parse("f", "time,hall\n2016-07-01 08:00,2\n2016-07-01 24:00,0\n", options)
	if err != nil || log.Headcount(2)(at(2, 9)) != 2 {
		t.Errorf("got %+v, %v", log, err)
	}
}

func TestRefusals(t *testing.T) {
	for text, message := range map[string]string{
		"time,garage\n2016-07-01,1\n":             `any of Küche, office, hall. The columns are "time", "garage"`,
		"time,hall\n":                             "no rows under the header",
		"time,hall\n2016-07-01,\n":                "no counts for hall",
		"time,hall\n2016-07-01,-999\n":            "f:2: hall: -999 is no head count",
		"time,hall\n2016-07-01,1\n2016-07-01,2\n": "f:3: line 2 has the same time",
		"time,hall\n01/07/2016,1\n":               "set occupancy.date_order",
	} {
		if _, err := parse("f", text, options); !fault.IsInput(err) || !strings.Contains(err.Error(), message) {
			t.Errorf("got %v, want %q", err, message)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("time,hall\n2016-07-01 08:00,2\n2016-07-01 24:00,0\n")
	f.Fuzz(func(t *testing.T, text string) {
		if log, err := parse("f", text, options); err == nil && log.Headcount(2) != nil &&
			!(log.Headcount(2)(at(1, 1)) >= 0) {
			t.Error("the count is negative or NaN")
		}
	})
}
