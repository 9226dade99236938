package weather

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

// The test files describe made-up weather in Perth, in the southern hemisphere.
var perth = Site{Latitude: -32, Longitude: 116, UTCOffset: 8}

func perthDate(year int, month time.Month, day int) time.Time {
	return time.Date(year, month, day, 0, 0, 0, 0, perth.Location())
}

// madeUpTemp tells the day of the month and the hour apart.
func madeUpTemp(t time.Time) float64 { return float64(t.Day()) + float64(t.Hour())/10 }

func madeUpGlobal(t time.Time) float64 { return math.Round(clearGlobal(perth.Sun(t))) }

// writer spells the record of a time.
type writer struct {
	header string
	row    func(at time.Time, temp float64) string
}

func hourEnding(at time.Time) (day time.Time, hour int, global float64) {
	middle := at.Add(-30 * time.Minute)
	return middle, middle.Hour() + 1, madeUpGlobal(middle)
}

func epwValues(temp, global float64) string {
	return fmt.Sprintf("%.1f,99.9,999,999999,9999,9999,9999,%.0f,9999,9999", temp, global) // A short row.
}

const perthLocation = "LOCATION,Perth, Airport,WA,AUS,made up,0,-32.0,116.0,8.0,20\nCOMMENTS 1,\"an open quote\nDATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31\n"

var writers = map[string]writer{
	"EPW": {perthLocation, func(at time.Time, temp float64) string {
		day, hour, global := hourEnding(at)
		return fmt.Sprintf("%s,%d,60,?,%s", day.Format("2006,1,2"), hour, epwValues(temp, global))
	}},
	"Modelica": {"#1\ndouble tab1(72,30)\n#" + strings.ReplaceAll(perthLocation, "\n", "\n#") + "\n",
		func(at time.Time, temp float64) string {
			_, _, global := hourEnding(at)
			return strings.ReplaceAll(fmt.Sprintf("%.1f,%s", at.Sub(perthDate(2015, 1, 1)).Seconds(), epwValues(temp, global)),
				",", "\t")
		}},
	"TMY2": {" 946100Perth Airport  8   S 32  0 E116   0   20\n", func(at time.Time, temp float64) string {
		day, hour, global := hourEnding(at)
		return fmt.Sprintf(" %s%02d00000000%04.0fE59999?09999?0%s99?099?0%04.0fE7",
			day.Format("060102"), hour, global, strings.Repeat("0000I4", 4), 10*temp)
	}},
	"TMY3": {"946100,\"PERTH\",WA,8.0,-32.000,116.000,20\nDate (MM/DD/YYYY),Time (HH:MM),ETR (W/m^2),GHI (W/m^2),Dry-bulb (C)\n",
		func(at time.Time, temp float64) string {
			day, hour, global := hourEnding(at)
			return fmt.Sprintf("%s,%02d:00,0,%.0f,%.1f", day.Format("01/02/2006"), hour, global, temp)
		}},
	"NSRDB": {"Source,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\nNSRDB,-32,116,0,20,8\nYear,Month,Day,Hour,Minute,GHI,Temperature\n",
		func(at time.Time, temp float64) string {
			return fmt.Sprintf("%s,%.0f,%.1f", at.UTC().Format("2006,1,2,15,4"), madeUpGlobal(at), temp)
		}},
	"CSV": {"Time;Temperature (°F);GHI [W/m²]\n", func(at time.Time, temp float64) string {
		return fmt.Sprintf("%s;%.2f;%.0f", at.Format(time.RFC3339), 1.8*temp+32, madeUpGlobal(at.Add(30*time.Minute)))
	}},
}

// rows returns the hourly records after start.
func (w writer) rows(start time.Time, days int) (rows []string) {
	for hour := 1; hour <= 24*days; hour++ {
		at := start.Add(time.Duration(hour) * time.Hour)
		rows = append(rows, w.row(at, madeUpTemp(at)))
	}
	return rows
}

func (w writer) parse(rows []string) (*File, error) {
	return parse("f", w.header+strings.Join(rows, "\n"), Options{Latitude: &perth.Latitude, Longitude: &perth.Longitude})
}

func (w writer) read(t *testing.T, rows []string) *File {
	t.Helper()
	file, err := w.parse(rows)
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func wantWarning(t *testing.T, file *File, text string) {
	t.Helper()
	if !strings.Contains(strings.Join(file.Warnings, "\n"), text) {
		t.Errorf("no warning has %q: %q", text, file.Warnings)
	}
}

func wantRefusal(t *testing.T, err error, text string) {
	t.Helper()
	if !fault.IsInput(err) || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want an input error with %q", err, text)
	}
}

