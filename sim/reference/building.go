package reference

// Building describes a building and its air supply. Its values must be physical:
// sizes, conductivities and heat capacities positive, and shares between 0 and 1.
type Building struct {
	Zones      []Zone
	Partitions []Partition

	SupplyTemp float64 // °C
	// OutdoorAirShare is the fresh part of the supply; the rest is mixed return air.
	OutdoorAirShare float64
	OutdoorCO2      float64 // ppm
	GroundTemp      float64 // °C
	GroundAlbedo    float64

	// TempNoise and CO2Noise are the sensors' standard deviations, in K and ppm.
	TempNoise, CO2Noise float64
	// TempResolution and CO2Resolution are the steps in which the sensors read. 0 means none.
	TempResolution, CO2Resolution float64
	// EmptyWeekendOdds is the chance that no schedule applies on a Saturday and Sunday.
	EmptyWeekendOdds float64
}

// Zone is a room whose air is well mixed.
type Zone struct {
	Volume float64 // m³
	// CapacityFactor is the heat capacity of air and furnishing over that of the air.
	CapacityFactor float64
	Infiltration   float64 // air changes an hour
	MaxFlow        float64 // kg/s
	InitialTemp    float64 // °C

	BaseGain   float64 // W, at all times
	PersonGain float64 // W for each person, with their equipment
	PersonCO2  float64 // L/s for each person
	// RadiantShare is the part of the gains that goes to the surfaces, not to the air.
	RadiantShare float64

	Surfaces []Surface
	Windows  []Window
	Schedule Schedule

	MaxHeat, MaxCool float64 // W
	// The heater and the cooler share one emitter. Its output follows what it is given
	// with the time constant EmitterLag, in s, and EmitterRadiantShare of it goes to the surfaces.
	EmitterLag, EmitterRadiantShare float64
}

// Boundary is what lies beyond a surface.
type Boundary int

// The boundaries of a surface.
const (
	Outdoors  Boundary = iota // sun, wind and sky
	Sheltered                 // still outdoor air in the shade, as under a raised floor
	Ground                    // soil at Building.GroundTemp
	Adiabatic                 // no heat passes
)

// Surface is an opaque wall, roof or floor of one zone.
type Surface struct {
	Area float64 // m², without its windows
	// Tilt is 0° for a roof, 90° for a wall and 180° for a floor. Azimuth is the
	// compass bearing that the outer side faces.
	Tilt, Azimuth float64
	Boundary      Boundary
	Construction  *Construction
}

// Window is glazing between a zone and the outdoors, oriented as a [Surface] is.
type Window struct {
	Area          float64 // m²
	Tilt, Azimuth float64
	Glazing       *Glazing
}

// Partition is a wall or floor between two zones.
type Partition struct {
	// Zones are indexes into Building.Zones. The construction's last layer faces the first.
	Zones [2]int
	Area  float64 // m²
	// Tilt is 90° for a wall, and 0° where the first zone lies below the second.
	Tilt         float64
	AirExchange  float64 // kg/s in each direction
	Construction *Construction
}

// Construction is a stack of layers with the same finish on both sides.
type Construction struct {
	Layers []Layer // from the outside in
	// OuterAbsorptance and InnerAbsorptance are the shares of sunlight absorbed.
	OuterAbsorptance, InnerAbsorptance float64
	Emissivity                         float64
}

// Layer is a sheet of one material. A density of 0 makes it a pure resistance.
type Layer struct {
	Thickness    float64 // m
	Conductivity float64 // W/mK
	Density      float64 // kg/m³
	SpecificHeat float64 // J/kgK
}

// Glazing is given either by its rating or, where Panes is above 0, by its glass.
type Glazing struct {
	UValue float64 // W/m²K
	SHGC   float64 // solar heat gain coefficient at normal incidence

	// Panes counts identical uncoated panes with air between them.
	Panes        int
	Thickness    float64 // m, of a pane
	Conductivity float64 // W/mK
	Gap          float64 // m
	// Transmittance and Reflectance are one pane's, for sunlight at normal incidence.
	Transmittance, Reflectance float64

	Emissivity float64
}
