package fmu

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/bridge/wiring"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/fmi"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/input/units"
	"github.com/hvacbridge/hvacbridge/internal/mapping"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/weather"
)

// resolved is a Config resolved against the FMU's description.
type resolved struct {
	// The wiring's inputs come from the sources. Its outputs are the first of the variables that the setup writes,
	// and the feeds are the rest.
	wiring  wiring.Wiring
	setup   fmi.Setup
	sources []source
	feeds   []feed
	// drives has one for each of the wiring's outputs.
	drives []drive
	// bands has those of each zone's lower and upper end, or nil.
	bands [][2]source

	feedsWeather, feedsOutdoorTemp, feedsOccupants bool
}

// source works a value out from the variables that the setup reads.
type source func(read []float64) float64

// feed gives one input its value.
type feed func(command *sim.Command, outdoors *weather.Conditions, occupants []float64) float64

// mapper keeps the first error, so that the mapping reads as a list.
type mapper struct {
	resolved
	config      *Config
	description *fmi.Description
	// setBy holds the key that sets each variable.
	setBy map[string]string
	err   error
}

func newMapping(config *Config, description *fmi.Description) (*resolved, error) {
	m := &mapper{config: config, description: description, setBy: map[string]string{}}
	m.wiring.Zones, m.setup.File = config.Zones, config.File
	for _, name := range slices.Sorted(maps.Keys(config.Units)) {
		m.find("fmu.units", name)
	}
	for i, zone := range config.Zones {
		if err := config.Variables[i].Check(zone); err != nil {
			m.fail("fmu.zones."+zone.Name, "%v", err)
		}
		ports, ids := mapping.Ports(config.Variables[i].For(zone), i)
		for n, port := range ports {
			key := "fmu.zones." + zone.Name + "." + port.Signal.Name()
			if ids[n].Row().Role == signal.Command {
				m.command(key, port)
			} else if ids[n] != signal.Occupants {
				m.measure(key, port.Name, port.Signal, i)
			}
		}
	}
	for i, zone := range config.Zones {
		if name := config.Variables[i].Occupants; name != "" {
			m.write("fmu.zones."+zone.Name+".occupants", name)
			m.feeds, m.feedsOccupants = append(m.feeds,
				func(_ *sim.Command, _ *weather.Conditions, people []float64) float64 { return people[i] }), true
		}
		m.mapBand(i)
		m.watchActuators(i)
	}
	m.finishDrives()
	meters, _ := mapping.Ports(config.Meters, 0)
	for _, port := range meters {
		m.measure("fmu.meters."+port.Signal.Name(), port.Name, port.Signal, 0)
	}
	m.mapWeather()
	m.mapParameters("", config.Parameters)
	m.activate()
	return &m.resolved, m.err
}

func (m *mapper) fail(key, format string, args ...any) {
	m.err = cmp.Or(m.err, settings.Errorf(key, format, args...))
}

func (m *mapper) find(key, name string) fmi.Variable {
	variable, err := m.description.Find(name)
	if err != nil {
		m.fail(key, "%v", err)
	}
	return variable
}

func (m *mapper) findNumber(key, name string) fmi.Variable {
	variable := m.find(key, name)
	if !m.description.IsNumeric(variable) {
		m.fail(key, "%q is a %s, not a number", name, variable.Type)
	}
	return variable
}

// read returns the place of a variable among those that the setup reads.
func (m *mapper) read(name string) int {
	if !slices.Contains(m.setup.Read, name) {
		m.setup.Read = append(m.setup.Read, name)
	}
	return slices.Index(m.setup.Read, name)
}

// measure adds a meter's terms up in the unit of the first.
func (m *mapper) measure(key, name string, measured wiring.Signal, zone int) {
	terms := []string{name}
	if signal.ID(measured).Row().Role == signal.Meter && !m.description.Has(name) {
		terms = strings.Split(name, settings.Plus)
	}
	places, units := make([]int, len(terms)), make([]wiring.Unit, len(terms))
	for i, term := range terms {
		places[i], units[i] = m.read(term), m.unit(key, m.findNumber(key, term), measured.Quantity(),
			wiring.Supply{AirDensity: m.config.AirDensity})
		if !num.Finite(units[i].Theirs(1)) {
			m.fail(key, "%q is a share, and a meter needs a unit such as W or kg/s", term)
		} else if slices.Index(terms, term) < i {
			m.fail(key, "%q is listed twice", term)
		}
	}
	m.wiring.Inputs = append(m.wiring.Inputs, wiring.Port{Name: name, Signal: measured, Zone: zone, Unit: units[0]})
	m.sources = append(m.sources, func(read []float64) float64 {
		sum := read[places[0]]
		for i := 1; i < len(places); i++ {
			sum += units[0].Theirs(units[i].Ours(read[places[i]]))
		}
		return sum
	})
}

