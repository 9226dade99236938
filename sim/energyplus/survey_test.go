package energyplus_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/energyplus"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
)

func TestBandsFollowTheThermostats(t *testing.T) {
	weather := denver(t)
	model := edited(t, twoRooms, func(objects epjson.Model) {
		objects.Add("RunPeriodControl:DaylightSavingTime", "summer", epjson.Object{"start_date": "4/1", "end_date": "10/1"})
		objects.Add("RunPeriodControl:SpecialDays", "off", epjson.Object{
			"start_date": "7/4", "duration": 1, "special_day_type": "Holiday",
		})
		// The meeting room has one set point, from a file that is named as on another machine.
		objects.Amend("ZoneControl:Thermostat", epjson.Object{"zone_or_zonelist_name": "OFFICE"})
		objects.Add("Schedule:File", "Hourly", epjson.Object{
			"file_name": `C:\Users\me\set point.csv`, "column_number": 1, "rows_to_skip_at_top": 0,
		})
		objects.Add("Schedule:Constant", "Three", epjson.Object{"hourly_value": 3})
		objects.Add("ThermostatSetpoint:SingleHeatingOrCooling",
			"One", epjson.Object{"setpoint_temperature_schedule_name": "hourly"})
		objects.Add("ZoneControl:Thermostat", "Second", epjson.Object{
			"zone_or_zonelist_name": "meeting", "control_type_schedule_name": "Three",
			"control_1_object_type": "ThermostatSetpoint:SingleHeatingOrCooling", "control_1_name": "one",
		})
	})
	write(t, filepath.Join(filepath.Dir(model), "set point.csv"),
		strings.Repeat(strings.Repeat("20\n", 12)+strings.Repeat("23\n", 12), 365))
	zones := load(t, model, weather, "2017-01-02", 1, "zones.*.max_flow_kg_s=1", "zones.*.max_heat_w=1").ControlZones()
	meeting, office := zones[0], zones[1]
	night, day := sim.Band{Min: 16, Max: 28}, sim.Band{Min: 21, Max: 25}
	for _, c := range []struct {
		zone sim.Zone
		when string
		want sim.Outlook
	}{
		{office, "2017-01-03 07:25", sim.Outlook{Now: night, Next: day, Until: 5 * time.Minute}},
		{office, "2017-01-03 07:30", sim.Outlook{Now: day, Next: night, Until: 690 * time.Minute}},
		{office, "2017-01-06 19:00", sim.Outlook{Now: night, Next: day, Until: 3630 * time.Minute}}, // a Friday
		// a holiday in summer time
		{office, "2017-07-04 06:30", sim.Outlook{Now: night, Next: day, Until: 24 * time.Hour}},
		{office, "2021-01-09 12:00", sim.Outlook{Now: night, Next: day, Until: 2610 * time.Minute}}, // a Saturday, years on
		{
			meeting, "2017-01-03 11:00", sim.Outlook{
				Now: sim.Band{Min: 19, Max: 21}, Next: sim.Band{Min: 22, Max: 24}, Until: time.Hour,
			},
		},
	} {
		now := must(time.ParseInLocation("2006-01-02 15:04", c.when, time.FixedZone("", -7*3600)))(t)
		if got := c.zone.Outlook(now); got != c.want {
			t.Errorf("%s at %s: got %v, want %v", c.zone.Name, c.when, got, c.want)
		}
	}
	if office.Comfort.MinTemp != 21 || office.Comfort.MaxTemp != 25 {
		t.Errorf("the occupied band is %+v", office.Comfort)
	}
}

