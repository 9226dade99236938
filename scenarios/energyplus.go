package scenarios

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/energyplus"
)

// EnergyPlus is the table [energyplus].
type EnergyPlus struct {
	File string `toml:"file" path:"true" doc:"An IDF or epJSON model to run in place of the built-in house. Unless zones below maps its own HVAC, it supplies the zones, bands and actuator sizes that the scenario leaves out."`
	Home string `toml:"home,omitempty" path:"folder" doc:"The folder of EnergyPlus, or a Python environment that has it. The default is HVACBRIDGE_ENERGYPLUS, or else the usual places."`

	Zones   map[string]energyplus.ZoneSignals `toml:"zones" doc:"Keeps the model's own HVAC, and names each zone's signals, as [energyplus.zones.NAME]."`
	Observe map[string]string                 `toml:"observe,omitempty" doc:"Further values for your own controller and for the trace, by names of yours: a variable as \"NAME, KEY\", or a meter's name, which gives W."`
	Act     map[string]string                 `toml:"act,omitempty" doc:"Further actuators for your own controller, by names of yours, as \"COMPONENT TYPE, CONTROL TYPE, NAME\"."`
	Bands   []energyplus.BandSchedule         `toml:"bands" doc:"The model's thermostat schedules. They are filled in when the scenario is read, so that a record needs no EnergyPlus."`
}

// KeepsHVAC reports whether the scenario maps the signals of the model's own HVAC.
func (e *EnergyPlus) KeepsHVAC() bool { return len(e.Zones) > 0 }

// RunsWholeModel reports whether an EnergyPlus model runs with its own HVAC: by a mapping, or by set points.
func (s *Scenario) RunsWholeModel() bool {
	return s.EnergyPlus.KeepsHVAC() || s.EnergyPlus.File != "" && s.Controller.DrivesSetpoints()
}

// Names returns those of observe and act, in order.
func (e *EnergyPlus) Names() (observed, acted []string) {
	return slices.Sorted(maps.Keys(e.Observe)), slices.Sorted(maps.Keys(e.Act))
}

