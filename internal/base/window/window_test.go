package window

import (
	"testing"
	"time"
)

func TestAWindowGoesByTheClock(t *testing.T) {
	at := func(day, hour, minute int) time.Time {
		return time.Date(2016, 7, day, hour, minute, 0, 0, time.FixedZone("", -8*3600))
	}
	for _, c := range []struct {
		start  string
		hours  float64
		from   time.Time
		length time.Duration
		want   bool
	}{
		{"2016-07-10T12:00:00", 4, at(10, 12, 0), 0, true}, {"2016-07-10 12:00", 4, at(10, 15, 59), 0, true},
		{"2016-07-10T12:00:00", 4, at(10, 16, 0), 0, false}, {"2016-07-10T12:00:00", 4, at(11, 13, 0), 0, false},
		{"2016-07-10T12:00:00", 4, at(10, 11, 55), 5 * time.Minute, false}, {"2016-07-10T12:00:00", 4, at(10, 11, 55), 6 * time.Minute, true},
		{"2016-07-10", 0, at(31, 0, 0), 0, true}, {"2016-07-10", 0, at(9, 23, 0), 0, false},
		{"22:00", 4, at(3, 1, 59), 0, true}, {"22:00:00", 4, at(3, 2, 0), 0, false}, {"22:00", 4, at(20, 22, 0), 0, true},
		{"22:00", 4, at(3, 21, 0), time.Hour, false}, {"22:00", 4, at(3, 21, 0), 61 * time.Minute, true},
	} {
		w, err := Parse(c.start, c.hours)
		if got := w.Touches(c.from, c.length); got != c.want || err != nil {
			t.Errorf("%+v: got %v, %v", c, got, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("2016-07-10T12:00:00", 4.0)
	f.Add("12:00", 0.5)
	f.Fuzz(func(t *testing.T, start string, hours float64) {
		if w, err := Parse(start, hours); err == nil && !w.Contains(w.start) {
			t.Errorf("%+v lacks its own start", w)
		}
	})
}