func TestEveryFormatKeepsItsClockAcrossNewYear(t *testing.T) {
	start := perthDate(2015, time.December, 29)
	for format, w := range writers {
		t.Run(format, func(t *testing.T) {
			file := w.read(t, w.rows(start, 6))
			if file.Format != format || file.Site.UTCOffset != 8 || file.Records != 144 {
				t.Fatalf("read as %s at %+v with %d records", file.Format, file.Site, file.Records)
			}
			// Another year than the file's, as most runs ask for.
			series := seriesOf(t, file, date(2020, time.December, 29), 6)
			for hour := 1; hour <= 144; hour++ {
				at := series.Start().Add(time.Duration(hour) * time.Hour)
				near(t, at.Format("the temperature at 2 Jan 15:04"), series.DryBulb(at), madeUpTemp(at), 1e-9)
				if now := series.At(at); now.Sun.Up > 0.3 {
					near(t, at.Format("the sunlight at 2 Jan 15:04"), now.GlobalHorizontal(), madeUpGlobal(at), 20)
				}
			}
			near(t, "the peak's minutes after solar noon", peakLateness(series), 0, 2)
		})
	}
}

func TestSubHourlyEPWEndsItsIntervals(t *testing.T) {
	var rows []string
	for quarter := range 96 * 2 {
		begins := perthDate(2015, time.March, 1).Add(time.Duration(quarter) * 15 * time.Minute)
		rows = append(rows, fmt.Sprintf("%s,%d,%d,?,%s", begins.Format("2006,1,2"), begins.Hour()+1, begins.Minute()+15,
			epwValues(float64(quarter+1)/10, madeUpGlobal(begins.Add(450*time.Second)))))
	}
	series := seriesOf(t, writers["EPW"].read(t, rows), date(2015, time.March, 1), 2)
	near(t, "the temperature at 00:45", series.DryBulb(series.Start().Add(45*time.Minute)), 0.3, 1e-9)
	near(t, "the peak's minutes after solar noon", peakLateness(series), 0, 1)
}

func TestLeapDaysAndMixedYears(t *testing.T) {
	epw := writers["EPW"]
	noon := func(file *File, day time.Time) float64 {
		series := seriesOf(t, file, day.AddDate(0, 0, -1), 3)
		return series.DryBulb(series.Start().Add(36 * time.Hour))
	}
	leap := epw.read(t, epw.rows(perthDate(2016, time.February, 25), 9))
	near(t, "a leap day", noon(leap, date(2016, time.February, 29)), 30.2, 1e-9)
	near(t, "1 March of a common year from a leap year", noon(leap, date(2015, time.March, 1)), 2.2, 1e-9)
	relabelled := strings.ReplaceAll(strings.Join(epw.rows(perthDate(2016, time.February, 25), 9), "\n"), "2016,", "1987,")
	near(t, "a leap day in a typical year",
		noon(epw.read(t, []string{relabelled}), date(2016, time.February, 29)), 30.2, 1e-9)

	for name, file := range map[string]*File{
		"a common year": epw.read(t, epw.rows(perthDate(2015, time.February, 25), 8)),
		"a leap year cut": epw.read(t,
			slices.Concat(epw.rows(perthDate(2016, time.February, 25), 4), epw.rows(perthDate(2016, time.March, 1), 4))),
		"mixed years": epw.read(t,
			slices.Concat(epw.rows(perthDate(1999, time.February, 25), 4), epw.rows(perthDate(1932, time.March, 1), 4))),
	} {
		near(t, name+": 29 February, which repeats the 28th,", noon(file, date(2020, time.February, 29)), 29.2, 1e-9)
		near(t, name+": 1 March", noon(file, date(2020, time.March, 1)), 2.2, 1e-9)
		if len(file.Gaps)+len(file.Warnings) > 0 || file.Typical != (name == "mixed years") {
			t.Errorf("%s: typical %v, with %v and %q", name, file.Typical, file.Gaps, file.Warnings)
		}
	}
}

func TestAWholeYearStartsAgain(t *testing.T) {
	csv := writers["CSV"]
	rows := csv.rows(perthDate(2015, time.January, 1), 365)
	slices.Reverse(rows) // Loggers often list the newest first.
	series := seriesOf(t, csv.read(t, rows), date(2015, time.December, 20), 800)
	at := perthDate(2017, time.January, 7).Add(9 * time.Hour)
	near(t, "the temperature two New Years on", series.DryBulb(at), 7.9, 1e-9)
}

func TestShortGapsAreFilledAndLongOnesRefused(t *testing.T) {
	start := perthDate(2015, time.May, 1)
	for format, code := range map[string]float64{
		"EPW": 99.9, "Modelica": 99.9, "TMY2": 999.9, "TMY3": -9900, "NSRDB": -9999, "CSV": math.NaN(),
	} {
		w := writers[format]
		rows := w.rows(start, 5)
		rows[2] = w.row(start.Add(3*time.Hour), code)
		rows = slices.Delete(slices.Delete(rows, 80, 87), 10, 13)
		file := w.read(t, rows)
		wantWarning(t, file, "dry-bulb temperature are interpolated: 4, the first at 1 May")
		wantWarning(t, file, "sunlight are filled in")
		near(t, format+": the lowest temperature", file.MinDryBulb, 1.1, 1e-9)

		series := seriesOf(t, file, start, 3)
		near(t, format+": a code's stand-in", series.DryBulb(start.Add(3*time.Hour)), 1.3, 1e-9)
		noon := series.At(start.Add(12 * time.Hour))
		near(t, format+": the filled noon", noon.GlobalHorizontal(), madeUpGlobal(start.Add(12*time.Hour)), 15)
		_, err := file.Series(start, 5)
		wantRefusal(t, err, "no dry-bulb temperature from 4 May")
	}
}

