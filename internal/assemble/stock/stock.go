// Package stock generates buildings and climates from a number. The built-in model is
// trained on some of them, and scored on others. docs/adaptive.md lists what varies.
package stock

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/weather"
)

type dice struct{ *rand.Rand }

func (d dice) between(low, high float64) float64 { return tidy(low + (high-low)*d.Float64()) }

// scale draws evenly on a logarithmic scale.
func (d dice) scale(low, high float64) float64 { return tidy(low * math.Pow(high/low, d.Float64())) }

func pick[T any](d dice, choices ...T) T { return choices[d.IntN(len(choices))] }

// tidy keeps three digits, so that a scenario is readable and is the same on every processor.
func tidy(x float64) float64 {
	if x == 0 {
		return 0
	}
	exponent := 2 - int(math.Floor(math.Log10(math.Abs(x))))
	if exponent < 0 {
		return math.Round(x/math.Pow10(-exponent)) * math.Pow10(-exponent)
	}
	return math.Round(x*math.Pow10(exponent)) / math.Pow10(exponent)
}

// Climate returns the made-up climate of a number: anything from subarctic to tropical.
func Climate(number uint64) weather.Climate {
	d := dice{rng.New(number, "climate").Rand}
	latitude := d.between(15, 58)
	return weather.Climate{
		Latitude: latitude, Mean: 35 - 0.52*latitude + d.between(-3, 3), Season: latitude * d.between(0.14, 0.32),
		Daily: d.between(8, 20), Cloud: d.between(0.1, 0.65),
	}
}

// Light reports whether a building is light: little mass, much glass, and equipment that comes on with the people.
func Light(number uint64) bool { return number%2 == 1 }

// Build makes the scenario's building that of a number, with actuators for this
// weather. It sets the control step, and leaves the period and the controller as they are.
func Build(s *scenarios.Scenario, number uint64, design Design) {
	d, light := dice{rng.New(number, "building").Rand}, Light(number)
	s.Run.StepS = pick(d, 120, 300, 300, 300, 600, 900)
	s.Sensors = scenarios.Sensors{
		TempNoiseK: d.scale(0.02, 0.12), CO2NoisePPM: d.between(5, 20), TempResolutionK: pick(d, 0, 0.1, 0.1, 0.25),
		CO2ResolutionPPM: pick(d, 0.0, 1, 10),
	}
	s.Supply = scenarios.Supply{TempC: d.between(12, 16), OutdoorAirFraction: pick(d, 1, 1, 1, 0.8)}
	s.Site.GroundTempC = tidy((design.Mean + 20) / 2)
	fabric := drawFabric(d, light)
	s.Constructions, s.Glazings = fabric.constructions(), map[string]scenarios.Glazing{"window": fabric.glazing}
	s.Schedules = map[string]scenarios.Schedule{}

	middle, half := pick(d, 21.5, 22.5, 23.5), pick(d, 1.25, 1.5, 1.5, 1.75)
	use, maxCO2, facing := pick(d, office, office, home, shop), pick(d, 800.0, 1000), 45*float64(d.IntN(8))
	s.Zones = make([]scenarios.Zone, 2+d.IntN(5))
	for i := range s.Zones {
		zone := fabric.zone(d, facing+90*float64(i))
		zone.Name = fmt.Sprint("room", i+1)
		zone.MinTempC, zone.MaxTempC, zone.MaxCO2PPM, zone.Schedule = middle-half, middle+half, maxCO2, zone.Name
		s.Schedules[zone.Name] = use(d, zone.FloorAreaM2)
		if i > 0 {
			partition := settings.Defaults[scenarios.Partition]()
			partition.Zone, partition.AreaM2 = s.Zones[i-1].Name,
				tidy(zone.HeightM*math.Sqrt(min(zone.FloorAreaM2, s.Zones[i-1].FloorAreaM2)))
			zone.Partitions = []scenarios.Partition{partition}
		}
		s.Zones[i] = zone
	}
	equip(d, s, fabric, design)
}

// fabric is what a building's zones have in common.
type fabric struct {
	light                         bool
	wallU, roofU, floorU          float64 // W/m²K
	glazing                       scenarios.Glazing
	glassShare, infiltration      float64
	hasRoof, hasGround            bool
	capacity, baseGain, perPerson float64
}

func drawFabric(d dice, light bool) fabric {
	f := fabric{
		light: light, wallU: d.scale(0.15, 0.7), roofU: d.scale(0.12, 0.4), floorU: d.scale(0.2, 0.6),
		glazing:    settings.Defaults[scenarios.Glazing](),
		glassShare: d.between(0.1, 0.3), infiltration: d.scale(0.1, 0.7), hasRoof: d.IntN(3) > 0, hasGround: d.IntN(3) > 0,
		capacity: d.between(3, 8), baseGain: d.between(1, 4), perPerson: d.between(20, 80),
	}
	f.glazing.UWM2K, f.glazing.SHGC = d.between(1, 3), d.between(0.2, 0.55)
	if light {
		f.glassShare, f.capacity, f.baseGain, f.perPerson = d.between(0.25, 0.55), d.between(1, 1.4), d.between(2, 8),
			d.between(80, 250)
	}
	return f
}

func (f fabric) constructions() map[string]scenarios.Construction {
	layer := func(thickness, conductivity, density float64) scenarios.Layer {
		return scenarios.Layer{
			ThicknessM: tidy(thickness), ConductivityWMK: conductivity, DensityKgM3: density, SpecificHeatJKgK: 1000,
		}
	}
	insulation := func(u float64) scenarios.Layer { return layer(0.04*(1/u-0.3), 0.04, 12) }
	board, lining, floor := layer(0.0125, 0.25, 900), layer(0.1, 0.7, 1500),
		[]scenarios.Layer{insulation(f.floorU), layer(0.1, 1.4, 2000)}
	if f.light {
		carpet := layer(0.008, 0.06, 200)
		lining, floor = board, append(floor, carpet)
	}
	construction := func(layers ...scenarios.Layer) scenarios.Construction {
		c := settings.Defaults[scenarios.Construction]()
		c.Layers = layers
		return c
	}
	cladding := layer(0.015, 0.14, 530)
	return map[string]scenarios.Construction{
		"wall": construction(cladding, insulation(f.wallU), lining),
		"roof": construction(cladding, insulation(f.roofU), board),
		"slab": construction(floor...), "partition": construction(board, layer(0.09, 0.5, 0), lining),
	}
}

func (f fabric) zone(d dice, facing float64) scenarios.Zone {
	zone := settings.Defaults[scenarios.Zone]()
	zone.FloorAreaM2, zone.HeightM, zone.CapacityFactor, zone.InfiltrationACH = d.scale(15, 200), d.between(2.5, 3.5),
		f.capacity, f.infiltration
	zone.BaseGainW, zone.EquipmentPerPersonW = tidy(f.baseGain*zone.FloorAreaM2), f.perPerson
	if !f.hasRoof {
		zone.RoofBoundary = "adiabatic"
	}
	if !f.hasGround {
		zone.FloorBoundary = "adiabatic"
	}
	side := zone.HeightM * math.Sqrt(zone.FloorAreaM2)
	zone.Facades = zone.Facades[:1+d.IntN(2)]
	for i := range zone.Facades {
		facade := &zone.Facades[i]
		facade.AzimuthDeg, facade.WindowAreaM2, facade.WallAreaM2 = math.Mod(facing+90*float64(i), 360),
			tidy(f.glassShare*side), tidy((1-f.glassShare)*side)
	}
	return zone
}
