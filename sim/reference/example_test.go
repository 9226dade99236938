package reference_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/reference"
	"github.com/hvacbridge/hvacbridge/weather"
)

// Two people sit in a room for a day. Its CO2 settles at 400 + 2·4.5·1.2/0.05 ppm.
func ExampleNew() {
	concrete := &reference.Construction{
		Layers:           []reference.Layer{{Thickness: 0.2, Conductivity: 1.4, Density: 2000, SpecificHeat: 1000}},
		OuterAbsorptance: 0.6, InnerAbsorptance: 0.6, Emissivity: 0.9,
	}
	building := reference.Building{SupplyTemp: 13, OutdoorAirShare: 1, OutdoorCO2: 400, Zones: []reference.Zone{{
		Volume: 50, CapacityFactor: 5, MaxFlow: 0.2, InitialTemp: 23, PersonGain: 100, PersonCO2: 0.0045,
		Surfaces: []reference.Surface{{Area: 12, Tilt: 90, Azimuth: 180, Construction: concrete}},
		Schedule: reference.Schedule{Headcount: func(time.Time) float64 { return 2 }},
	}}}
	day := weather.Fresno(time.Date(2016, time.July, 1, 0, 0, 0, 0, time.UTC), 1)
	house, err := reference.New(building, 5*time.Minute, reference.Episode{Weather: day})
	if err != nil {
		log.Fatal(err)
	}
	now, err := house.Reset(context.Background())
	for err == nil && !now.Last {
		now, err = house.Step(context.Background(), sim.Command{Flows: []float64{0.05}})
	}
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f ppm\n", now.Actual[0].CO2)
	// Output: 616 ppm
}
