package timetable

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/units"
)

func read(text string, keys Keys) (*Data, error) {
	file, err := Open(text, Request{Name: "f", Prefix: "table", Keys: keys, Wants: []Want{{
		Key: "air", Own: []string{"air_c"}, Names: []string{"air", "outdoor"}, Vague: []string{"temp"},
		Like:       regexp.MustCompile(`temp`),
		Quantities: []units.Quantity{units.Temperature}, Unit: "C", Needed: true,
	}}})
	if err != nil {
		return nil, err
	}
	return file.Read()
}

// first words the first row, with its time in UTC where it has a zone.
func first(data *Data) string {
	stamp := data.Stamps[0]
	return fmt.Sprintf("%s %v %.4g", stamp.Time.UTC().Format("2006-01-02 15:04"), stamp.Zoned, data.Columns[0].Values[0])
}

func TestAUnitCountsWhereverItStands(t *testing.T) {
	const row = "2021-07-13 08:00Z,68\n"
	for _, text := range []string{
		"time,air (°F)\n" + row, "time,air [degF](Hourly)\n" + row, "time,air_f\n" + row, "time,Air °F\n" + row,
		"time,AirF\n" + row,
		"time,air in Fahrenheit\n" + row, "time,Air_degF_Avg\n" + row, "time,\"Temp, °F (LGR S/N: 12)\"\n" + row,
		"time,air℉\n" + row,
		"time,air\n,°F\n" + row, "time,air_c\n,[F]\n" + row, "time,air\nTS,Deg F\n,Avg\n" + row, ",°F\ntime,air\n" + row,
		"Temperatures in °F\ntime,air\n" + row, "# unit: degrees Fahrenheit\ntime,air\n" + row,
		"Air Units,Version,Source\nF,3,x\ntime,air\n" + row,
		"air  at 2 m (F)\nsoil  at 1 m (°C)\ntime,air,soil\n" + row,
		"time,air\n" + row + "\nair: outdoors (degree Fahrenheit)\n",
	} {
		if data, err := read(text, Keys{}); err != nil || first(data) != "2021-07-13 08:00 true 20" {
			t.Errorf("%q: got %+v, %v", text, data, err)
		}
	}
	if data, err := read("Alarm at 90 °F\ntime,air\n"+row, Keys{}); err != nil || data.Columns[0].Values[0] != 68 ||
		!strings.Contains(data.Warnings[0], `assumed: "air" in C`) {
		t.Errorf("a figure in a title: got %+v, %v", data, err)
	}
}

func TestAZoneCountsWhereverItStands(t *testing.T) {
	const row = "2021-07-13 01:00,20\n"
	for _, text := range []string{
		"time (PDT),air_c\n" + row, "time_pdt,air_c\n" + row, "\"Date Time, GMT-07:00\",air_c\n" + row,
		"time [UTC-7],air_c\n" + row,
		"time (America/Los_Angeles),air_c\n" + row, "time (-07:00),air_c\n" + row, "time,air_c\nMST,C\n" + row,
		"Time zone: US/Pacific\ntime,air_c\n" + row, "Timezone,-7\ntime,air_c\n" + row,
		"# All times are PDT\ntime,air_c\n" + row,
		"Exported on date 2021-08-01 10:00 UTC\nTimes in UTC−7\ntime,air_c\n" + row,
		"time,air_c,timezone\n2021-07-13 01:00,20,America/Phoenix\n",
		"time,air_c\n2021-07-13 10:00\u202fAM\u00a0CEST,20\n", "time,air_c\n2021-07-13 01:00:00 -0700 PDT,20\n",
		"date,UTC,air_c\n2021-07-13,08:00,20\n",
		"time,time_utc,air_c\n2021-07-13 01:00,2021-07-13 08:00,20\n", "year,month,day,hour (UTC),air_c\n2021,7,13,8,20\n",
	} {
		if data, err := read(text, Keys{}); err != nil || first(data) != "2021-07-13 08:00 true 20" || data.ZoneOpen {
			t.Errorf("%q: got %+v, %v", text, data, err)
		}
	}
}

