package energyplus

import (
	"fmt"
	"strings"

	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/idf"
)

// keepMeaning mends the places where EnergyPlus reads its own epJSON otherwise than the IDF that it came from.
func keepMeaning(objects epjson.Model, text idf.Model) {
	// EnergyPlus counts the fields that are there to find where the list of segments starts.
	const perimeters = "SurfaceProperty:ExposedFoundationPerimeter"
	for name, object := range objects[perimeters] {
		if len(object.List("surfaces")) > 0 {
			objects[perimeters][name] = epjson.Object{"total_exposed_perimeter": 0, "exposed_perimeter_fraction": 1}.With(object)
		}
	}
	// These act in the order of an IDF, and in that of an epJSON's names.
	index := objects.Index()
	for _, kind := range []string{
		"EnergyManagementSystem:ProgramCallingManager", "PythonPlugin:Instance", "RunPeriod", "SizingPeriod:DesignDay",
		"RunPeriodControl:SpecialDays",
	} {
		for i, listed := range text.Of(kind) {
			if object, name := objects.Find(kind, listed.Field(0)); object != nil && !index.Used(name) {
				delete(objects[kind], name)
				objects.Add(kind, fmt.Sprintf("%04d %s", i+1, name), object)
			}
		}
	}
}

// withoutAdaptiveComfort drops the reports that EnergyPlus refuses to make in a leap year. No zone feels them.
func withoutAdaptiveComfort(variant epjson.Model) {
	for name, people := range variant["People"] {
		for field := range people {
			if strings.HasPrefix(field, "thermal_comfort_model") && strings.HasPrefix(people.Text(field), "Adaptive") {
				variant["People"][name] = variant["People"][name].With(epjson.Object{field: nil})
			}
		}
	}
}
