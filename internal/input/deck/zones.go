package deck

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/units"
)

// The components that are read.
const (
	TypeMultizone = 56
	TypeLumped    = 88
	TypePython    = 3157
)

// Zone is an airnode of Type 56, or a Type 88. What is not known is empty or 0.
type Zone struct {
	Name string
	// Temp is the output that holds its air temperature, such as "[56,1]".
	Temp         string
	Volume, Area float64 // m³, m²
	// FlowInput and GainInput say in words where the zone takes supply air, and heat.
	FlowInput, FlowUnit, GainInput string
	// Heating and Cooling name its types of those, and Heat and Cool are the outputs that hold their powers.
	Heating, Cooling, Heat, Cool string
	// Lumped marks a Type 88, which has neither.
	Lumped bool
	// Airing names a ventilation type that brings outdoor air as it is, and so is no supply of ours.
	Airing string
	// Power is set where a Type 3157 of the deck already gives the zone one power.
	Power *Power
}

// Power is the single output of a Type 3157 that reads one zone's temperature.
type Power struct {
	From int // the unit's number
	// Variable is the name that the deck gives the output, if it is not wired straight to a Type 88.
	Variable string
	Unit     string
}

// Building is the zones of a deck.
type Building struct {
	Zones []Zone
	// Unit is the Type 56 or the first Type 88, or nil.
	Unit *Unit
	// File is the building file. Missing means that it was not found, so that the zones are guessed from names.
	File    string
	Missing bool
}

// Building finds the deck's zones. file, if not empty, replaces the building file that the
// deck names. Units for which ours is true are not taken for the deck's own controllers.
func (d *Deck) Building(file string, ours func(*Unit) bool) (*Building, error) {
	b := &Building{File: file}
	for _, unit := range d.Units {
		if unit.Type == TypeLumped {
			b.Zones, b.Unit = append(b.Zones, d.lumpedZone(unit, b.Zones)), cmp.Or(b.Unit, unit)
		}
	}
	if i := slices.IndexFunc(d.Units, func(unit *Unit) bool { return unit.Type == TypeMultizone }); i >= 0 {
		if err := d.addMultizone(b, d.Units[i]); err != nil {
			return nil, err
		}
	} else if file != "" {
		return nil, fault.Inputf("%s has no Type 56, so it takes no building file", d.Path)
	}
	for _, unit := range d.Units {
		if unit.Type == TypePython && !ours(unit) {
			d.findPower(unit, b.Zones)
		}
	}
	return b, nil
}

func (d *Deck) addMultizone(b *Building, unit *Unit) error {
	b.Unit = unit
	if b.File == "" {
		var found bool
		b.File, found = d.find(d.assigned[d.count(at(unit.Parameters, 1))])
		b.Missing = !found
		if b.Missing {
			b.Zones = append(d.zonesByName(unit), b.Zones...)
			return nil
		}
	}
	zones, err := readBuilding(b.File, unit.Number)
	b.Zones = append(zones, b.Zones...)
	return err
}

// at counts from 1, as TRNSYS does.
func at(list []string, position int) string {
	if position > len(list) {
		return ""
	}
	return list[position-1]
}

// The places of Type 88's parameters and inputs.
const (
	lumpedVolume    = 6
	lumpedFlow      = 3
	lumpedFirstGain = 7
	lumpedEquipment = 8
	lumpedLastGain  = 9
)

func (d *Deck) lumpedZone(unit *Unit, earlier []Zone) Zone {
	input := func(position int) string { return fmt.Sprintf("input %d of unit %d", position, unit.Number) }
	zone := Zone{
		Name: unit.Name, Temp: fmt.Sprintf("[%d,1]", unit.Number), FlowInput: input(lumpedFlow), FlowUnit: "kg/hr",
		GainInput: input(lumpedEquipment), Lumped: true,
	}
	if zone.Name == "" || slices.ContainsFunc(earlier,
		func(other Zone) bool { return strings.EqualFold(other.Name, zone.Name) }) {
		zone.Name = fmt.Sprint("unit", unit.Number)
	}
	if volume, known := d.Value(at(unit.Parameters, lumpedVolume)); known && volume > 0 {
		zone.Volume = volume
	}
	return zone
}

var soundsLikeZoneTemp = regexp.MustCompile(`(?i)^T_?(air|zone|room|raum)_?[a-z]?\d*$|^TAIR_`)

// zonesByName goes by Simulation Studio's comments, or else by the names of equations.
func (d *Deck) zonesByName(unit *Unit) (zones []Zone) {
	add := func(zone Zone) {
		same := func(other Zone) bool { return other.Temp == zone.Temp || strings.EqualFold(other.Name, zone.Name) }
		if strings.HasPrefix(zone.Temp, fmt.Sprintf("[%d,", unit.Number)) && !slices.ContainsFunc(zones, same) {
			zones = append(zones, zone)
		}
	}
	for _, zone := range d.labelled {
		add(zone)
	}
	for _, equation := range d.Equations {
		if soundsLikeZoneTemp.MatchString(equation.Name) {
			add(Zone{Name: equation.Name, Temp: d.outputOf(equation.Name)})
		}
	}
	return zones
}

var unitInComment = regexp.MustCompile(`\[([^\]]+)\]`)

// findPower looks at where a controller's only output goes: to a gain of a Type 88, or
// to an equation whose comment gives a unit of power, or whose name starts with Q.
func (d *Deck) findPower(controller *Unit, zones []Zone) {
	const outputCount = 3
	var read []*Zone
	for i := range zones {
		if slices.ContainsFunc(controller.Inputs,
			func(source string) bool { return zones[i].Temp != "" && d.outputOf(source) == zones[i].Temp }) {
			read = append(read, &zones[i])
		}
	}
	if len(read) != 1 || d.count(at(controller.Parameters, outputCount)) != 1 {
		return
	}
	zone, given := read[0], fmt.Sprintf("[%d,1]", controller.Number)
	for _, unit := range d.Units {
		for gain := lumpedFirstGain; gain <= lumpedLastGain && unit.Type == TypeLumped; gain++ {
			if d.outputOf(at(unit.Inputs, gain)) == given && zone.Temp == fmt.Sprintf("[%d,1]", unit.Number) {
				zone.Power, zone.GainInput = &Power{From: controller.Number, Unit: "kJ/hr"},
					fmt.Sprintf("input %d of unit %d", gain, unit.Number)
				return
			}
		}
	}
	for _, equation := range d.Equations {
		if !bareOutput.MatchString(equation.Expression) || d.outputOf(equation.Expression) != given {
			continue
		}
		if unit, isPower := powerUnit(equation); isPower {
			zone.Power = &Power{From: controller.Number, Variable: equation.Name, Unit: unit}
			return
		}
	}
}

func powerUnit(equation *Equation) (name string, isPower bool) {
	match := unitInComment.FindStringSubmatch(equation.Comment)
	if match == nil {
		return "", strings.HasPrefix(strings.ToUpper(equation.Name), "Q")
	}
	unit, err := units.Parse(units.Power, match[1], units.Supply{MaxPower: 1})
	return unit.Name, err == nil && unit.Name != "fraction" && unit.Name != "%"
}