// mapBand does nothing for a service, whose band is in its forecast.
func (m *mapper) mapBand(zone int) {
	var ends [2]source
	for side, name := range []string{m.config.Variables[zone].MinTemp, m.config.Variables[zone].MaxTemp} {
		if key := "fmu.zones." + m.config.Zones[zone].Name + []string{".min_temp", ".max_temp"}[side]; name != "" &&
			m.config.Service == nil {
			place, unit := m.read(name), m.unit(key, m.findNumber(key, name), wiring.Temperature, wiring.Supply{})
			ends[side] = func(read []float64) float64 { return unit.Ours(read[place]) }
		}
	}
	m.bands = append(m.bands, ends)
}

// activate switches on each input X_u that is given a value, since BOPTEST's models ignore one while X_activate is off.
func (m *mapper) activate() {
	for _, name := range slices.Sorted(maps.Keys(m.setBy)) {
		stem, isOverwrite := strings.CutSuffix(name, "_u")
		if activation := stem + "_activate"; isOverwrite && m.description.Has(activation) {
			given := slices.IndexFunc(m.setup.Settings, func(s fmi.Setting) bool { return s.Name == activation })
			if m.setBy[activation] == "" {
				m.setup.Settings = append(m.setup.Settings, fmi.Setting{Name: activation, Number: fmi.BitsOf(1)})
			} else if given >= 0 && m.setup.Settings[given].Number == 0 && slices.Contains(m.setup.Written, name) {
				m.fail(m.setBy[activation], "it is off, so %q would be ignored; leave it out", name)
			}
		}
	}
}

func (m *mapper) write(key, name string) fmi.Variable {
	variable := m.findNumber(key, name)
	if variable.Causality != "input" && (variable.Causality != "parameter" || variable.Variability != "tunable") {
		m.fail(key, "%q is no input, so it cannot be set at every step; its causality is %s", name, variable.Causality)
	}
	m.claim(key, name)
	m.setup.Written = append(m.setup.Written, name)
	return variable
}

func (m *mapper) claim(key, name string) {
	if other, taken := m.setBy[name]; taken {
		m.fail(key, "%q is also set by %s; keep one", name, other)
	}
	m.setBy[name] = key
}

func (m *mapper) mapWeather() {
	names := m.config.Weather
	if variable, err := m.description.Find(names.OutdoorTemp); err == nil &&
		(variable.Causality == "output" || variable.Causality == "local") {
		m.measure("fmu.weather.outdoor_temp", names.OutdoorTemp, wiring.OutdoorTemp, 0)
		names.OutdoorTemp = ""
	}
	m.feedsOutdoorTemp = names.OutdoorTemp != ""
	for _, input := range []struct {
		key, name string
		quantity  wiring.Quantity
		value     func(*weather.Conditions) float64
	}{
		{"outdoor_temp", names.OutdoorTemp, wiring.Temperature, func(c *weather.Conditions) float64 { return c.DryBulb }},
		{"sky_temp", names.SkyTemp, wiring.Temperature, func(c *weather.Conditions) float64 { return c.SkyTemp }},
		{"wind_speed", names.WindSpeed, wiring.Speed, func(c *weather.Conditions) float64 { return c.WindSpeed }},
		{"global_horizontal", names.GlobalHorizontal, wiring.Irradiance, (*weather.Conditions).GlobalHorizontal},
		{
			"direct_normal", names.DirectNormal, wiring.Irradiance,
			func(c *weather.Conditions) float64 { return c.DirectNormal },
		},
		{
			"diffuse_horizontal", names.DiffuseHorizontal, wiring.Irradiance, func(c *weather.Conditions) float64 {
				return c.DiffuseHorizontal
			},
		},
	} {
		if input.name != "" {
			key := "fmu.weather." + input.key
			unit := m.unit(key, m.write(key, input.name), input.quantity, wiring.Supply{})
			m.feeds = append(m.feeds, func(_ *sim.Command, outdoors *weather.Conditions, _ []float64) float64 {
				return unit.Theirs(input.value(outdoors))
			})
			m.feedsWeather = true
		}
	}
}

