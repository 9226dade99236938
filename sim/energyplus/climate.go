package energyplus

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/diskcache"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/weather"
)

// climate is a weather file, as we read it and as EnergyPlus is given it.
type climate struct {
	*weather.File
	// text is the file as it is. leapText has 29 February, and the flag for it, which rules out some reports.
	text     []byte
	leapText func() []byte
	key      string
}

var climates memo[*climate]

func readClimate(ctx context.Context, files Files) (*climate, error) {
	path, err := Public(files.Weather, files.Home)
	if err != nil {
		return nil, err
	}
	if path == "" {
		return nil, fault.Inputf("an EnergyPlus model needs a weather file; name an EPW file with --weather FILE")
	}
	return climates.get(ctx, diskcache.Stamp(path), func() (*climate, error) {
		file, err := weather.Read(path, weather.Options{})
		if err != nil {
			return nil, err
		}
		if file.Format != "EPW" {
			return nil, fault.Inputf("%s: EnergyPlus reads only EPW weather, and this is %s", path, file.Format)
		}
		if _, days := file.WholeDays(); days > 366 {
			return nil, fault.Inputf("%s: it has %d days, and EnergyPlus would take the first year for any other; give it a file of one year",
				path, days)
		}
		text, err := textfile.Read(path, largestFile)
		key := diskcache.Digest([]byte(text))
		return &climate{file, []byte(text), sync.OnceValue(func() []byte { return []byte(withLeapDay(text)) }), key}, err
	})
}

var (
	leapYearField = regexp.MustCompile(`(?im)^(HOLIDAYS/DAYLIGHT SAVINGS?\s*,)[^,\n]*`)
	leapYearsOn   = regexp.MustCompile(`(?is)\A(?:[^\n]*\n){0,7}HOLIDAYS/DAYLIGHT SAVINGS?\s*,\s*Y`)
	lateFebruary  = regexp.MustCompile(`(?m)^( *\d+ *, *0?2 *, *)(2[89])( *,.*\n)`)
)

// hasLeapDay reports whether the period has a 29 February.
func (p Period) hasLeapDay() bool {
	for year := p.Start.Year(); year <= p.Last().Year(); year++ {
		day := time.Date(year, 2, 29, 0, 0, 0, 0, p.Start.Location())
		if day.Day() == 29 && !day.Before(p.Start) && !day.After(p.Last()) {
			return true
		}
	}
	return false
}

// withLeapDay repeats 28 February in an EPW file that has no 29th. EnergyPlus would
// otherwise skip the date, and its days of the week would leave the calendar's.
func withLeapDay(text string) string {
	text = leapYearField.ReplaceAllString(text, "${1}Yes")
	var leapDay strings.Builder
	end := 0
	for _, row := range lateFebruary.FindAllStringSubmatchIndex(text, -1) {
		if text[row[4]:row[5]] == "29" {
			return text
		}
		leapDay.WriteString(text[row[2]:row[3]] + "29" + text[row[6]:row[7]])
		end = row[1]
	}
	return text[:end] + leapDay.String() + text[end:]
}

// year returns the calendar years that a period touches, or the period itself where the
// file has less than a year.
func (c *climate) year(period Period) (Period, error) {
	first := time.Date(period.Start.Year(), 1, 1, 0, 0, 0, 0, time.UTC)
	end := time.Date(period.Last().Year()+1, 1, 1, 0, 0, 0, 0, time.UTC)
	whole := Period{Start: first, Days: int(end.Sub(first).Hours() / 24)}
	if c.covers(whole) == nil {
		return whole, nil
	}
	return period, c.covers(period)
}

func (c *climate) covers(period Period) error {
	_, err := c.Series(period.Start, period.Days)
	return err
}

// designWeeks returns the weeks in which loads peak: around the year's coldest day, and
// around the hottest of each season. The hottest of all would miss the low sun of autumn,
// and a school that is closed in summer.
func (c *climate) designWeeks(period Period) ([]Period, error) {
	const week = 7
	year, err := c.year(period)
	year.Days = min(year.Days, 365)
	if err != nil || year.Days <= 4*week {
		return []Period{year}, err
	}
	series, err := c.Series(year.Start, year.Days)
	if err != nil {
		return nil, err
	}
	means, seasons := make([]float64, year.Days), map[time.Month]int{}
	for day := range means {
		midnight := series.Start().AddDate(0, 0, day)
		for hour := range time.Duration(24) {
			means[day] += series.DryBulb(midnight.Add(hour*time.Hour)) / 24
		}
		season := midnight.Month() % 12 / 3
		if hottest, seen := seasons[season]; !seen || means[day] > means[hottest] {
			seasons[season] = day
		}
	}
	days := []int{slices.Index(means, slices.Min(means))}
	coldSeason := year.Start.AddDate(0, 0, days[0]).Month() % 12 / 3
	for season, day := range seasons {
		if season != coldSeason || means[day] == slices.Max(means) {
			days = append(days, day)
		}
	}
	slices.Sort(days)
	var weeks []Period
	for _, day := range days {
		weeks = append(weeks, Period{Start: year.Start.AddDate(0, 0, min(max(day-week/2, 0), year.Days-week)), Days: week})
	}
	return weeks, nil
}

// with returns the climate with a configuration's noise on the hours of a period.
func (c *climate) with(config *Config, period Period) *climate {
	if config.WeatherNoise == 0 {
		return c
	}
	noise, years := weather.Noise{Spread: config.WeatherNoise, Seed: config.Seed}, map[string]time.Time{}
	for day := period.Days; day >= -1; day-- {
		date := period.Start.AddDate(0, 0, day)
		if key := date.Format("1,2"); day >= 0 || years[key].IsZero() {
			years[key] = date
		}
	}
	add := func(text []byte) []byte {
		const month, day, hour, dryBulb, dewPoint = 1, 2, 3, 6, 7
		var noisy []byte
		for line := range strings.Lines(string(text)) {
			if fields := strings.SplitN(line, ",", dewPoint+2); len(fields) == dewPoint+2 {
				number := func(i int) float64 { value, _ := textfile.Decimal(strings.TrimSpace(fields[i])); return value }
				// 99.9 marks a missing value.
				if date, inPeriod := years[fmt.Sprint(number(month), ",", number(day))]; inPeriod && number(0) > 0 && number(dryBulb) < 99 {
					by := noise.At(date.Add(time.Duration(number(hour)) * time.Hour))
					fields[dryBulb], fields[dewPoint] = fmt.Sprintf("%.2f", number(dryBulb)+by), fmt.Sprintf("%.2f", number(dewPoint)+by)
					line = strings.Join(fields, ",")
				}
			}
			noisy = append(noisy, line...)
		}
		return noisy
	}
	return &climate{c.File, add(c.text), func() []byte { return add(c.leapText()) }, c.key}
}
