package weather_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/timetable/tabletest"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/weather"
)

// sample is a made-up file in the shape of a real one. Its days run from 18 °C at 03:00 to
// 34 °C at 15:00, in standard time.
type sample struct {
	file string
	// keys is the title of its example in the docs.
	keys    string
	site    [3]float64
	records int
	sun     float64 // kWh/m²
	wind    float64
	// lateness moves the times of its lowest and highest temperature.
	lateness time.Duration
}

var (
	fresno, grid, italy = [3]float64{36.78, -119.72, -8}, [3]float64{36.75, -119.75, -8}, [3]float64{40, 15, 1}

	samples = []sample{
		{file: "indoor_and_outdoor.csv", keys: "Indoor and outdoor", site: fresno, records: 48, sun: 16.234},
		{file: "openmeteo_gmt.csv", site: grid, records: 72},
		{file: "openmeteo_with_daily.csv", site: grid, records: 48},
		{file: "header_gmt.csv", site: fresno, records: 72},
		{file: "meteostat.csv", keys: "Meteostat", site: fresno, records: 72, wind: 5},
		{file: "wh_per_15min.csv", site: fresno, records: 192, sun: 16.2735},
		{file: "sam.csv", site: italy, records: 48, sun: 4.064, wind: 2},
		{file: "location_extra_field.epw", site: fresno, records: 48, sun: 16.294},
		{file: "pvgis.csv", site: italy, records: 48, sun: 16.234, wind: 2},
		{file: "eplusout.csv", site: fresno, records: 48},
		{file: "niagara_outdoor.csv", site: fresno, records: 48},
		{file: "date_and_mst.csv", keys: "A station", site: [3]float64{36.78, -104.72, -7}, records: 48, sun: 16.234},
		{file: "nasa_power.csv", keys: "NASA POWER", site: fresno, records: 48, sun: 16.294, wind: 2},
		{file: "dwd_try.dat", keys: "DWD", site: fresno, records: 48, sun: 16.294, wind: 2},
		{file: "era5.csv", keys: "ERA5", site: grid, records: 48, sun: 16.294},
		{file: "noaa_lcd.csv", keys: "NOAA", site: fresno, records: 48, wind: 2.2352, lateness: -7 * time.Minute},
	}
)

func (s sample) options(t *testing.T) weather.Options {
	t.Helper()
	if s.keys == "" {
		return weather.Options{}
	}
	scenario, err := scenarios.Parse("example.toml", tabletest.Documented(t, s.keys))
	if err != nil {
		t.Fatal(err)
	}
	keys := scenario.Weather
	return weather.Options{
		Latitude: keys.LatitudeDeg, Longitude: keys.LongitudeDeg, UTCOffset: keys.UTCOffsetH,
		Table: (*weather.Table)(keys.Table),
	}
}

func (s sample) check(t *testing.T, path string) {
	t.Helper()
	file, err := weather.Read(path, s.options(t))
	if err != nil {
		t.Fatal(err)
	}
	if site := [3]float64{file.Site.Latitude, file.Site.Longitude, file.Site.UTCOffset}; site != s.site ||
		file.Records != s.records {
		t.Errorf("%d records at %v", file.Records, site)
	}
	if math.IsNaN(file.Irradiation) != (s.sun == 0) || math.Abs(file.Irradiation-s.sun) > 0.0006 ||
		file.NoonError.Abs() > 20*time.Minute {
		t.Errorf("%g kWh/m², %v from noon", file.Irradiation, file.NoonError)
	}
	series, err := file.Series(time.Date(2021, time.July, 13, 0, 0, 0, 0, time.UTC), 1)
	if err != nil {
		t.Fatal(err)
	}
	// The whole degrees Fahrenheit of one sample give 17.8 and 33.9 °C.
	want := [2]float64{18, 34}
	if s.lateness != 0 {
		want = [2]float64{17.78, 33.89}
	}
	for i, hour := range []time.Duration{3, 15} {
		now := series.At(series.Start().Add(hour*time.Hour + s.lateness))
		if math.Abs(now.DryBulb-want[i]) > 0.01 || s.wind > 0 && math.Abs(now.WindSpeed-s.wind) > 1e-6 {
			t.Errorf("at %d:00: %g °C and %g m/s", hour, now.DryBulb, now.WindSpeed)
		}
	}
	if math.Abs(file.MeanDryBulb-26) > 0.05 || file.Typical != (s.file == "eplusout.csv" || s.keys == "DWD") {
		t.Errorf("mean %g °C, typical %v", file.MeanDryBulb, file.Typical)
	}
}

