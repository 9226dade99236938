// Package fmi reads, loads and steps FMI 2.0 and 3.0 co-simulation FMUs, without cgo.
// It knows nothing of buildings.
//
// [Describe] reads an archive without running any of it. [Start] runs one simulation of it in
// a child process. There, [Load] unpacks it and loads its code, and the [Model] makes an [Instance].
package fmi

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

// Description is what an FMU says of itself.
type Description struct {
	FMIVersion string `json:"fmi_version"`
	ModelName  string `json:"model_name"`
	Tool       string `json:"tool"`
	// CoSimulation and ModelExchange tell which interfaces it has.
	CoSimulation  bool `json:"co_simulation"`
	ModelExchange bool `json:"model_exchange"`
	// NeedsTool is true where the binary only calls a program that must be installed.
	NeedsTool bool `json:"needs_tool"`
	// Platforms lists the folders under binaries/.
	Platforms  []string   `json:"platforms"`
	HasSources bool       `json:"has_sources"`
	Variables  []Variable `json:"variables"`
	// Units holds the units that are defined in SI, by name.
	Units map[string]Unit `json:"-"`

	major             int
	identifier, token string
	byName            map[string]int
	// troubleCategories lists those of the standard's log categories for trouble that the FMU has.
	troubleCategories []string
}

// Variable is one of an FMU's variables, or one element of an array.
type Variable struct {
	Name string `json:"name"`
	// Type is as the XML has it: Real, Float64, Int32, Boolean, String and so on.
	Type        string `json:"type"`
	Causality   string `json:"causality"`
	Variability string `json:"variability,omitempty"`
	Unit        string `json:"unit,omitempty"`
	Start       string `json:"start,omitempty"`
	Description string `json:"description,omitempty"`
	// Size counts the elements of an FMI 3 array. It is 0 for a scalar, and -1 for an empty array.
	Size int `json:"size,omitempty"`
	// Min and Max are nil where none is declared.
	Min *float64 `json:"min,omitempty"`
	Max *float64 `json:"max,omitempty"`

	reference uint32
	element   int
}

// Unit says that a value v is Factor × v + Offset in the SI unit with these exponents.
type Unit struct {
	Kilogram, Metre, Second, Kelvin int
	// Other is true if the ampere, mole, candela or radian has an exponent.
	Other          bool
	Factor, Offset float64
}

// longestArray bounds the memory that a description can ask for.
const longestArray = 1 << 20

// node is any XML element. The two versions name their elements differently, and a
// variable's element is named after its type, so fixed structs would not fit.
type node struct {
	XMLName  xml.Name
	Attrs    []xml.Attr `xml:",any,attr"`
	Children []node     `xml:",any"`
}

func (n node) attr(name string) string {
	for _, attr := range n.Attrs {
		if attr.Name.Local == name {
			return attr.Value
		}
	}
	return ""
}

// child returns the first child of that name, or an empty node.
func (n node) child(name string) node {
	for _, child := range n.Children {
		if child.XMLName.Local == name {
			return child
		}
	}
	return node{}
}

var (
	identifierForm  = regexp.MustCompile(`^[\pL\pN_][\pL\pN_. +-]*$`)
	troubleCategory = regexp.MustCompile(`^logStatus(Warning|Discard|Error|Fatal)$`)
)

// parseDescription reads modelDescription.xml, which has been decoded to UTF-8.
func parseDescription(text string) (*Description, error) {
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	var root node
	if err := decoder.Decode(&root); errors.Is(err, io.EOF) {
		return nil, errors.New("it holds no XML")
	} else if err != nil {
		return nil, err
	}
	coSimulation := root.child("CoSimulation")
	d := &Description{
		FMIVersion: root.attr("fmiVersion"), ModelName: root.attr("modelName"), Tool: root.attr("generationTool"),
		CoSimulation: coSimulation.XMLName.Local != "", ModelExchange: root.child("ModelExchange").XMLName.Local != "",
		NeedsTool:  coSimulation.attr("needsExecutionTool") == "true",
		identifier: coSimulation.attr("modelIdentifier"), token: cmp.Or(root.attr("guid"), root.attr("instantiationToken")),
		Units: map[string]Unit{}, byName: map[string]int{},
	}
	switch {
	case root.XMLName.Local != "fmiModelDescription":
		return nil, errors.New("it is not an FMI model description")
	case strings.HasPrefix(d.FMIVersion, "2."):
		d.major = 2
	case strings.HasPrefix(d.FMIVersion, "3.") && !strings.Contains(d.FMIVersion, "-"):
		d.major = 3
	default:
		return nil, fmt.Errorf("it has FMI version %q; export the model for FMI 2.0 or 3.0", d.FMIVersion)
	}
	if d.CoSimulation && !identifierForm.MatchString(d.identifier) {
		return nil, fmt.Errorf("modelIdentifier %q cannot name a library", d.identifier)
	}
	for _, category := range root.child("LogCategories").Children {
		if name := category.attr("name"); troubleCategory.MatchString(name) {
			d.troubleCategories = append(d.troubleCategories, name)
		}
	}
	if err := d.readUnits(root.child("UnitDefinitions")); err != nil {
		return nil, err
	}
	return d, d.readVariables(root)
}

