package scenarios

import "github.com/hvacbridge/hvacbridge/internal/input/settings"

// setBuildingDefaults describes the reference house: four equal rooms, two by two.
func (s *Scenario) setBuildingDefaults() {
	const north, east, south, west = 0, 90, 180, 270
	s.Zones = []Zone{
		referenceRoom("living", south, west, "office", "dining"),
		referenceRoom("office", south, east, "bedroom"),
		referenceRoom("dining", north, west, "bedroom"),
		referenceRoom("bedroom", north, east),
	}
	s.Schedules = referenceSchedules()
	s.Constructions = referenceConstructions()
	s.Glazings = map[string]Glazing{"window": settings.Defaults[Glazing]()}
}

func referenceRoom(name string, front, side float64, neighbours ...string) Zone {
	zone := settings.Defaults[Zone]()
	zone.Name, zone.Schedule = name, name
	zone.Facades[0].AzimuthDeg, zone.Facades[1].AzimuthDeg = front, side
	for _, neighbour := range neighbours {
		partition := settings.Defaults[Partition]()
		partition.Zone = neighbour
		zone.Partitions = append(zone.Partitions, partition)
	}
	return zone
}

func referenceSchedules() map[string]Schedule {
	return map[string]Schedule{
		"living": {
			Weekday: []Block{{7, 8.5, 1, 4}, {17.5, 22.5, 3, 8}},
			Weekend: []Block{{9.5, 12.5, 2, 8}, {14, 23, 3, 8}},
		},
		"office": {
			Weekday: []Block{{9, 12, 2, 8}, {13, 17, 2, 8}},
			Weekend: []Block{{10, 12, 1, 3}, {15, 17, 1, 3}},
		},
		"dining": {
			Weekday: []Block{{6.5, 8, 2, 6}, {12, 13, 2, 8}, {18, 20, 4, 8}},
			Weekend: []Block{{8, 9.5, 2, 8}, {12.5, 14, 4, 8}, {18, 20.5, 4, 8}},
		},
		"bedroom": {
			Weekday: []Block{{22.5, 6.5, 2, 8}},
			Weekend: []Block{{23, 8, 2, 8}, {13.5, 15, 1, 3}},
		},
		"empty": {},
	}
}

// referenceConstructions have their insulation sized to a U-value, with the air
// films of ISO 6946.
func referenceConstructions() map[string]Construction {
	timber := func(thickness float64) Layer { return Layer{thickness, 0.14, 530, 900} }
	mineralWool := func(thickness float64) Layer { return Layer{thickness, 0.04, 12, 840} }
	plaster := func(thickness float64) Layer { return Layer{thickness, 0.4, 1000, 1000} }
	construction := func(outerAbsorptance float64, layers ...Layer) Construction {
		c := settings.Defaults[Construction]()
		c.OuterAbsorptance, c.Layers = outerAbsorptance, layers
		return c
	}
	return map[string]Construction{
		// 0.4 W/m²K, and 30 kJ/m²K on the room side.
		"wall": construction(0.6, timber(0.012), mineralWool(0.0868), plaster(0.03)),
		// 0.2 W/m²K and 15 kJ/m²K.
		"roof": construction(0.7, timber(0.019), mineralWool(0.1875), plaster(0.015)),
		// 200 kJ/m²K of concrete. The resistance under it makes 0.3 W/m²K to the ground.
		"slab": construction(0.6, Layer{0.1305, 0.04, 0, 1000}, Layer{0.1, 1.4, 2000, 1000}),
		// 25 kJ/m²K in two boards around an air gap.
		"partition": construction(0.6, plaster(0.0125), Layer{0.09, 0.5, 0, 1000}, plaster(0.0125)),
	}
}