func TestFormsOfTime(t *testing.T) {
	const want = "2001-07-13 08:00 false 20"
	for text, keys := range map[string]Keys{
		" TIME\tair_c\n HR\tC\n +4.6400000E+03\t20\n +4.6410000E+03\t21\n":                {},
		"time,air_c\n16704000,20\n16704900,21\n":                                          {},
		"time [min],air_c\n278400,20\n278415,21\n":                                        {},
		"Date/Time,air_c\n 12/21  01:00:00,1\n 07/13  08:00:00,20\n 07/14  09:00:00,21\n": {},
		"t,air_c\n2,20\n":                    {Time: []string{"t"}, TimeFormat: "hours", Start: "2001-07-13 06:00"},
		"y,doy,hm,air_c\n2001,194,0800,20\n": {Time: []string{"y", "doy", "hm"}, TimeFormat: "%Y %j %H%M"},
		"time,air_c\n01|13|Jul 8am,20\n":     {TimeFormat: "%y|%d|%b %I%p"},
		"air_c\n20\n21\n":                    {Start: "2001-07-13 08:00", IntervalS: 60},
	} {
		if data, err := read(text, keys); err != nil || first(data) != want {
			t.Errorf("%q: got %+v, %v", text, data, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	const row = "2021-03-28 02:30,20,20\n"
	for phrase, c := range map[string]struct {
		text string
		keys Keys
	}{
		`"air" and "outdoor" could both be air`:      {"time,air,outdoor\n" + row, Keys{}},
		`"temp" and "roof_temp_2" could both be air`: {"time,temp,roof_temp_2\n" + row, Keys{}},
		`"time" and "timestamp" could both`:          {"time,timestamp,air\n2021-07-13 01:00,2021-07-13 08:00,20\n", Keys{}},
		`the unit of "air (°R)"`:                     {"time,air (°R),x\n" + row, Keys{}},
		`"0.1 °C", is not`:                           {"time,air [0.1 °C],x\n" + row, Keys{}},
		"in K by the row of units, and in °F by its": {"time,air (°F),x\n,K\n" + row, Keys{}},
		`"Pacific" in the header is not a known`:     {"time (Pacific),air,x\n" + row, Keys{}},
		`"Mars" in the notes is not a known`:         {"Time zone: Mars\ntime,air,x\n" + row, Keys{}},
		"several time zones stand in the notes":      {"Times are UTC or PST\ntime,air,x\n" + row, Keys{}},
		`"XYZ" after the time`:                       {"time,air\n2021-07-13 01:00 XYZ,20\n", Keys{}},
		"skip 28 Mar 2021 02:30":                     {"time,air,x\n" + row, Keys{TimeZone: "Europe/Berlin"}},
		`table.time_zone: "Berlin" is not`:           {"time,air,x\n" + row, Keys{TimeZone: "Berlin"}},
		`table.columns: "ayr" is not one of "air"`:   {"time,air,x\n" + row, Keys{Columns: map[string]string{"ayr": "x"}}},
		`names the column "y", and the columns are`:  {"time,air,x\n" + row, Keys{Columns: map[string]string{"air": "y"}}},
		`table.time names the column "when"`:         {"time,air,x\n" + row, Keys{Time: []string{"when"}}},
		`table.units.air: "m" is not one of C, K, F`: {"time,air,x\n" + row, Keys{Units: map[string]string{"air": "m"}}},
		"needs start":                          {"air\n1\n", Keys{IntervalS: 60}},
		"unknown code":                         {"time,air,x\n" + row, Keys{TimeFormat: "%Q"}},
		"time_format = ":                       {"time,air\n13 juillet,1\n", Keys{}},
		`f:3: "Sensor replaced" is not a date`: {"time,air,x\n" + row + "Sensor replaced\n" + row, Keys{}},
	} {
		if _, err := read(c.text, c.keys); !fault.IsInput(err) || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got %v, want %q", err, phrase)
		}
	}
}

func TestLocalClocksGiveBackTheirInstants(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		name := rapid.SampledFrom([]string{"Europe/Berlin", "America/Los_Angeles", "Australia/Sydney", "Europe/Dublin",
			"Asia/Kolkata"}).Draw(t, "zone")
		location, err := time.LoadLocation(name)
		if err != nil {
			t.Fatal(err)
		}
		// Each of these days is followed by a change of the clocks in one of the zones.
		start, _ := time.Parse(time.DateOnly,
			rapid.SampledFrom([]string{"2021-03-13", "2021-03-27", "2021-04-02", "2021-10-01", "2021-10-30",
				"2021-11-06"}).Draw(t, "day"))
		step := time.Duration(rapid.SampledFrom([]int{15, 20, 60}).Draw(t, "minutes")) * time.Minute
		var instants []time.Time
		for at := start; at.Sub(start) < 48*time.Hour; at = at.Add(step) {
			instants = append(instants, at)
		}
		if rapid.Bool().Draw(t, "newest first") {
			slices.Reverse(instants)
		}
		text := "time,air_c\n"
		for _, at := range instants {
			text += at.In(location).Format(time.DateTime) + ",1\n"
		}
		data, err := read(text, Keys{TimeZone: name})
		if err != nil {
			t.Fatal(err)
		}
		for i, at := range instants {
			if !data.Stamps[i].Time.Equal(at) {
				t.Fatalf("line %d is %v, want %v", i+2, data.Stamps[i].Time, at)
			}
		}
	})
}

func FuzzRead(f *testing.F) {
	f.Add("Time zone: CST\nlat,lon\n1,2\ntime (h);air [°F]\n;F\n1;2\n2;3\nair: x (K)\n", "", "")
	f.Add("Date/Time,temp\n 02/29  24:00:00,1\n", "Europe/Berlin", "")
	f.Add("time,air\n194 1 PDT,1\n", "UTC-3:30", "%j %H %Z")
	f.Fuzz(func(t *testing.T, text, zone, format string) {
		data, err := read(text, Keys{TimeZone: zone, TimeFormat: format})
		if err != nil && !fault.IsInput(err) || err == nil && len(data.Columns[0].Values) != len(data.Stamps) {
			t.Errorf("got %+v, %v", data, err)
		}
	})
}
