package energyplus

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/idf"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/upgrade"
)

// source is a user's file before EnergyPlus has seen it. One of its two forms is set.
type source struct {
	text    idf.Model
	objects epjson.Model
	version upgrade.Version
}

var (
	idfMacro        = regexp.MustCompile(`(?m)^\s*##\w+`)
	openStudioModel = regexp.MustCompile(`(?m)^\s*OS:Version\s*,`)
)

func parseSource(name, text string) (s source, err error) {
	switch extension := strings.ToLower(filepath.Ext(name)); {
	case extension == ".osm" || openStudioModel.MatchString(text):
		return s, fault.Inputf("it is an OpenStudio model; export an IDF from OpenStudio (File, Export, IDF), and name that")
	case extension == ".epjson" || strings.HasPrefix(strings.TrimSpace(text), "{"):
		const mostValues = 2_000_000
		if strings.Count(text, ",")+strings.Count(text, "{")+strings.Count(text, "[") > mostValues {
			return s, fault.Inputf("it has over %d values, which is far more than any building has", mostValues)
		}
		if s.objects, err = epjson.Parse([]byte(text)); err != nil {
			return s, fault.Inputf("it is not epJSON: %w", err)
		}
		s.version = upgrade.ParseVersion(fmt.Sprint(s.objects.First("Version")["version_identifier"]))
	case idfMacro.MatchString(text):
		return s, fault.Inputf("it has macros, such as %s; run EPMacro on it, and name the result",
			strings.TrimSpace(idfMacro.FindString(text)))
	default:
		s.text, err = idf.Parse(text)
		for _, version := range s.text.Of("Version") {
			s.version = upgrade.ParseVersion(version.Field(0))
		}
	}
	if len(s.objects["Zone"])+len(s.text.Of("Zone")) == 0 && (err == nil || len(s.text) == 0 && !errors.Is(err, idf.ErrTooLarge)) {
		return s, fault.Inputf("it has no Zone object; is it a whole EnergyPlus model, in IDF or epJSON?")
	}
	return s, fault.Input(err)
}

// service is an object that was dropped. Its texts are its names and choices, in no order that can be relied on.
type service struct {
	kind, name string
	texts      []string
	// actuated is what an actuator sets: the name, the component type and the control type.
	actuated []string
}

func isActuator(kind string) bool { return strings.HasSuffix(strings.ToLower(kind), ":actuator") }

// isOutsideSchedule reports whether a type is a schedule that another program drives.
func isOutsideSchedule(kind string) bool {
	return epjson.Family(kind) == "externalinterface" && strings.HasSuffix(strings.ToLower(kind), ":schedule")
}

func drops(kind string) bool {
	return epjson.IsService(kind) &&
		(!keepsFiles() || !strings.EqualFold(kind, "Output:Variable") && !strings.EqualFold(kind, "Output:Meter"))
}

// services lists what [source.stripped] drops.
func (s source) services() (all []service) {
	for _, object := range s.text {
		if drops(object.Kind) {
			all = append(all, service{kind: object.Kind, name: object.Field(0), texts: object.Fields})
			if isActuator(object.Kind) {
				all[len(all)-1].actuated = object.Pick(1, 2, 3)
			}
		}
	}
	for kind := range s.objects.Filter(drops) {
		for name, object := range s.objects[kind] {
			if isOutsideSchedule(kind) {
				name = cmp.Or(object.Text("schedule_name"), name)
			}
			all = append(all, service{kind: kind, name: name, texts: object.Texts()})
			if isActuator(kind) {
				all[len(all)-1].actuated = []string{
					object.Text("actuated_component_unique_name"), object.Text("actuated_component_type"),
					object.Text("actuated_component_control_type"),
				}
			}
		}
	}
	slices.SortStableFunc(all, func(a, b service) int { return strings.Compare(a.name, b.name) })
	return all
}

