package assemble

import (
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim/reference"
)

var (
	boundaries = map[string]reference.Boundary{
		"outdoors": reference.Outdoors, "sheltered": reference.Sheltered, "ground": reference.Ground,
		"adiabatic": reference.Adiabatic,
	}
	partitionTilts = map[string]float64{"beside": 90, "above": 0, "below": 180}
)

// materials holds one copy of each construction and glazing, for all zones to share.
type materials struct {
	constructions map[string]*reference.Construction
	glazings      map[string]*reference.Glazing
}

func newMaterials(s *scenarios.Scenario) materials {
	m := materials{map[string]*reference.Construction{}, map[string]*reference.Glazing{}}
	for name, c := range s.Constructions {
		construction := &reference.Construction{
			OuterAbsorptance: c.OuterAbsorptance, InnerAbsorptance: c.InnerAbsorptance, Emissivity: c.Emissivity,
		}
		for _, layer := range c.Layers {
			construction.Layers = append(construction.Layers, reference.Layer{
				Thickness: layer.ThicknessM, Conductivity: layer.ConductivityWMK, Density: layer.DensityKgM3,
				SpecificHeat: layer.SpecificHeatJKgK,
			})
		}
		m.constructions[name] = construction
	}
	for name, g := range s.Glazings {
		m.glazings[name] = &reference.Glazing{
			UValue: g.UWM2K, SHGC: g.SHGC, Emissivity: g.Emissivity,
			Panes: g.Panes, Thickness: g.PaneThicknessM, Conductivity: g.PaneConductivityWMK, Gap: g.GapM,
			Transmittance: g.PaneTransmittance, Reflectance: g.PaneReflectance,
		}
	}
	return m
}

// describeBuilding translates the scenario's tables for the reference plant.
func describeBuilding(s *scenarios.Scenario) reference.Building {
	building := reference.Building{
		Zones:      make([]reference.Zone, len(s.Zones)),
		SupplyTemp: s.Supply.TempC, OutdoorAirShare: s.Supply.OutdoorAirFraction,
		OutdoorCO2: s.Site.OutdoorCO2PPM, GroundTemp: s.Site.GroundTempC, GroundAlbedo: s.Site.GroundAlbedo,
		TempNoise: s.Sensors.TempNoiseK, CO2Noise: s.Sensors.CO2NoisePPM,
		TempResolution: s.Sensors.TempResolutionK, CO2Resolution: s.Sensors.CO2ResolutionPPM,
		EmptyWeekendOdds: s.Occupancy.EmptyWeekendProbability,
	}
	m, indexes := newMaterials(s), s.ZoneIndexes()
	for i := range s.Zones {
		zone := &s.Zones[i]
		building.Zones[i] = m.zone(zone)
		schedule := s.ScheduleOf(zone)
		building.Zones[i].Schedule = reference.Schedule{
			Weekday: visitBlocks(schedule.Weekday), Weekend: visitBlocks(schedule.Weekend),
			Jitter: s.Occupancy.JitterH, SkipOdds: s.Occupancy.SkipProbability,
		}
		for _, p := range zone.Partitions {
			building.Partitions = append(building.Partitions, reference.Partition{
				Zones: [2]int{i, indexes[p.Zone]}, Area: p.AreaM2, Tilt: partitionTilts[p.Position],
				AirExchange: p.AirExchangeKgS, Construction: m.constructions[p.Construction],
			})
		}
	}
	return building
}

func (m materials) zone(z *scenarios.Zone) reference.Zone {
	zone := reference.Zone{
		Volume: z.FloorAreaM2 * z.HeightM, CapacityFactor: z.CapacityFactor, Infiltration: z.InfiltrationACH,
		MaxFlow: z.MaxFlowKgS, InitialTemp: z.Comfort().ReferenceTemp,
		BaseGain: z.BaseGainW, PersonGain: z.PersonHeatW + z.EquipmentPerPersonW, PersonCO2: z.PersonCO2LS,
		RadiantShare: z.RadiantFraction,
		MaxHeat:      z.MaxHeatW, MaxCool: z.MaxCoolW, EmitterLag: z.EmitterLagS,
		EmitterRadiantShare: z.EmitterRadiantFraction,
	}
	if z.InitialTempC != nil {
		zone.InitialTemp = *z.InitialTempC
	}
	add := func(area, tilt, azimuth float64, construction, boundary string) {
		if area > 0 && construction != scenarios.NoConstruction {
			zone.Surfaces = append(zone.Surfaces, reference.Surface{
				Area: area, Tilt: tilt, Azimuth: azimuth, Boundary: boundaries[boundary],
				Construction: m.constructions[construction],
			})
		}
	}
	add(z.FloorAreaM2, 0, 0, z.Roof, z.RoofBoundary)
	add(z.FloorAreaM2, 180, 0, z.Floor, z.FloorBoundary)
	for _, f := range z.Facades {
		add(f.WallAreaM2, f.TiltDeg, f.AzimuthDeg, f.Construction, f.Boundary)
		if f.WindowAreaM2 > 0 {
			zone.Windows = append(zone.Windows, reference.Window{
				Area: f.WindowAreaM2, Tilt: f.TiltDeg, Azimuth: f.AzimuthDeg, Glazing: m.glazings[f.Glazing],
			})
		}
	}
	return zone
}

func visitBlocks(given []scenarios.Block) []reference.Block {
	blocks := make([]reference.Block, len(given))
	for i, block := range given {
		blocks[i] = reference.Block{From: block.FromH, To: block.ToH, MinPeople: block.MinPeople, MaxPeople: block.MaxPeople}
	}
	return blocks
}
