package energyplus

import (
	"fmt"
	"slices"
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
	index, renamed := objects.Index(), map[string]string{}
	programs := []string{"EnergyManagementSystem:ProgramCallingManager", "PythonPlugin:Instance"}
	for _, kind := range append(programs, "RunPeriod", "SizingPeriod:DesignDay", "RunPeriodControl:SpecialDays") {
		isProgram := slices.Contains(programs, kind)
		for i, listed := range text.Of(kind) {
			if object, name := objects.Find(kind, listed.Field(0)); object != nil && (isProgram || !index.Used(name)) {
				numbered := fmt.Sprintf("%04d %s", i+1, name)
				delete(objects[kind], name)
				if objects.Add(kind, numbered, object); isProgram {
					renamed[strings.ToLower(name)] = numbered
				}
			}
		}
	}
	for _, named := range objects {
		for name, object := range named {
			named[name] = withManagersRenamed(object, renamed)
		}
	}
}

// withManagersRenamed follows the new names in a component that the user has programmed. A manager often has the name
// of its program, so only the field tells which is meant.
func withManagersRenamed(object epjson.Object, renamed map[string]string) epjson.Object {
	for field := range object {
		if name := renamed[strings.ToLower(object.Text(field))]; name != "" && strings.Contains(field, "calling_manager") {
			object = object.With(epjson.Object{field: name})
		}
	}
	return object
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