// mapParameters joins nested tables, which is what TOML makes of room.volume = 50.
func (m *mapper) mapParameters(prefix string, values map[string]any) {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if table, nested := values[name].(map[string]any); nested {
			m.mapParameters(prefix+name+".", table)
		} else {
			m.mapParameter(prefix+name, values[name])
		}
	}
}

func (m *mapper) mapParameter(name string, value any) {
	key := "fmu.parameters." + name
	p, setting := m.find(key, name), fmi.Setting{Name: name}
	var number float64
	m.claim(key, name)
	if p.Start == "" && p.Causality != "parameter" && p.Causality != "input" || p.Variability == "constant" ||
		p.Causality == "structuralParameter" {
		m.fail(key, "%q cannot be set: it is %s", name, strings.TrimSpace(p.Variability+" "+p.Causality))
	}
	isReal := p.Type == "Real" || strings.HasPrefix(p.Type, "Float")
	fits := m.description.IsNumeric(p) && p.Type != "Boolean"
	switch given := value.(type) {
	case string:
		setting.Text, fits = given, p.Type == "String"
	case bool:
		fits = p.Type == "Boolean"
		if given {
			number = 1
		}
	case int:
		number = float64(given)
	case int64:
		number = float64(given)
	case float64:
		number, fits = given, fits && !math.IsNaN(given) && (isReal || given == math.Trunc(given))
	default:
		fits = false
	}
	if !fits {
		m.fail(key, "%q has the type %s, which cannot take %#v", name, p.Type, value)
	}
	if low, high := declaredRange(p); p.Type != "String" && (number < low || number > high) {
		m.fail(key, "%v is outside the range that the FMU declares, %v to %v", number, low, high)
	}
	setting.Number = fmi.BitsOf(number)
	m.setup.Settings = append(m.setup.Settings, setting)
}

func (m *mapper) unit(key string, variable fmi.Variable, quantity wiring.Quantity, supply wiring.Supply) wiring.Unit {
	if name, given := m.config.Units[variable.Name]; given {
		unit, err := wiring.ParseUnit(quantity, name, supply)
		if err != nil {
			m.fail("fmu.units."+variable.Name, "%v", err)
		}
		return unit
	}
	unit, err := declaredUnit(m.description, variable, quantity, supply)
	if err != nil {
		var scale string
		if supply.MaxPower > 0 {
			scale = ", or its value at the actuator's limit under [fmu.full_scale], or its values when off and at the limit under [fmu.ranges]"
		}
		m.fail(key, "%v; give its unit under [fmu.units], as %q = %q%s", err, variable.Name, usualUnits[quantity], scale)
	}
	return unit
}

var usualUnits = map[wiring.Quantity]string{
	wiring.Number: "1", wiring.Temperature: "K", wiring.CO2: "ppm", wiring.Flow: "kg/s", wiring.Irradiance: "W/m2",
	wiring.Speed: "m/s",
	wiring.Power: "W", units.Share: "fraction",
}

// siUnits names the SI units by their exponents.
var siUnits = map[fmi.Unit]string{
	{Kelvin: 1}: "K", {Kilogram: 1, Second: -1}: "kg/s", {Metre: 3, Second: -1}: "m3/s", {Kilogram: 1, Second: -3}: "W/m2",
	{Metre: 1, Second: -1}:              "m/s",
	{Kilogram: 1, Metre: 2, Second: -3}: "W",
}

// declaredUnit goes by the unit's name, and else by its definition in SI. It never
// guesses a unit that has common rivals, since a wrong one would go unnoticed.
func declaredUnit(
	description *fmi.Description, variable fmi.Variable, quantity wiring.Quantity, supply wiring.Supply,
) (wiring.Unit, error) {
	name := variable.Unit
	switch {
	case quantity == wiring.Number || name == "" && (quantity == wiring.Irradiance || quantity == wiring.Speed):
		name = usualUnits[quantity]
	case name == "":
		return wiring.Unit{}, fmt.Errorf("the FMU declares no unit for %q", variable.Name)
	}
	if unit, err := wiring.ParseUnit(quantity, name, supply); err == nil {
		return unit, nil
	}
	definition := description.Units[name]
	exponents := definition
	exponents.Factor, exponents.Offset = 0, 0
	si, err := wiring.ParseUnit(quantity, siUnits[exponents], supply)
	if err != nil || !(definition.Factor > 0) {
		return wiring.Unit{}, fmt.Errorf("%q has the unit %q, which is not known as one of %s", variable.Name, name, quantity)
	}
	return si.Derived(name, definition.Factor, definition.Offset), nil
}