func TestSizesSuitTheGoals(t *testing.T) {
	weather := denver(t)
	band := []string{"zones.*.min_temp_c=21", "zones.*.max_temp_c=24"}
	usual := load(t, twoRooms, weather, "2017-01-02", 1, band...).Zones
	doubled := edited(t, twoRooms, func(objects epjson.Model) {
		for name, zone := range objects["Zone"] {
			objects.Add("Zone", name, zone.With(epjson.Object{"multiplier": 2}))
		}
	})
	strict := load(t, doubled, weather, "2017-07-02", 1, append(band, "zones.Meeting.max_co2_ppm=550",
		"zones.Office.min_temp_c=15")...).Zones
	// Ten people of 120 W, 150 ppm above outdoors, and the margin.
	if want := 1.5 * 1.2 * 10 * 120 * 3.82e-8 / 150e-6; math.Abs(strict[0].MaxFlowKgS-want) > 0.002 {
		t.Errorf("the meeting room has %v kg/s, want %.3f for its people", strict[0].MaxFlowKgS, want)
	}
	if strict[1].MaxHeatW > 0.9*usual[1].MaxHeatW || math.Abs(strict[1].MaxFlowKgS/usual[1].MaxFlowKgS-1) > 0.05 {
		t.Errorf("with a cooler band and a multiplier the office has %v W and %v kg/s, and without %v and %v",
			strict[1].MaxHeatW, strict[1].MaxFlowKgS, usual[1].MaxHeatW, usual[1].MaxFlowKgS)
	}
}

func TestHVACTemplatesGiveTheirThermostats(t *testing.T) {
	weather := denver(t)
	fabric, _, _ := strings.Cut(string(must(os.ReadFile(twoRooms))(t)), "! Thermostats")
	model := write(t, filepath.Join(t.TempDir(), "templates.idf"), fabric+`
		HVACTemplate:Thermostat, Fixed, , 20, , 26;
		HVACTemplate:Zone:IdealLoadsAirSystem, Office, Fixed;`)
	s := load(t, model, weather, "2017-01-02", 1, "zones.*.max_flow_kg_s=1", "zones.*.max_heat_w=1")
	if zone := s.Zones[0]; len(s.Zones) != 1 || zone.Name != "Office" || zone.MinTempC != 20 || zone.MaxTempC != 26 {
		t.Errorf("got %+v", s.ControlZones())
	}
}

func TestBadModels(t *testing.T) {
	weather, text := denver(t), string(must(os.ReadFile(twoRooms))(t))
	for _, c := range []struct{ name, text, want string }{
		{"empty.idf", "", "has no Zone object"},
		{"macro.idf", "##include walls.idf\n" + text, "run EPMacro"},
		{"cut.epJSON", `{"Zone": {`, "it is not epJSON"},
		{"cut.idf", text[:strings.Index(text, "Office north")], "has no semicolon at its end"},
		{"joined.idf", text + "Fan:OnOff, Fan, Always\nLights, Lamp, Office, Always;", "no semicolon before the Lights"},
		{"typo.idf", text + "Lihgts, Lamp, Office, Always;", `"Lihgts" is not a valid Object Type`},
		{"sweep.idf", text + "Lights, Lamp, Office, Always, LightingLevel, =$watts;", "run ParametricPreprocessor"},
		{"model.osm", "OS:Version, {1}, 3.7.0;", "export an IDF from OpenStudio"},
		{
			"slab.idf", strings.Replace(text, "Construction, Slab", "Construction, Slob", 1),
			`Severe: BuildingSurface:Detailed="OFFICE FLOOR", invalid`,
		},
	} {
		model := write(t, filepath.Join(t.TempDir(), c.name), c.text)
		_, err := hvacbridge.Load(model, "weather.file="+weather, "zones.*.min_temp_c=21", "zones.*.max_temp_c=24")
		if !hvacbridge.IsBadInput(err) || !strings.Contains(fmt.Sprint(err), c.want) ||
			!strings.Contains(err.Error(), c.name) {
			t.Errorf("%s: got %v, want %q", c.name, err, c.want)
		}
	}
}

func TestLeapDayIsAddedOnce(t *testing.T) {
	const head, late, march = "HOLIDAYS/DAYLIGHT SAVINGS,%s,0,0,0\n1999,2,27,24,0,a\n", "1999,2,%d,1,0,b\n1999,2,%[1]d,2,0,c\n", "1987,3,1,1,0,d\n"
	want := fmt.Sprintf(head, "Yes") + fmt.Sprintf(late, 28) + fmt.Sprintf(late, 29) + march
	for _, text := range []string{fmt.Sprintf(head, "No") + fmt.Sprintf(late, 28) + march, want} {
		if got := energyplus.WithLeapDay(text); got != want {
			t.Errorf("got\n%swant\n%s", got, want)
		}
	}
}
