package trnsys

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/bridge/wiring"
	"github.com/hvacbridge/hvacbridge/internal/input/deck"
)

// Advice returns, a line each, what was found in the deck and what is left for the user
// to connect. Both are empty where no deck was read.
func (s Setup) Advice() (found, left []string, err error) {
	if s.found == nil {
		return nil, nil, nil
	}
	c, err := newCards(s.Scenario, s.found)
	if err != nil {
		return nil, nil, err
	}
	return s.found.summary(c), s.found.left(c), nil
}

func (f *findings) summary(c *cards) (lines []string) {
	say := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	seconds, known := f.stepSeconds()
	if step, fits := f.controlStep(c.Run.Step()); !known {
		say("The time step is %s, whose value was not worked out.", f.Step)
	} else if fits && step == c.Run.Step() {
		say("The time step is %s, %.6g s. The control step is %d s.", f.Step, seconds, c.Run.StepS)
	} else {
		say("The time step is %s, %.6g s, which does NOT divide the control step of %d s; change it or run.step_s.",
			f.Step, seconds, c.Run.StepS)
	}
	switch {
	case f.Unit == nil:
		say("There is no Type 56 and no Type 88.")
	case f.Missing:
		say("Unit %d is a Type 56, and %s. The zones are guessed from names; --building FILE gives the real ones.",
			f.Unit.Number, f.missingFile())
	case f.File != "":
		say("Unit %d is a Type 56, with %s.", f.Unit.Number, f.File)
	default:
		say("Unit %d is a Type %d.", f.Unit.Number, f.Unit.Type)
	}
	controlled := c.ZoneIndexes()
	for _, zone := range f.Zones {
		volume, note := "volume unknown", ""
		if zone.Volume > 0 {
			volume = number(zone.Volume) + " m³"
		}
		if _, ours := controlled[zone.Name]; !ours {
			note = "; left out"
		} else if zone.Power != nil {
			note = fmt.Sprintf("; unit %d gives it one power, taken to be signed", zone.Power.From)
		}
		say("Zone %s: %s, temperature %s%s.", zone.Name, volume, cmp.Or(zone.Temp, "not found among the outputs"), note)
	}
	for _, name := range f.Unread {
		say("The included file %s was not found, so its units are unknown.", name)
	}
	if last := c.Unit + len(c.Zones); len(c.Balances) > 0 {
		say("Units %d to %d are free, and the cards use them.", c.Unit, last)
	} else {
		say("Unit %d is free, and the cards use it.", c.Unit)
	}
	return lines
}

func (f *findings) left(c *cards) (lines []string) {
	say := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	replaced := map[int]bool{}
	for i := range c.Zones {
		zone := f.zone(c.Zones[i].Name)
		if zone.Temp == "" {
			say("HB_TEMP%d: point it at the air temperature of %s (NTYPE 1 among the outputs of Type 56).", i+1, zone.Name)
		}
		if zone.Volume == 0 && c.Zones[i].MaxFlowKgS > 0 {
			say("%s: set its floor_area_m2 and height_m in %s.", zone.Name, ScenarioFile)
		}
		if shared := func(other deck.Zone) bool {
			return other.Name != zone.Name &&
				other.FlowInput == zone.FlowInput
		}; slices.ContainsFunc(f.Zones, shared) {
			zone.FlowInput = "" // One input cannot take two zones' flows.
		}
		for _, output := range c.Outputs {
			if where := output.destination(zone); where != "" && output.port.Zone == i {
				say("%s [%s]: %s.", output.Variable, output.port.Unit.Name, where)
			}
			if output.port.Signal == wiring.ZonePower && output.port.Zone == i && zone.Power != nil {
				replaced[zone.Power.From] = true
			}
		}
		if zone.Airing != "" && zone.FlowInput == "" && c.Zones[i].MaxFlowKgS > 0 && !c.Controller.DrivesSetpoints() {
			say("%s: its ventilation type %s brings outdoor air as it is, and not our supply at %s °C, so leave that as it is.",
				zone.Name, zone.Airing, number(c.Supply.TempC))
		}
		if c.Controller.DrivesSetpoints() {
			lines = append(lines, f.leftForSetpoints(zone, i+1)...)
		} else if ideal := strings.Fields(zone.Cooling + " " + zone.Heating); len(ideal) > 0 {
			say("%s: switch off its ideal heating and cooling in TRNBuild (%s).", zone.Name, strings.Join(ideal, ", "))
		}
	}
	for _, balance := range c.Balances {
		say("HB_PEOPLE%d: set it to the people in %s.", balance.Number, balance.Note)
	}
	for _, unit := range f.Units {
		if unit.Type == deck.TypePython && !isOurs(unit) && !replaced[unit.Number] {
			say("Unit %d is another Type 3157. Remove it if it controls these zones.", unit.Number)
		}
	}
	return lines
}

