package energyplus

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/sim"
)

// BandSchedule is a comfort band for every instant, as a model's thermostats give it.
type BandSchedule struct {
	Zones    []string  `toml:"zones" doc:"The zones that follow it. Their min_temp_c and max_temp_c must be its band of the occupied hours."`
	FirstDay string    `toml:"first_day" doc:"The date of the calendar's first entry, as YYYY-MM-DD."`
	Calendar []int     `toml:"calendar" range:"1.." doc:"Which of days applies on each date, counted from 1. Before and after, it repeats by whole weeks."`
	Days     []BandDay `toml:"days" doc:"The kinds of day."`
}

// BandDay is one kind of day in a [BandSchedule].
type BandDay struct {
	FromH    []float64 `toml:"from_h" range:"0..24" doc:"When each band begins, in hours of standard time. The first is 0."`
	MinTempC []float64 `toml:"min_temp_c" range:"-50..80" doc:"The lower end of each band."`
	MaxTempC []float64 `toml:"max_temp_c" range:"-50..80" doc:"The upper end of each band."`
}

// Band returns one of the day's bands, counted from 0.
func (d *BandDay) Band(i int) sim.Band { return sim.Band{Min: d.MinTempC[i], Max: d.MaxTempC[i]} }

func (d *BandDay) from(i int) time.Duration {
	return time.Duration(math.Round(d.FromH[i]*3600)) * time.Second
}

// Check refuses a schedule that does not hang together. Its errors are about the table at key.
func (s *BandSchedule) Check(key string) error {
	if _, err := time.Parse(time.DateOnly, s.FirstDay); err != nil {
		return settings.Errorf(key+".first_day", "%q is not a date; write it as 2016-01-01", s.FirstDay)
	}
	if len(s.Calendar) == 0 || slices.Min(s.Calendar) < 1 || slices.Max(s.Calendar) > len(s.Days) {
		return settings.Errorf(key+".calendar", "want a number from 1 to %d for each date, which chooses one of days",
			len(s.Days))
	}
	for n, day := range s.Days {
		key := fmt.Sprint(key, ".days.", n+1)
		if len(day.FromH) == 0 || len(day.MinTempC) != len(day.FromH) || len(day.MaxTempC) != len(day.FromH) {
			return settings.Errorf(key, "from_h, min_temp_c and max_temp_c must be lists of one length")
		}
		for i, hour := range day.FromH {
			if i == 0 && hour != 0 || i > 0 && hour <= day.FromH[i-1] || hour >= 24 {
				return settings.Errorf(key+".from_h", "want hours that rise from 0 and stay below 24")
			}
			if day.MinTempC[i] >= day.MaxTempC[i] {
				return settings.Errorf(key+".min_temp_c", "the band from %v to %v °C is empty", day.MinTempC[i], day.MaxTempC[i])
			}
		}
	}
	return nil
}

// Occupied returns the band of the occupied hours: of those that hold for a twentieth of
// the time or more, the narrowest. That leaves out the steps of a morning's warm-up.
func (s *BandSchedule) Occupied() sim.Band {
	var bands []sim.Band
	hours := map[sim.Band]float64{}
	for _, number := range s.Calendar {
		day := &s.Days[number-1]
		for i, end := range append(slices.Clone(day.FromH[1:]), 24) {
			if hours[day.Band(i)] == 0 {
				bands = append(bands, day.Band(i))
			}
			hours[day.Band(i)] += end - day.FromH[i]
		}
	}
	rank := func(band sim.Band) float64 {
		if hours[band] < 24*float64(len(s.Calendar))/20 {
			return 1000 + band.Max - band.Min
		}
		return band.Max - band.Min
	}
	return slices.MinFunc(bands, func(a, b sim.Band) int { return cmp.Compare(rank(a), rank(b)) })
}

// Schedule returns a checked schedule as a zone takes it.
func (s *BandSchedule) Schedule() sim.Schedule {
	first, _ := time.Parse(time.DateOnly, s.FirstDay)
	repeat := min(len(s.Calendar), 364)
	if repeat >= 7 {
		repeat -= repeat % 7
	}
	return &calendar{*s, first.Unix(), repeat}
}

type calendar struct {
	BandSchedule
	firstUnix int64
	// repeat is by how many days a date outside the calendar moves towards it.
	repeat int
}

func (c *calendar) day(index int) *BandDay {
	if last := len(c.Calendar) - 1; index > last {
		index -= (index - last + c.repeat - 1) / c.repeat * c.repeat
	} else if index < 0 {
		index += (c.repeat - 1 - index) / c.repeat * c.repeat
	}
	return &c.Days[c.Calendar[index]-1]
}

// Outlook looks a week ahead. A band that lasts longer is told as one that never changes.
func (c *calendar) Outlook(now time.Time) sim.Outlook {
	const secondsPerDay = 24 * 3600
	_, offset := now.Zone()
	seconds := now.Unix() + int64(offset) - c.firstUnix
	clock := (seconds%secondsPerDay + secondsPerDay) % secondsPerDay
	today := int((seconds - clock) / secondsPerDay)
	var band sim.Band
	for ahead := range 8 {
		day := c.day(today + ahead)
		for i := range day.FromH {
			until := time.Duration(int64(ahead)*secondsPerDay-clock)*time.Second + day.from(i)
			if until <= 0 {
				band = day.Band(i)
			} else if day.Band(i) != band {
				return sim.Outlook{Now: band, Next: day.Band(i), Until: until}
			}
		}
	}
	return sim.Outlook{Now: band, Next: band}
}

// Clone returns a copy that shares nothing.
func (s *BandSchedule) Clone() BandSchedule {
	copied := BandSchedule{Zones: slices.Clone(s.Zones), FirstDay: s.FirstDay, Calendar: slices.Clone(s.Calendar)}
	for _, day := range s.Days {
		copied.Days = append(copied.Days, BandDay{
			slices.Clone(day.FromH), slices.Clone(day.MinTempC), slices.Clone(day.MaxTempC),
		})
	}
	return copied
}
