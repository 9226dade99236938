package energyplus

import (
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/hvacbridge/hvacbridge/sim"
)

// week starts on a Monday.
func week(days int) BandSchedule {
	s := BandSchedule{FirstDay: "2018-01-01", Days: []BandDay{
		{FromH: []float64{0, 7.5, 19}, MinTempC: []float64{16, 21, 16}, MaxTempC: []float64{28, 24, 28}},
		{FromH: []float64{0}, MinTempC: []float64{16}, MaxTempC: []float64{28}},
	}}
	for day := range days {
		s.Calendar = append(s.Calendar, 1+day%7/5)
	}
	return s
}

func TestAWeeklyCalendarIsASetback(t *testing.T) {
	twin := sim.Setback{
		Comfort: sim.Band{Min: 21, Max: 24}, Relaxed: sim.Band{Min: 16, Max: 28},
		Weekday: sim.Hours{From: 450 * time.Minute, To: 19 * time.Hour},
	}
	rapid.Check(t, func(t *rapid.T) {
		s := week(rapid.IntRange(7, 800).Draw(t, "days"))
		zone := time.FixedZone("", 3600*rapid.IntRange(-12, 14).Draw(t, "offset"))
		now := time.Date(2018, 1, 1, 0, 30*rapid.IntRange(-100000, 100000).Draw(t, "half hours"), 0, 0, zone)
		if got, want := s.Schedule().Outlook(now), twin.Outlook(now); got != want || s.Check("bands") != nil ||
			s.Occupied() != twin.Comfort {
			t.Errorf("at %v got %v, want %v", now, got, want)
		}
	})
}

func TestCheck(t *testing.T) {
	for want, spoil := range map[string]func(*BandSchedule){
		"bands.first_day":         func(s *BandSchedule) { s.FirstDay = "Monday" },
		"bands.calendar":          func(s *BandSchedule) { s.Calendar[3] = 3 },
		"bands.days.1: ":          func(s *BandSchedule) { s.Days[0].MaxTempC = nil },
		"bands.days.1.from_h":     func(s *BandSchedule) { s.Days[0].FromH[2] = 7 },
		"bands.days.2.min_temp_c": func(s *BandSchedule) { s.Days[1].MinTempC[0] = 28 },
	} {
		s := week(7)
		spoil(&s)
		if err := s.Check("bands"); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want an error about %s", err, want)
		}
	}
}