func (f *findings) leftForSetpoints(zone deck.Zone, number int) (lines []string) {
	if slices.ContainsFunc(f.Zones, func(other deck.Zone) bool {
		return other.Name != zone.Name &&
			(other.Heating == zone.Heating && zone.Heating != "" || other.Cooling == zone.Cooling && zone.Cooling != "")
	}) {
		lines = append(lines, zone.Name+" shares a heating or cooling type with another zone; copy it in TRNBuild, so that each has its own.")
	}
	for _, side := range []struct {
		what, kind, output, variable string
		ntype                        int
	}{{"heating", zone.Heating, zone.Heat, "HB_QHEAT", 30}, {"cooling", zone.Cooling, zone.Cool, "HB_QCOOL", 31}} {
		if side.kind == "" && zone.Volume > 0 {
			lines = append(lines, fmt.Sprintf("%s has no %s type, so nothing there follows the %[2]s set point; give it one in TRNBuild if it needs %[2]s.",
				zone.Name, side.what))
		}
		if side.output == "" {
			lines = append(lines, fmt.Sprintf("%s%d: point it at the %s of %s (NTYPE %d among the outputs of Type 56).",
				side.variable, number, side.what, zone.Name, side.ntype))
		}
	}
	return lines
}

// destination says where an output goes in the deck, or is empty for one that commands nothing.
func (v variable) destination(zone deck.Zone) string {
	gain := cmp.Or(zone.GainInput, "a new input of Type 56, for a gain in "+zone.Name)
	if v.port.Unit.Name != "kJ/hr" {
		gain += ", which takes kJ/hr"
	}
	switch power := zone.Power; {
	case v.port.Signal == wiring.ZoneHeatSetpoint:
		return "give it to a new input of Type 56, for the set temperature of the heating type " + cmp.Or(zone.Heating, "of "+zone.Name)
	case v.port.Signal == wiring.ZoneCoolSetpoint:
		return "give it to a new input of Type 56, for the set temperature of the cooling type " + cmp.Or(zone.Cooling, "of "+zone.Name)
	case v.port.Signal == wiring.ZoneFlow && zone.FlowInput != "" && zone.FlowUnit != v.port.Unit.Name:
		return fmt.Sprintf("convert it to %s, and give it to %s", zone.FlowUnit, zone.FlowInput)
	case v.port.Signal == wiring.ZoneFlow:
		return "give it to " + cmp.Or(zone.FlowInput, "a new input of Type 56, for a ventilation type of "+zone.Name+" alone")
	case v.port.Signal == wiring.ZonePower && power != nil && power.Variable == "":
		return fmt.Sprintf("give it to %s, and remove unit %d", gain, power.From)
	case v.port.Signal == wiring.ZonePower && power != nil:
		text := fmt.Sprintf("write %s = %s, and remove unit %d", power.Variable, v.Variable, power.From)
		if power.Unit == "" {
			text += ". The deck does not give the unit of " + power.Variable + ", so check power_unit"
		}
		return text
	case v.port.Signal == wiring.ZoneCool:
		return "give its negative to " + gain
	case v.port.Signal.Quantity() == wiring.Power:
		return "give it to " + gain
	}
	return ""
}
