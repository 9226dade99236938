package upgrade

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/idf"
)

// move is a change to the places of an IDF's fields.
type move struct {
	since Version
	kinds string
	// apply changes one object, and returns any that must be added.
	apply func(object *idf.Object, model idf.Model) idf.Model
	what  string
}

// moves is in the order of the versions.
var moves = []move{
	{700, "Zone", insert(9, ""), "a blank Floor Area in zones"},
	{702, "WindowMaterial:Gas", reorder(0, 1, 2, 3, 4, -1, 5, 6, -1, 7, 8, -1, 9), "window gases"},
	{800, "ShadowCalculation", insert(0, ""), "ShadowCalculation"},
	{801, "People", insert(15, "", ""), "people's clothing"},
	{806, "OtherEquipment", insert(1, "None"), "the fuel of OtherEquipment"},
	{806, "Daylighting:Controls", splitReferencePoints, "daylighting controls"},
	{807, "ZoneCapacitanceMultiplier:ResearchSpecial", insert(0, "Multiplier", ""), "the capacitance multiplier"},
	{808, "SurfaceProperty:ExposedFoundationPerimeter", choosePerimeterMethod, "foundation perimeters"},
	{809, "ElectricEquipment:ITE:AirCooled", insert(2, ""), "IT equipment"},
	{900, "RunPeriod", reorder(0, 1, 2, -1, 3, 4, -1, -1, 6, 7, 8, 9, 10), "run periods"},
	{900, "RunPeriod:CustomRange", becomes("RunPeriod", reorder(0, 1, 2, 3, 4, 5, 6, -1, 8, 9, 10, 11, 12)), "run periods"},
	{900, "WindowProperty:ShadingControl", listShadedWindows, "shading controls"},
	{900, "FenestrationSurface:Detailed", remove(6, 1), "windows' fields"},
	{900, "Window GlazedDoor", remove(3, 1), "windows' fields"},
	{902, "Foundation:Kiva", insert(1, ""), "Kiva foundations"},
	{903, "ShadowCalculation", reorder(5, 0, 1, 2, 3, -1, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14), "ShadowCalculation"},
	{904, "Construction:InternalSource", insert(5, ""), "constructions with a heat source"},
	{905, "Construction:InternalSource", splitHeatSource, "constructions with a heat source"},
	{905, "Construction:AirBoundary", remove(1, 2), "air boundaries"},
	{906, "BuildingSurface:Detailed", insert(4, ""), "a blank Space Name in surfaces"},
	{906, `Wall:Detailed RoofCeiling:Detailed Floor:Detailed Wall:Exterior Wall:Adiabatic Wall:Underground Wall:Interzone
		Roof Ceiling:Adiabatic Ceiling:Interzone Floor:GroundContact Floor:Adiabatic Floor:Interzone InternalMass`,
		insert(3, ""), "a blank Space Name in surfaces"},
	{906, "Foundation:Kiva:Settings", stateGroundDepth, "Kiva foundations"},
	{2202, "Space", insert(2, "", ""), "spaces' height and volume"},
	{2401, "ComfortViewFactorAngles", remove(1, 1), "comfort view factors"},
}

// IDF returns a model brought up to date, and words for what was changed.
func (s Span) IDF(old idf.Model) (idf.Model, []string) {
	model := old.Clone()
	var done changes
	for _, rule := range moves {
		if !s.crosses(rule.since) {
			continue
		}
		for _, object := range model.Of(strings.Fields(rule.kinds)...) {
			model = append(model, rule.apply(object, model)...)
			done.add(rule.what)
		}
	}
	// The name was optional, in practice until well after 9.0.
	for i, period := range model.Of("RunPeriod") {
		if period.Field(0) == "" && len(period.Fields) > 0 && s.From < s.To {
			period.Fields[0] = fmt.Sprint("Period ", i+1)
			done.add("run periods")
		}
	}
	for _, rule := range choices {
		if !s.crosses(rule.since) {
			continue
		}
		for _, object := range model.Of(strings.Fields(rule.kinds)...) {
			for i := rule.from; i <= min(rule.to, len(object.Fields)-1); i++ {
				if renamed, found := rule.of(object.Fields[i]); found {
					object.Fields[i] = renamed
					done.add(rule.what)
				}
			}
		}
	}
	return slices.DeleteFunc(model, func(object *idf.Object) bool { return object.Kind == gone }), done
}

// gone is the type of an object that others have replaced.
const gone = "\x00"

type edit = func(*idf.Object, idf.Model) idf.Model

func insert(place int, fields ...string) edit {
	return func(object *idf.Object, _ idf.Model) idf.Model {
		if place < len(object.Fields) {
			object.Fields = slices.Insert(object.Fields, place, fields...)
		}
		return nil
	}
}

func remove(place, count int) edit {
	return func(object *idf.Object, _ idf.Model) idf.Model {
		object.Fields = slices.Concat(object.Fields[:min(place, len(object.Fields))], object.From(place+count))
		return nil
	}
}