func TestSamplesOfRealShapes(t *testing.T) {
	for _, s := range samples {
		path := filepath.Join("testdata", s.file)
		t.Run(s.file, func(t *testing.T) { s.check(t, path) })
		if s.keys == "DWD" {
			continue // It has no commas to change.
		}
		for form, path := range tabletest.Resaved(t, path) {
			t.Run(s.file+"/"+form, func(t *testing.T) { s.check(t, path) })
		}
	}
}

func TestSamplesWithoutKeysSayWhatIsOpen(t *testing.T) {
	for file, phrases := range map[string][]string{
		"indoor_and_outdoor.csv":   {`"air_temperature" and "dry_bulb_temp" could both be`},
		"meteostat.csv":            {`"wspd" in m/s`, "states no time zone", "warmest at about 23:00"},
		"openmeteo_with_daily.csv": {"another table starts on line 54"},
		"date_and_mst.csv": {
			`"Global PSP [W/m^2]" does, name it with weather.table.columns.ghi`, "in MST (UTC-7), from the header",
		},
		"nasa_power.csv": {`The columns are "YEAR", "MO"`, "[weather.table]\n    time = "},
		"dwd_try.dat":    {`The columns are "RW", "HW"`},
		"era5.csv":       {`columns.ghi = "ssrd"`},
		"noaa_lcd.csv":   {`columns.dry_bulb = "HourlyDryBulbTemperature"`},
	} {
		read, err := weather.Read(filepath.Join("testdata", file), weather.Options{})
		var said string
		if err == nil {
			said = strings.Join(append(read.Warnings, read.Sources...), "\n")
		} else if fault.IsInput(err) {
			said = err.Error()
		} else {
			t.Errorf("%s: %v is not marked as bad input", file, err)
		}
		for _, phrase := range phrases {
			if !strings.Contains(said, phrase) {
				t.Errorf("%s: no %q in: %s", file, phrase, said)
			}
		}
	}
}

// These are the headers as the tools write them.
func TestSimulatorsOwnNamesNeedNoKeys(t *testing.T) {
	for format, c := range map[string]struct {
		header string
		row    func(hour int) string
	}{
		"EnergyPlus": {
			"Date/Time,Environment:Site Outdoor Air Drybulb Temperature [C](Hourly),Z1:Zone Air Temperature [C](Hourly),Environment:Site Wind Speed [m/s](Hourly)",
			func(hour int) string {
				return fmt.Sprintf(" 07/%d  %02d:00:00,%d,22,4", 13+(hour-1)/24, (hour-1)%24+1, hour)
			},
		},
		"BOPTEST": {
			"time,reaTZon_y,weaSta_reaWeaTDryBul_y,weaSta_reaWeaWinSpe_y,weaSta_reaWeaRelHum_y",
			func(hour int) string { return fmt.Sprintf("%d.0,295.15,%d.15,4,0.5", 3600*(4632+hour), 273+hour) },
		},
		"TRNSYS": {
			" TIME      T_amb     Wind\n HR        C         m/s",
			func(hour int) string {
				return fmt.Sprintf("  %+.7E  %+.4E  +4.0E+00", float64(4632+hour), float64(hour))
			},
		},
	} {
		text, path := c.header+"\n", filepath.Join(t.TempDir(), "out")
		for hour := 1; hour <= 48; hour++ {
			text += c.row(hour) + "\n"
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		file, err := weather.Read(path, weather.Options{})
		if err != nil {
			t.Fatal(err)
		}
		series, err := file.Series(time.Date(2016, time.July, 13, 0, 0, 0, 0, time.UTC), 2)
		if err != nil {
			t.Fatal(err)
		}
		now := series.At(series.Start().Add(30 * time.Hour))
		if file.Format != format || math.Abs(now.DryBulb-30) > 1e-9 || now.WindSpeed != 4 ||
			strings.Contains(strings.Join(file.Sources[:3], ""), "assumed") {
			t.Errorf("%s is read as %s, with %g °C and %g m/s: %q",
				format, file.Format, now.DryBulb, now.WindSpeed, file.Sources)
		}
	}
}
