package scenarios

import (
	"github.com/hvacbridge/hvacbridge/sim"
)

// Building groups the tables that describe the building and its surroundings.
type Building struct {
	Weather       Weather                 `toml:"weather" doc:"The outdoor conditions."`
	Site          Site                    `toml:"site" doc:"The ground and air around the building."`
	Supply        Supply                  `toml:"supply" doc:"The supply air."`
	Sensors       Sensors                 `toml:"sensors" doc:"The Gaussian noise on every reading of the built-in plant."`
	Occupancy     Occupancy               `toml:"occupancy" needs:"plant=house,FMU" doc:"How the occupants vary from their schedules, or a file that replaces the schedules."`
	Schedules     map[string]Schedule     `toml:"schedules" needs:"plant=house,FMU" doc:"When people come, by name. Built in: living, office, dining, bedroom and empty."`
	Constructions map[string]Construction `toml:"constructions" needs:"plant=house" doc:"Layered walls, roofs and floors, by name. Built in: wall, roof, slab and partition."`
	Glazings      map[string]Glazing      `toml:"glazings" needs:"plant=house" doc:"Kinds of window, by name, given by their rating or by their panes. Built in: window."`
	Zones         []Zone                  `toml:"zones" doc:"The rooms. A file that lists any replaces the four of the reference house."`
}

// Site is the table [site].
type Site struct {
	OutdoorCO2PPM float64 `toml:"outdoor_co2_ppm" default:"400" range:"200..5000" doc:"The CO2 of outdoor air, and of every zone at the start."`
	GroundTempC   float64 `toml:"ground_temp_c" default:"22" range:"-50..50" needs:"plant=house" doc:"The soil under surfaces whose boundary is ground."`
	GroundAlbedo  float64 `toml:"ground_albedo" default:"0.2" range:"0..1" needs:"plant=house" doc:"The share of sunlight that the ground reflects."`
}

// Supply is the table [supply].
type Supply struct {
	TempC              float64 `toml:"temp_c" default:"13" range:"-20..60" doc:"The temperature of the supply air."`
	OutdoorAirFraction float64 `toml:"outdoor_air_fraction" default:"1" range:"0..1" doc:"The fresh part of the supply air. The rest is the mixed return air of all zones, with its CO2."`
}

// Sensors is the table [sensors].
type Sensors struct {
	TempNoiseK       float64 `toml:"temp_noise_k" default:"0.05" range:"0..10" doc:"The standard deviation of a temperature reading."`
	CO2NoisePPM      float64 `toml:"co2_noise_ppm" default:"10" range:"0..1000" doc:"The standard deviation of a CO2 reading."`
	TempResolutionK  float64 `toml:"temp_resolution_k" default:"0" range:"0..10" needs:"plant=house,FMU" doc:"The built-in house rounds each temperature reading to this. 0 means not at all."`
	CO2ResolutionPPM float64 `toml:"co2_resolution_ppm" default:"0" range:"0..1000" needs:"plant=house,FMU" doc:"The same for CO2."`
}

// Zone is one table of [[zones]].
type Zone struct {
	Name       string  `toml:"name" doc:"Starts the zone's column names in the trace. Required."`
	MaxFlowKgS float64 `toml:"max_flow_kg_s" default:"0.35" range:"0..1000" doc:"The largest supply air flow. 0 means no supply air."`
	MaxHeatW   float64 `toml:"max_heat_w" default:"0" range:"0..100000000" doc:"The largest power of the heater. 0 means no heater."`
	MaxCoolW   float64 `toml:"max_cool_w" default:"0" range:"0..100000000" doc:"The largest power of the cooler. 0 means no cooler."`

	EmitterLagS            float64 `toml:"emitter_lag_s" default:"0" range:"0..86400" needs:"plant=house,EnergyPlus" doc:"The time constant of the heater and the cooler in the built-in house: about 1200 for a radiator, and 10800 for a slab. Controllers are not told."`
	EmitterRadiantFraction float64 `toml:"emitter_radiant_fraction" default:"0" range:"0..1" needs:"plant=house,EnergyPlus" doc:"The part of their output that goes to the surfaces, and not the air: about 0.3 for a radiator, and 0.55 for a slab."`

	MinTempC       float64  `toml:"min_temp_c" default:"22" range:"-50..80" doc:"The lower end of the comfort band."`
	MaxTempC       float64  `toml:"max_temp_c" default:"25" range:"-50..80" doc:"The upper end of the comfort band."`
	ReferenceTempC *float64 `toml:"reference_temp_c" range:"-50..80" doc:"The temperature to aim for. The default is the middle of the band."`
	MaxCO2PPM      float64  `toml:"max_co2_ppm" default:"800" range:"450..20000" doc:"The comfort limit for CO2."`

	SetbackK     float64      `toml:"setback_k" default:"0" range:"0..50" doc:"Outside comfort_hours, the band is this much wider on each side."`
	SetbackEnd   string       `toml:"setback_end,omitempty" oneof:"both,lower,upper" doc:"Which end of the band a setback moves. The default is both."`
	ComfortHours ComfortHours `toml:"comfort_hours" doc:"When a zone with setback_k has its narrow band, in standard time."`

	FloorAreaM2     float64  `toml:"floor_area_m2" default:"69.7" range:"0.1..100000" needs:"plant=house,FMU" doc:"The area of the floor, and of the flat roof."`
	HeightM         float64  `toml:"height_m" default:"2.7" range:"0.1..100" needs:"plant=house,FMU" doc:"With the floor area, it gives the volume of air."`
	CapacityFactor  float64  `toml:"capacity_factor" default:"5" range:"1..1000" needs:"plant=house" doc:"The heat capacity of air and furnishing, over that of the air alone."`
	InfiltrationACH float64  `toml:"infiltration_ach" default:"0.25" range:"0..100" needs:"plant=house" doc:"Air changes an hour with outdoors, at 1.2 kg/m³."`
	InitialTempC    *float64 `toml:"initial_temp_c" range:"-50..80" needs:"plant=house" doc:"The air and inner surfaces at the start. The default is the reference temperature."`

	Schedule            string  `toml:"schedule" needs:"plant=house,FMU" doc:"One of [schedules]. The default is the one that has the zone's name, or else living."`
	BaseGainW           float64 `toml:"base_gain_w" default:"140" range:"0..10000000" needs:"plant=house" doc:"Heat released at all times."`
	PersonHeatW         float64 `toml:"person_heat_w" default:"75" range:"0..1000" needs:"plant=house" doc:"The sensible heat of one person."`
	EquipmentPerPersonW float64 `toml:"equipment_per_person_w" default:"25" range:"0..10000" needs:"plant=house" doc:"The heat of the equipment that one person uses."`
	PersonCO2LS         float64 `toml:"person_co2_l_s" default:"0.0045" range:"0..0.1" needs:"plant=house" doc:"The CO2 that one person breathes out."`
	RadiantFraction     float64 `toml:"radiant_fraction" default:"0.3" range:"0..1" needs:"plant=house" doc:"The part of all these gains that heats the surfaces, and not the air."`

	Roof          string `toml:"roof" default:"roof" needs:"plant=house" doc:"The flat roof's construction, or none where a partition or sloped façades lie above."`
	RoofBoundary  string `toml:"roof_boundary" default:"outdoors" oneof:"outdoors,sheltered,ground,adiabatic" needs:"plant=house" doc:"What lies above the roof. sheltered is outdoor air without sun, wind or sky."`
	Floor         string `toml:"floor" default:"slab" needs:"plant=house" doc:"The floor's construction, or none where a partition lies below."`
	FloorBoundary string `toml:"floor_boundary" default:"ground" oneof:"outdoors,sheltered,ground,adiabatic" needs:"plant=house" doc:"What lies under the floor."`

	Facades    []Facade    `toml:"facades" default:"[{azimuth_deg=180},{azimuth_deg=270}]" needs:"plant=house" doc:"The zone's outer walls and their windows. The default is one to the south and one to the west; write facades = [] for none."`
	Partitions []Partition `toml:"partitions" needs:"plant=house" doc:"Walls and floors shared with other zones. Give each under one of its two zones only."`
}