func reorder(places ...int) edit {
	return func(object *idf.Object, _ idf.Model) idf.Model {
		object.Fields = object.Pick(places...)
		for len(object.Fields) > 1 && object.Fields[len(object.Fields)-1] == "" {
			object.Fields = object.Fields[:len(object.Fields)-1]
		}
		return nil
	}
}

func becomes(kind string, change edit) edit {
	return func(object *idf.Object, model idf.Model) idf.Model {
		object.Kind = kind
		return change(object, model)
	}
}

func choosePerimeterMethod(object *idf.Object, model idf.Model) idf.Model {
	method := "BySegment"
	if object.Field(1) != "" {
		method = "TotalExposedPerimeter"
	} else if object.Field(3) == "" {
		method = "ExposedPerimeterFraction"
	}
	return insert(1, method)(object, model)
}

// stateGroundDepth writes the depth in m that a blank one used to stand for.
func stateGroundDepth(settings *idf.Object, _ idf.Model) idf.Model {
	_, err := strconv.ParseFloat(settings.Field(8), 64)
	if boundary := settings.Field(7); err != nil && boundary != "" && !strings.EqualFold(boundary, "Autoselect") {
		settings.Fields = slices.Concat(settings.Fields[:8], []string{"40"}, settings.From(9))
	}
	return nil
}

func splitHeatSource(object *idf.Object, _ idf.Model) idf.Model {
	source := &idf.Object{Kind: "ConstructionProperty:InternalHeatSource", Fields: object.Pick(0, 0, 1, 2, 3, 4, 5)}
	// It now has a lower limit, also in one dimension, where it does not count.
	const leastSpacing = 0.01
	if spacing, err := strconv.ParseFloat(source.Fields[5], 64); err == nil && spacing < leastSpacing && source.Fields[4] == "1" {
		source.Fields[5] = fmt.Sprint(leastSpacing)
	}
	object.Kind, object.Fields = "Construction", append(object.Pick(0), object.From(6)...)
	return idf.Model{source}
}

// splitReferencePoints gives a control's one or two points objects of their own.
func splitReferencePoints(object *idf.Object, _ idf.Model) (points idf.Model) {
	zone := object.Field(0)
	fields := object.Pick(-1, 0, -1, 19, -1, 15, 16, 17, 18, -1, 13, 14, -1)
	fields[0], fields[9] = zone+" daylighting", zone+" point 1"
	if steps, err := strconv.ParseFloat(fields[7], 64); err == nil && steps < 1 {
		fields[7] = ""
	}
	fields[4] = map[byte]string{'2': "Stepped", '3': "ContinuousOff"}[(object.Field(12) + " ")[0]]
	for i := 0; i == 0 || i == 1 && strings.HasPrefix(object.Field(1), "2"); i++ {
		name := fmt.Sprint(zone, " point ", i+1)
		points = append(points, &idf.Object{
			Kind: "Daylighting:ReferencePoint", Fields: append([]string{name}, object.Pick(0, 2+3*i, 3+3*i, 4+3*i)...),
		})
		fields = append(fields, name, cmp.Or(object.Field(8+i), fmt.Sprint(1-i)), cmp.Or(object.Field(10+i), "500"))
	}
	object.Fields = fields
	return points
}

// listShadedWindows turns a control that windows named into one for each zone, which names its windows.
func listShadedWindows(control *idf.Object, model idf.Model) (controls idf.Model) {
	control.Kind = gone
	walls := model.Of(strings.Fields(`BuildingSurface:Detailed Wall:Detailed RoofCeiling:Detailed Floor:Detailed
		Wall:Exterior Wall:Interzone Roof`)...)
	for _, window := range model.Of("FenestrationSurface:Detailed", "Window", "GlazedDoor") {
		names := window.Pick(2, 3)
		if window.Is("FenestrationSurface:Detailed") {
			names = window.Pick(3, 6)
		}
		if !strings.EqualFold(names[1], control.Field(0)) {
			continue
		}
		wall := walls.Named(names[0])
		if wall == nil {
			continue // EnergyPlus will say that the window has no wall.
		}
		zone := wall.Field(2)
		if wall.Is("BuildingSurface:Detailed") {
			zone = wall.Field(3)
		}
		name := control.Field(0) + " " + zone
		if controls.Named(name) == nil {
			controls = append(controls, zoneShadingControl(name, zone, control, model))
		}
		own := controls.Named(name)
		own.Fields = append(own.Fields, window.Field(0))
	}
	return controls
}

func zoneShadingControl(name, zone string, old *idf.Object, model idf.Model) *idf.Object {
	inZone := func(kind string) idf.Model {
		return slices.DeleteFunc(model.Of(kind), func(o *idf.Object) bool { return !strings.EqualFold(o.Field(1), zone) })
	}
	fields := append([]string{name, zone, fmt.Sprint(len(inZone("WindowShadingControl")) + 1)},
		old.Pick(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, -1, -1)...)
	if daylighting := inZone("Daylighting:Controls"); len(daylighting) > 0 {
		fields[14] = daylighting[0].Field(0)
	}
	return &idf.Object{Kind: "WindowShadingControl", Fields: fields}
}