func (d *Description) readUnits(definitions node) error {
	for _, definition := range definitions.Children {
		base := definition.child("BaseUnit")
		if len(base.Attrs) == 0 {
			continue // Some tools write an empty one for every unit, so it says nothing.
		}
		var failure error
		number := func(name string, absent string) float64 {
			value, err := strconv.ParseFloat(strings.TrimSpace(cmp.Or(base.attr(name), absent)), 64)
			failure = cmp.Or(failure, err)
			return value
		}
		exponent := func(name string) int { return int(number(name, "0")) }
		d.Units[definition.attr("name")] = Unit{
			Kilogram: exponent("kg"), Metre: exponent("m"), Second: exponent("s"), Kelvin: exponent("K"),
			Other:  exponent("A") != 0 || exponent("mol") != 0 || exponent("cd") != 0 || exponent("rad") != 0,
			Factor: number("factor", "1"), Offset: number("offset", "0"),
		}
		if failure != nil {
			return fmt.Errorf("unit %q: %w", definition.attr("name"), failure)
		}
	}
	return nil
}

func (d *Description) readVariables(root node) error {
	types := map[string]node{}
	for _, definition := range root.child("TypeDefinitions").Children {
		types[definition.attr("name")] = node{Attrs: append(definition.Attrs, definition.child("Real").Attrs...)}
	}
	elements := root.child("ModelVariables").Children
	starts := map[string]string{}
	for _, element := range elements {
		starts[element.attr("valueReference")] = element.attr("start")
	}
	for _, element := range elements {
		// FMI 2 puts the type, the unit and the start in a child.
		typed := element
		if d.major == 2 && len(element.Children) > 0 {
			typed = element.Children[0]
		}
		declared := func(name string) string {
			return cmp.Or(typed.attr(name), types[typed.attr("declaredType")].attr(name))
		}
		variable := Variable{
			Name: element.attr("name"), Type: typed.XMLName.Local, Description: element.attr("description"),
			Causality: cmp.Or(element.attr("causality"), "local"), Variability: element.attr("variability"),
			Unit: declared("unit"), Min: limit(declared("min")), Max: limit(declared("max")),
			Start: cmp.Or(typed.attr("start"), typed.child("Start").attr("value")),
		}
		reference, err := strconv.ParseUint(strings.TrimSpace(element.attr("valueReference")), 10, 32)
		if err == nil {
			variable.Size, err = arraySize(element, starts)
		}
		if err != nil {
			return fmt.Errorf("variable %q has a bad valueReference or size: %w", variable.Name, err)
		}
		variable.reference = uint32(reference)
		d.add(variable)
		for _, alias := range element.Children {
			if alias.XMLName.Local == "Alias" {
				variable.Name = alias.attr("name")
				d.add(variable)
			}
		}
	}
	return nil
}

// limit returns nil for the huge number by which some tools say that there is none.
func limit(text string) *float64 {
	if value, err := strconv.ParseFloat(strings.TrimSpace(text), 64); err == nil && math.Abs(value) < 1e30 {
		return &value
	}
	return nil
}

// Has reports whether a variable has exactly this name.
func (d *Description) Has(name string) bool {
	_, found := d.byName[name]
	return found
}

func (d *Description) add(variable Variable) {
	d.byName[variable.Name] = len(d.Variables)
	d.Variables = append(d.Variables, variable)
}

// arraySize multiplies the dimensions, each fixed or given by a structural parameter.
func arraySize(element node, starts map[string]string) (int, error) {
	size, isArray := uint64(1), false
	for _, dimension := range element.Children {
		if dimension.XMLName.Local != "Dimension" {
			continue
		}
		length, err := strconv.ParseUint(strings.TrimSpace(cmp.Or(dimension.attr("start"),
			starts[dimension.attr("valueReference")])), 10, 32)
		if err != nil {
			return 0, err
		}
		size, isArray = min(size*length, longestArray+1), true
	}
	if !isArray {
		return 0, nil
	}
	if size == 0 {
		return -1, nil
	}
	return int(size), nil
}

var elementForm = regexp.MustCompile(`^(.+)\[([0-9]+)\]$`)

// Find returns the scalar of that name. NAME[i] is element i of an FMI 3 array,
// counted from 1 and row by row.
func (d *Description) Find(name string) (Variable, error) {
	if i, found := d.byName[name]; found {
		if d.Variables[i].Size != 0 {
			return Variable{}, fmt.Errorf("%q is an array; name one element, such as %q", name, name+"[1]")
		}
		return d.Variables[i], nil
	}
	if parts := elementForm.FindStringSubmatch(name); parts != nil {
		if i, found := d.byName[parts[1]]; found && d.Variables[i].Size != 0 {
			variable := d.Variables[i]
			position, _ := strconv.Atoi(parts[2]) // Too large a number is refused next.
			if variable.Size > longestArray {
				return Variable{}, fmt.Errorf("%q has more than %d elements", parts[1], longestArray)
			}
			if position < 1 || position > variable.Size {
				return Variable{}, fmt.Errorf("%q has %d elements, counted from 1", parts[1], max(0, variable.Size))
			}
			variable.Name, variable.element = name, position-1
			return variable, nil
		}
	}
	names := make([]string, len(d.Variables))
	for i, variable := range d.Variables {
		names[i] = variable.Name
	}
	return Variable{}, fmt.Errorf("the FMU has no variable %q%s",
		name, cmp.Or(fault.Suggest(name, names), "; bridge fmu info lists them"))
}
