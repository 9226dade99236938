package weather

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/testenv"
)

func readPublic(t testing.TB, name string) *File {
	t.Helper()
	file, err := Read(testenv.Data(t, name), Options{})
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func publicRows(t *testing.T, name string) [][]string {
	t.Helper()
	text, err := os.ReadFile(testenv.Data(t, name))
	if err != nil {
		t.Fatal(err)
	}
	reader := csv.NewReader(strings.NewReader(string(text)))
	reader.FieldsPerRecord = -1
	rows, err := reader.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func number(cell string) float64 {
	value, _ := strconv.ParseFloat(cell, 64)
	return value
}

func seriesOf(t *testing.T, file *File, start time.Time, days int) *Series {
	t.Helper()
	series, err := file.Series(start, days)
	if err != nil {
		t.Fatal(err)
	}
	return series
}

// peakLateness returns by how many minutes the simulated sunlight's centre of mass
// follows the sun's highest point.
func peakLateness(s *Series) float64 {
	var light, sun [2]float64
	for minute := 5; minute < s.Days()*1440; minute += 10 {
		now := s.At(s.Start().Add(time.Duration(minute) * time.Minute))
		global, height := now.GlobalHorizontal(), max(0, now.Sun.Up)
		light[0], light[1] = light[0]+global*-now.Sun.East, light[1]+global
		sun[0], sun[1] = sun[0]+height*-now.Sun.East, sun[1]+height
	}
	return (light[0]/light[1] - sun[0]/sun[1]) / 0.75 * 1440 / (2 * math.Pi)
}

func TestPublicFiles(t *testing.T) {
	// The sunlight of these two is wrong as published, and the reader must say so.
	flawed := map[string]string{
		"weather/partial_aachen_9days.epw": "from solar noon", "weather/partial_forecast_lausanne.epw": "falls at night",
	}
	for _, want := range publicRows(t, "expected.csv")[1:] {
		t.Run(want[0], func(t *testing.T) {
			file := readPublic(t, want[0])
			for i, got := range []float64{
				float64(file.Records), file.MeanDryBulb, file.MinDryBulb, file.MaxDryBulb, file.Irradiation,
			} {
				near(t, fmt.Sprint("figure ", i+1), got, number(want[i+1]), 0.00051)
			}
			first, days := file.WholeDays()
			if days > 300 {
				first, days = date(2015, time.January, 1), 365
			}
			series := seriesOf(t, file, first, days)
			if warning, bad := flawed[want[0]]; bad {
				wantWarning(t, file, warning)
				return
			}
			near(t, "daylight's minutes after solar noon", file.NoonError.Minutes(), 0, 5)
			near(t, "the simulated peak's minutes after solar noon", peakLateness(series), 0, 20)
			near(t, "the simulated share of the file's sunlight", irradiation(series)/file.Irradiation, 1, 0.01)
			if len(file.Warnings)+len(file.Gaps) > 0 {
				t.Errorf("a sound file gave %q and %v", file.Warnings, file.Gaps)
			}
		})
	}
}

func TestEPWAndItsTMY3SourceAgreeExactly(t *testing.T) {
	epw := seriesOf(t, readPublic(t, "fresno/tmy3.epw"), date(2016, time.January, 1), 366)
	tmy3 := seriesOf(t, readPublic(t, "fresno/tmy3.csv"), date(2016, time.January, 1), 366)
	for at := epw.Start(); at.Year() == 2016; at = at.Add(25 * time.Minute) {
		if a, b := epw.At(at), tmy3.At(at); a != b {
			t.Fatalf("at %v: %+v and %+v", at, a, b)
		}
	}
}

func TestBuiltInJulyIsNearTheMeasuredHours(t *testing.T) {
	measured := seriesOf(t, readPublic(t, "fresno/measured-2016.csv"), date(2016, time.July, 1), 31)
	builtIn := Fresno(date(2016, time.July, 1), 31)
	var squares, mean float64
	for hour := range 744 {
		at := measured.Start().Add(time.Duration(hour) * time.Hour)
		squares, mean = squares+math.Pow(builtIn.DryBulb(at)-measured.DryBulb(at), 2)/744, mean+measured.DryBulb(at)/744
	}
	t.Logf("RMS difference %.2f K", math.Sqrt(squares))
	near(t, "the RMS difference", math.Sqrt(squares), 0, 1)
	near(t, "the measured mean", mean, 28.95, 0.01)
	near(t, "the clear sky's irradiation", irradiation(measured), irradiation(builtIn), 1e-9)
}

func TestSunAgreesWithNSRDB(t *testing.T) {
	site, worst := Site{Latitude: 40.53, Longitude: -108.54, UTCOffset: -7}, 0.0
	for i, row := range publicRows(t, "weather/nsrdb_psm3_2017.csv")[3:] {
		// Their angle includes refraction, which is small this far above the horizon.
		if zenith := number(row[13]); zenith < 65 {
			at := time.Date(2017, time.January, 1, 0, 30*i, 0, 0, site.Location())
			worst = max(worst, math.Abs(90-site.Sun(at).Elevation()-zenith))
		}
	}
	t.Logf("largest difference %.3f°", worst)
	near(t, "the largest difference of zenith angle", worst, 0.025, 0.025)
}

func TestSplitOfGlobalIsNearTheMeasuredParts(t *testing.T) {
	full, globalOnly := readPublic(t, "ashrae140/denver.epw"), readPublic(t, "ashrae140/denver.epw")
	for i := range globalOnly.slots {
		globalOnly.slots[i][direct], globalOnly.slots[i][diffuse] = math.NaN(), math.NaN()
	}
	onSouthWall := func(s *Series) (sum float64) {
		for minute := 10; minute < 365*1440; minute += 20 {
			now := s.At(s.Start().Add(time.Duration(minute) * time.Minute))
			light := now.On(NewPlane(90, 180), 0.2)
			sum += (light.Beam + light.Diffuse) / 3000
		}
		return sum
	}
	want, got := seriesOf(t, full, date(2015, time.January, 1), 365),
		seriesOf(t, globalOnly, date(2015, time.January, 1), 365)
	t.Logf("south wall: %.0f kWh/m² from the file's parts, %.0f from the split", onSouthWall(want), onSouthWall(got))
	near(t, "the share on a south wall", onSouthWall(got)/onSouthWall(want), 1, 0.05)
	near(t, "the share on the horizontal", irradiation(got)/full.Irradiation, 1, 0.01)
}

func BenchmarkReadYear(b *testing.B) {
	for _, name := range []string{
		"fresno/tmy3.epw", "fresno/tmy3.csv", "weather/meteonorm_wien.tm2", "weather/nsrdb_psm3_2017.csv",
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := readPublic(b, name).Series(date(2015, time.January, 1), 365); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
