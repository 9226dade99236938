package scenarios

import (
	"github.com/hvacbridge/hvacbridge/internal/settings"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Building groups the tables that describe the building and its surroundings.
type Building struct {
	Weather Weather `toml:"weather" doc:"The outdoor conditions."`
	Supply  Supply  `toml:"supply" doc:"The supply air."`
	Zones   []Zone  `toml:"zones" doc:"The rooms. A file that lists any replaces the four of the reference house."`
}

// Weather is the table [weather].
type Weather struct {
	File string `toml:"file" path:"true" doc:"A weather file. --weather sets it."`
}

// Supply is the table [supply].
type Supply struct {
	TempC float64 `toml:"temp_c" default:"13" range:"-20..60" doc:"The temperature of the supply air."`
}

// Zone is one table of [[zones]].
type Zone struct {
	Name       string  `toml:"name" doc:"Starts the zone's column names in the trace."`
	MaxFlowKgS float64 `toml:"max_flow_kg_s" default:"0.35" range:">0..1000" doc:"The largest supply air flow."`
}

func (s *Scenario) setBuildingDefaults() {
	for _, name := range []string{"living", "office", "dining", "bedroom"} {
		zone := settings.Defaults[Zone]()
		zone.Name = name
		s.Zones = append(s.Zones, zone)
	}
}

func (s *Scenario) checkBuilding() error { return nil }

// ControlZones returns the zones as controllers, triggers and metrics see them.
func (s *Scenario) ControlZones() []sim.Zone {
	zones := make([]sim.Zone, len(s.Zones))
	for i, zone := range s.Zones {
		zones[i] = sim.Zone{Name: zone.Name, MaxFlow: zone.MaxFlowKgS, Comfort: sim.Comfort{ReferenceTemp: 23.5, MinTemp: 22, MaxTemp: 25, MaxCO2: 800}}
	}
	return zones
}