// stripped returns the building and its thermostats. A schedule that was driven from outside keeps its start value.
func (s source) stripped() (source, error) {
	kept := source{version: s.version}
	if s.objects != nil {
		kept.objects = s.objects.Filter(func(kind string) bool { return !drops(kind) })
	}
	for kind, objects := range s.objects {
		for name, object := range objects {
			if isOutsideSchedule(kind) {
				start, _ := object["initial_value"].(float64)
				kept.objects.Add("Schedule:Constant", cmp.Or(object.Text("schedule_name"), name),
					epjson.Object{"hourly_value": start})
			} else if thermostat := object.Text("template_thermostat_name"); thermostat != "" {
				kept.objects.Add(templateZone, name, epjson.Object{
					"zone_name": object.Text("zone_name"), "template_thermostat_name": thermostat,
				})
			}
		}
	}
	templates := s.text.Of("HVACTemplate:Thermostat")
	for _, object := range s.text {
		if err := checkFields(object); err != nil {
			return kept, err
		}
		if replaced := stripObject(object, templates); replaced != nil {
			kept.text = append(kept.text, replaced)
		}
	}
	return kept, nil
}

// templateZone stands for every HVAC template that ties a zone to a thermostat.
const templateZone = "HVACTemplate:Zone:IdealLoadsAirSystem"

// stripObject returns what stays of an object, or nil.
func stripObject(object *idf.Object, templates idf.Model) *idf.Object {
	switch kind := strings.ToLower(object.Kind); {
	case isOutsideSchedule(kind):
		start := object.Field(max(len(object.Fields)-1, 2))
		if _, err := strconv.ParseFloat(start, 64); err != nil {
			start = "0"
		}
		return &idf.Object{Kind: "Schedule:Constant", Fields: []string{object.Field(0), "", start}, Line: object.Line}
	case strings.HasPrefix(kind, "hvactemplate:zone:"):
		// The thermostat follows the zone, or the zone's system.
		for _, name := range object.Pick(2, 1) {
			if templates.Named(name) != nil {
				return &idf.Object{Kind: templateZone, Fields: []string{object.Field(0), name}, Line: object.Line}
			}
		}
		return nil
	// These headings of old files have no fields.
	case drops(kind), len(object.Fields) == 0 && (strings.HasSuffix(kind, "lead input") ||
		strings.HasSuffix(kind, "simulation data")):
		return nil
	}
	return object
}

// checkFields finds what EnergyPlus would blame on something else, or never see.
func checkFields(object *idf.Object) error {
	for _, field := range object.Fields {
		if last := field[strings.LastIndex(field, "\n")+1:]; last != field && epjson.IsFabric(last) {
			return fault.Inputf("the %s that starts in line %d has no semicolon before the %s that follows it",
				object.Kind, object.Line, last)
		}
		if strings.HasPrefix(field, "=") && epjson.IsFabric(object.Kind) {
			return fault.Inputf("the %s in line %d has the parameter %s; run ParametricPreprocessor on the model, "+
				"and name one of its results", object.Kind, object.Line, field)
		}
	}
	return nil
}

// withoutIdleCurves drops the curves and tables that only the HVAC used. Those of old versions are no longer read.
func (s source) withoutIdleCurves() source {
	isCurve := func(kind string) bool { return epjson.Family(kind) == "curve" || epjson.Family(kind) == "table" }
	used := map[string]bool{}
	note := func(kind string, texts []string) {
		for _, text := range texts {
			used[strings.ToLower(text)] = used[strings.ToLower(text)] || !isCurve(kind)
		}
	}
	// A lookup's lists of variables are cheap, and only it names them.
	idle := func(kind, name string) bool {
		return isCurve(kind) && !used[strings.ToLower(name)] &&
			!strings.HasPrefix(strings.ToLower(kind), "table:independentvariable")
	}
	for _, object := range s.text {
		note(object.Kind, object.Fields)
	}
	for kind, objects := range s.objects {
		for _, object := range objects {
			note(kind, object.Texts())
		}
	}
	s.text = slices.DeleteFunc(s.text, func(object *idf.Object) bool { return idle(object.Kind, object.Field(0)) })
	for kind, objects := range s.objects {
		for name := range objects {
			if idle(kind, name) {
				delete(objects, name)
			}
		}
	}
	return s
}

// upgraded returns the source as a later version writes it, and what was changed.
func (s source) upgraded(to upgrade.Version) (_ source, changes []string) {
	span := upgrade.Span{From: s.version, To: to}
	if s.objects != nil {
		s.objects, changes = span.EpJSON(s.objects)
	} else {
		s.text, changes = span.IDF(s.text)
	}
	return s, changes
}

// file returns the source as EnergyPlus takes it.
func (s source) file() (name string, content []byte, err error) {
	if s.objects == nil {
		return "in.idf", s.text.Text(), nil
	}
	content, err = json.Marshal(s.objects.Clone())
	return "in.epJSON", content, err
}