// NoConstruction is the value of a zone's roof or floor that leaves it out.
const NoConstruction = "none"

// Facade is one table of [[zones.facades]].
type Facade struct {
	AzimuthDeg   float64 `toml:"azimuth_deg" default:"180" range:"0..360" doc:"The compass bearing that it faces: 0 north, 90 east, 180 south, 270 west."`
	TiltDeg      float64 `toml:"tilt_deg" default:"90" range:"0..180" doc:"90 for a wall, less for a sloped roof."`
	WallAreaM2   float64 `toml:"wall_area_m2" default:"19" range:"0..100000" doc:"The opaque area, without the window."`
	Construction string  `toml:"construction" default:"wall" doc:"One of [constructions]."`
	Boundary     string  `toml:"boundary" default:"outdoors" oneof:"outdoors,sheltered,ground,adiabatic" doc:"What lies beyond it. Only a façade to the outdoors can have a window."`
	WindowAreaM2 float64 `toml:"window_area_m2" default:"3.5" range:"0..100000" doc:"The glazed area."`
	Glazing      string  `toml:"glazing" default:"window" doc:"One of [glazings]."`
}

// Partition is one table of [[zones.partitions]].
type Partition struct {
	Zone           string  `toml:"zone" doc:"The name of the zone on the other side. Required."`
	Position       string  `toml:"position" default:"beside" oneof:"beside,above,below" doc:"Where that zone lies. The construction's first layer faces it."`
	AreaM2         float64 `toml:"area_m2" default:"22.5" range:"0.01..100000" doc:"The area of one side."`
	Construction   string  `toml:"construction" default:"partition" doc:"One of [constructions]."`
	AirExchangeKgS float64 `toml:"air_exchange_kg_s" default:"0.01" range:"0..10" doc:"The air that passes in each direction."`
}

// Comfort returns the zone's comfort limits.
func (z *Zone) Comfort() sim.Comfort {
	comfort := sim.Comfort{
		ReferenceTemp: (z.MinTempC + z.MaxTempC) / 2, MinTemp: z.MinTempC, MaxTemp: z.MaxTempC, MaxCO2: z.MaxCO2PPM,
	}
	if z.ReferenceTempC != nil {
		comfort.ReferenceTemp = *z.ReferenceTempC
	}
	return comfort
}

// ControlZones returns the zones as controllers, triggers and metrics see them.
func (s *Scenario) ControlZones() []sim.Zone {
	zones := make([]sim.Zone, len(s.Zones))
	for i := range s.Zones {
		zone := &s.Zones[i]
		zones[i] = sim.Zone{
			Name: zone.Name, MaxFlow: zone.MaxFlowKgS, Comfort: zone.Comfort(), NoCO2: !s.measuresCO2(zone.Name),
			MaxHeat: zone.MaxHeatW, MaxCool: zone.MaxCoolW, SupplyTemp: s.Supply.TempC, Schedule: s.bandSchedule(zone),
			Setpoints: s.Controller.DrivesSetpoints(),
		}
	}
	return zones
}