var usersName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]{0,60}$`)

// checkNames refuses a name that could not be a column of the trace and a member of a request.
func (s *Scenario) checkNames() error {
	observed, acted := s.EnergyPlus.Names()
	taken := strings.Fields("step time scored sent bytes_up bytes_down fallback elapsed_s sent_temp_c sent_co2_ppm")
	for i, name := range slices.Concat(observed, acted) {
		key := "energyplus." + map[bool]string{true: "observe.", false: "act."}[i < len(observed)] + name
		ofZone := func(zone Zone) bool {
			ending, starts := strings.CutPrefix(name, zone.Name)
			return starts && len(signal.Where(func(r *signal.Row) bool { return r.Column == ending && ending != "" })) > 0
		}
		switch {
		case s.EnergyPlus.File == "":
			return settings.Errorf(key, `no model is named; add file = "building.idf" under [energyplus]`)
		case !usersName.MatchString(name):
			return settings.Errorf(key, "write the name in letters, digits and _, such as supply_temp_c")
		case slices.Contains(taken, name) || signal.FindFact(name) != nil || slices.ContainsFunc(s.Zones, ofZone):
			return settings.Errorf(key, "this name has a meaning already; choose another")
		}
		taken = append(taken, name)
	}
	return nil
}

// bandsOf returns the schedule that a zone follows, or nil.
func (e *EnergyPlus) bandsOf(zone string) *energyplus.BandSchedule {
	for i := range e.Bands {
		if slices.Contains(e.Bands[i].Zones, zone) {
			return &e.Bands[i]
		}
	}
	return nil
}

// bandSchedule returns nil for a zone whose band is fixed.
func (s *Scenario) bandSchedule(zone *Zone) sim.Schedule {
	for i := range s.Band.Schedules {
		if bands := &s.Band.Schedules[i]; slices.Contains(bands.Zones, zone.Name) {
			return bands.Schedule()
		}
	}
	if bands := s.EnergyPlus.bandsOf(zone.Name); bands != nil {
		return bands.Schedule()
	}
	return zone.setback()
}

func (e *EnergyPlus) checkBands() error {
	for i := range e.Bands {
		if err := e.Bands[i].Check(fmt.Sprint("energyplus.bands.", i+1)); err != nil {
			return err
		}
	}
	return nil
}

// checkEnergyPlus refuses the keys that EnergyPlus would ignore.
func (s *Scenario) checkEnergyPlus() error {
	switch keys := &s.EnergyPlus; {
	case keys.File == "" && keys.KeepsHVAC():
		return settings.Errorf("energyplus.zones", `no model is named; add file = "building.idf" under [energyplus]`)
	case keys.File == "":
	case keys.KeepsHVAC() && s.Controller.DrivesSetpoints():
		return settings.Errorf("energyplus.zones",
			"set points need no mapping; leave it out, and name further signals in energyplus.observe and energyplus.act")
	case s.FMU.File != "":
		return settings.Errorf("energyplus.file", "fmu.file names a building too; keep one of them")
	case s.Run.StepS%60 != 0:
		return settings.Errorf("run.step_s", "EnergyPlus needs a step of whole minutes; try 60, 300, 600 or 900")
	case s.Occupancy.File != "":
		return settings.Errorf("occupancy.file",
			"an EnergyPlus model has its own people; give it the file as a Schedule:File")
	case s.Weather.LatitudeDeg != nil || s.Weather.UTCOffsetH != nil:
		return settings.Errorf("weather.latitude_deg",
			"EnergyPlus takes the site from the EPW file; correct its first line instead")
	case s.Supply.OutdoorAirFraction != 1 && !s.RunsWholeModel():
		return settings.Errorf("supply.outdoor_air_fraction",
			"in an EnergyPlus model our supply air is all outdoor air; for recirculation, map the model's own HVAC")
	}
	return cmp.Or(s.checkNames(), s.EnergyPlus.checkBands())
}

// checkEnergyPlusZones needs zones that have passed their own checks.
func (s *Scenario) checkEnergyPlusZones() error {
	keys := &s.EnergyPlus
	if err := s.checkMapped("energyplus.zones.", maps.Keys(keys.Zones)); err != nil {
		return err
	}
	for i, zone := range s.ControlZones() {
		if bands := keys.bandsOf(zone.Name); bands != nil {
			if own := (sim.Band{Min: zone.Comfort.MinTemp, Max: zone.Comfort.MaxTemp}); own != bands.Occupied() ||
				s.Zones[i].SetbackK != 0 {
				return settings.Errorf(zoneKey(i, "min_temp_c"),
					"the zone has a band of its own and follows energyplus.bands too; take it out of there, or use --set energyplus.bands=[]")
			}
		}
		if !keys.KeepsHVAC() {
			continue
		}
		signals, found := keys.Zones[zone.Name]
		if !found {
			return settings.Errorf("energyplus.zones", "zone %q has no [energyplus.zones.%s]; map every zone, or none",
				zone.Name, zone.Name)
		}
		if _, err := signals.Lines(zone); err != nil {
			return err
		}
	}
	return nil
}

// findPublicFiles turns each name such as "public:chicago" into its path.
func (s *Scenario) findPublicFiles() (err error) {
	settings.Walk(s, func(field settings.Field) {
		if field.Tag.Get("path") == "" || !strings.HasPrefix(field.Value.String(), settings.PublicPrefix) || err != nil {
			return
		}
		name := field.Value.String()
		path, problem := energyplus.Public(name, s.EnergyPlus.Home)
		if wanted := map[bool]string{true: "energyplus.file", false: "weather.file"}[energyplus.IsModel(path)]; problem != nil {
			err = settings.Errorf(field.Key, "%v", problem)
		} else if field.Key != wanted {
			err = settings.Errorf(field.Key, "%s is a file for %s", name, wanted)
		}
		field.Value.SetString(path)
	})
	return err
}