func TestAPartialFileSaysWhatItCovers(t *testing.T) {
	epw := writers["EPW"]
	_, err := epw.read(t, epw.rows(perthDate(2015, time.May, 1), 5)).Series(date(2016, time.May, 3), 4)
	wantRefusal(t, err, "it covers 1 May 2015 01:00 to 5 May 2015 24:00, and the run needs 3 May 2016 to 6 May 2016")
	wantRefusal(t, err, "--set run.start=2015-05-01 --set run.warmup_days=1 --set run.days=4")
}

func TestUnevenTimesFindTheirHours(t *testing.T) {
	text := "time,temp\n"
	for hour := range 48 {
		text += fmt.Sprintf("%s,%d\n",
			date(2015, time.May, 1).Add(time.Duration(3600*hour+7*(hour%3))*time.Second).Format(time.DateTime), hour)
	}
	file, err := parse("f", text+"2015-05-01 10:20,50\n2015-05-01 00:00,0\n", Options{})
	if err != nil {
		t.Fatal(err)
	}
	series := seriesOf(t, file, date(2015, time.May, 1), 2)
	near(t, "the temperature at 10:00", series.DryBulb(series.Start().Add(10*time.Hour)), 10, 0.01)
	wantWarning(t, file, "sky is taken to be clear")
	wantWarning(t, file, "Fresno is assumed")
}

func TestRefusals(t *testing.T) {
	whole := func(format string) string {
		return writers[format].header + strings.Join(writers[format].rows(perthDate(2015, time.May, 1), 2), "\n")
	}
	for message, text := range map[string]string{
		`The columns are "step", "flow"`:      "step,flow\n1,2\n",
		"is empty":                            "\n",
		`columns.dry_bulb = "Lufttemperatur"`: "time,Lufttemperatur\n",
		"has 0 records":                       perthLocation,
		"f:1: the site's latitude":            strings.Replace(whole("EPW"), "-32.0", "132", 1),
		`f:6: column 7: "warm" is not`:        strings.Replace(whole("EPW"), "?,1.3,", "?,warm,", 1),
		"f:4: month 4, day 31":                strings.Replace(whole("EPW"), "2015,5,1,", "2015,4,31,", 1),
		"f:2: \"15050101":                     strings.Replace(whole("TMY2"), "0000I4", "00000I4", 1),
		"does not fit Fresno":                 whole("CSV"),
		`the unit of "GHI [lx/m²]"`:           strings.Replace(whole("CSV"), "W/", "lx/", 1),
		`units.dry_bulb = "F"`:                "time,temp\n2015-05-01 01:00,65\n2015-05-01 02:00,66\n2015-05-01 03:00,67\n",
		"also the time of line 2":             "time,temp\n2015-11-01 01:00,5\n2015-11-01 01:00,6\n",
		"24 hours apart":                      "time,temp\n2015-05-01,5\n2015-05-02,6\n",
		"is a year mistyped":                  "time,temp\n2015-05-01 01:00,5\n2015-05-01 02:00,5\n9015-08-01 03:00,6\n",
		"no record has a dry-bulb":            "time,temp\n2015-05-01 01:00,\n2015-05-01 02:00,-999\n",
	} {
		_, err := parse("f", text, Options{})
		wantRefusal(t, err, message)
	}
}

func FuzzParse(f *testing.F) {
	for _, w := range writers {
		f.Add(w.header + strings.Join(w.rows(perthDate(2016, time.February, 28), 1), "\n"))
	}
	f.Fuzz(func(t *testing.T, text string) {
		file, err := parse("f", text, Options{
			UTCOffset: &perth.UTCOffset, Latitude: &perth.Latitude, Longitude: &perth.Longitude,
		})
		var series *Series
		if err == nil {
			first, days := file.WholeDays()
			series, err = file.Series(first, min(days, 3))
		}
		if err != nil {
			if !fault.IsInput(err) {
				t.Errorf("%v is not marked as bad input", err)
			}
			return
		}
		for minute := 0; minute <= series.Days()*1440; minute += 20 {
			now := series.At(series.Start().Add(time.Duration(minute) * time.Minute))
			if wall := now.On(NewPlane(90, 0),
				0.2); !(math.Abs(now.DryBulb+now.SkyTemp+now.WindSpeed+wall.Beam+wall.Diffuse) < 1e5) {
				t.Fatalf("minute %d: %+v", minute, now)
			}
		}
	})
}

func TestAVagueNameInABuildingsTableIsDoubted(t *testing.T) {
	file, err := parse("f", "time,air_temperature,indoor_co2\n2015-05-01 01:00,22,600\n2015-05-01 02:00,22,600\n",
		Options{})
	if err != nil {
		t.Fatal(err)
	}
	wantWarning(t, file, `"air_temperature" is taken for dry_bulb, although the table also has "indoor_co2"`)
}
