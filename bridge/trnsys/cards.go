package trnsys

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hvacbridge/hvacbridge/bridge/wiring"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

const airChanges = "1/h"

// cards is what the templates are filled from.
type cards struct {
	*scenarios.Scenario
	Unit int
	// Step is the deck's name for its time step. Deck and BuildingFile are set if they were read.
	Step, Deck, BuildingFile string
	Inputs, Outputs          []variable
	Balances                 []balance
}

// variable is a name in the deck. Zones go by number, since a zone's name may hold
// characters that TRNSYS refuses.
type variable struct {
	Name, Variable, Source, Note string
	port                         wiring.Port
}

// balance is the CO2 balance of one zone.
type balance struct {
	Number, DelayUnit int
	Note              string
	Volume            float64 // m³
	Infiltration      float64 // air changes an hour
	PersonCO2         float64 // m³/h
	FlowToKgHr        float64
}

func newCards(s *scenarios.Scenario, found *findings) (*cards, error) {
	wired, err := s.Wiring()
	if err != nil {
		return nil, err
	}
	c := &cards{Scenario: s, Step: "STEP"}
	if found != nil {
		c.Step = found.Step
	}
	units := 1
	if slices.ContainsFunc(wired.Inputs, func(port wiring.Port) bool { return port.Signal == wiring.ZoneCO2 }) {
		units += len(s.Zones)
	}
	if c.Unit, err = found.freeUnits(units); err != nil {
		return nil, err
	}
	flowToKgHr := make([]float64, len(s.Zones))
	for i, port := range wired.Outputs {
		output := newVariable(port, "OUT", i)
		output.Source = fmt.Sprintf("[%d,%d]", c.Unit, i+1)
		c.Outputs = append(c.Outputs, output)
		if port.Signal == wiring.ZoneFlow {
			flowToKgHr[port.Zone] = port.Unit.Ours(1) * 3600
		}
		if port.Unit.Name == airChanges {
			c.Outputs[i].Note += fmt.Sprintf(" of %s m3, from floor_area_m2 and height_m", number(s.Volumes()[port.Zone]))
		}
	}
	for i, port := range wired.Inputs {
		input := newVariable(port, "IN", i)
		switch port.Signal {
		default: // The user connects it.
		case wiring.ZoneDeliveredHeat:
			input.Note += ": QHEAT, NTYPE 30 of Type 56"
			input.Source = fromKJPerHour(found.zone(s.Zones[port.Zone].Name).Heat, port.Unit)
		case wiring.ZoneDeliveredCool:
			input.Note += ": QCOOL, NTYPE 31 of Type 56"
			input.Source = fromKJPerHour(found.zone(s.Zones[port.Zone].Name).Cool, port.Unit)
		case wiring.ZoneTemp:
			input.Source = converted(found.tempSource(s.Zones[port.Zone].Name, port.Zone), port.Unit)
		case wiring.ZoneCO2:
			input.Source = converted(fmt.Sprint("HB_PPM", port.Zone+1), port.Unit)
			zone := &s.Zones[port.Zone]
			c.Balances = append(c.Balances, balance{
				Number: port.Zone + 1, DelayUnit: c.Unit + port.Zone + 1, Note: zone.Name,
				Volume: zone.FloorAreaM2 * zone.HeightM, PersonCO2: zone.PersonCO2LS * 3.6, FlowToKgHr: flowToKgHr[port.Zone],
				Infiltration: max(zone.InfiltrationACH, 0.001), // The balance divides by the air exchange.
			})
		}
		c.Inputs = append(c.Inputs, input)
	}
	return c, nil
}

func newVariable(port wiring.Port, side string, position int) variable {
	zone := strconv.Itoa(port.Zone + 1)
	name := map[wiring.Signal]string{
		wiring.ZoneTemp: "TEMP" + zone, wiring.ZoneCO2: "CO2_" + zone, wiring.ZoneOccupants: "OCC" + zone,
		wiring.ZoneFlow: "FLOW" + zone,
		wiring.ZoneHeat: "HEAT" + zone, wiring.ZoneCool: "COOL" + zone, wiring.ZonePower: "POWER" + zone,
		wiring.ZoneHeatSetpoint: "TSETH" + zone, wiring.ZoneCoolSetpoint: "TSETC" + zone,
		wiring.ZoneDeliveredHeat: "QHEAT" + zone, wiring.ZoneDeliveredCool: "QCOOL" + zone, wiring.ZoneDeliveredFlow: "MDOT" + zone,
		wiring.Electric: "ELECTRIC", wiring.Fuel: "FUEL",
		wiring.OutdoorTemp: "TOUT", wiring.Sent: "SENT", wiring.Unused: fmt.Sprint(side, position+1),
	}[port.Signal]
	name = cmp.Or(name, strings.ToUpper(port.Signal.Name())+zone)
	return variable{Name: port.Name, Variable: "HB_" + name, Source: "0", Note: port.String(), port: port}
}

// tempSource is a guess at Type 56's outputs where no deck was read. Where a deck was, and
// does not say, it is 0: the summary reports that, while another zone's output would pass unseen.
func (f *findings) tempSource(name string, index int) string {
	if f == nil {
		return fmt.Sprintf("[56,%d]", index+1)
	}
	return cmp.Or(f.zone(name).Temp, "0")
}

// converted returns the expression that turns a value in °C or ppm into the unit.
func converted(expression string, unit wiring.Unit) string {
	zero := unit.Theirs(0)
	if factor := number(unit.Theirs(1) - zero); factor != "1" {
		expression += "*" + factor
	}
	if zero != 0 {
		expression += " + " + number(zero)
	}
	return expression
}

// fromKJPerHour returns the expression that turns an output of Type 56 into a unit of power, or 0 where there is none.
func fromKJPerHour(output string, unit wiring.Unit) string {
	if factor := number(unit.Theirs(1 / 3.6)); output != "" && factor != "1" {
		return output + "*" + factor
	}
	return cmp.Or(output, "0")
}

func number(value float64) string { return digits(value, 9) }

// digits writes so many significant digits, without an exponent.
func digits(value float64, count int) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', count, 64), 64) // It parses what was just written.
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}
