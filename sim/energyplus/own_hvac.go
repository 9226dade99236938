package energyplus

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/input/units"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/engine"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
)

// ownHVAC leaves the model whole, and joins the signals that the user has named.
type ownHVAC struct {
	config *Config
	// sensors follows the outdoor temperature among the variables, and drives are the actuators.
	sensors, drives []link
	occupants       []float64
}

// link is one line of a zone's mapping.
type link struct {
	engine.Point
	zone int
	// signal is the key that names the point, and key its full path.
	signal, key string
	unit        units.Unit
}

func (h *ownHVAC) prepare(m *model) (epjson.Model, engine.Signals, error) {
	variant := m.objects.Filter(func(kind string) bool { return !epjson.IsReport(kind) || keepsFiles() })
	variant.Amend("Output:VariableDictionary", epjson.Object{"key_field": "regular"})
	signals := engine.Signals{Variables: []engine.Point{outdoorTemp}, WantCatalog: true}
	h.sensors, h.drives = nil, nil
	for i, zone := range h.config.Zones {
		lines, err := h.config.Signals[i].Lines(zone)
		if err != nil {
			return nil, signals, fault.Input(err)
		}
		for _, line := range lines {
			l := link{Point: engine.Point{Component: line.Component, Name: line.Name, Key: line.Object}, zone: i, signal: line.Signal, key: line.Key}
			if line.Component == "" {
				h.sensors = append(h.sensors, l)
			} else {
				h.drives = append(h.drives, l)
			}
		}
	}
	for _, sensor := range h.sensors {
		signals.Variables = append(signals.Variables, sensor.Point)
		// Asking for every key lets an error list the right ones.
		variant.Add("Output:Variable", "hvacbridge "+sensor.Name, epjson.Object{"key_value": "*", "variable_name": sensor.Name, "reporting_frequency": "RunPeriod"})
	}
	for i, drive := range h.drives {
		if first := slices.IndexFunc(h.drives, func(other link) bool { return strings.EqualFold(other.String(), drive.String()) }); first < i {
			return nil, signals, fault.Input(settings.Errorf(drive.key, "%q is also set by %s; keep one", drive.Point, h.drives[first].key))
		}
		signals.Actuators = append(signals.Actuators, drive.Point)
	}
	return variant, signals, nil
}

func (h *ownHVAC) begin(run *engine.Run, err error) error {
	if missing, ok := errors.AsType[*engine.MissingError](err); ok {
		links := slices.Concat(h.sensors, h.drives)
		if i := slices.IndexFunc(links, func(l link) bool { return l.Point == missing.Point }); i >= 0 {
			return fault.Input(settings.Errorf(links[i].key, "%v", missing))
		}
	}
	if err != nil {
		return err
	}
	for _, links := range [][]link{h.sensors, h.drives} {
		for i := range links {
			if err := h.findUnit(&links[i], run.Catalog.Unit(links[i].Point)); err != nil {
				return fault.Input(settings.Errorf(links[i].key, "%v", err))
			}
			if links[i].signal == "occupants" {
				h.occupants = make([]float64, len(h.config.Zones))
			}
		}
	}
	return nil
}

func (h *ownHVAC) findUnit(l *link, declared string) (err error) {
	zone, signals := h.config.Zones[l.zone], h.config.Signals[l.zone]
	supply := units.Supply{AirDensity: h.config.AirDensity, MaxFlow: zone.MaxFlow, MaxPower: max(zone.MaxHeat, zone.MaxCool)}
	quantity, name, unitKey := units.Power, cmp.Or(signals.PowerUnit, declared), "power_unit"
	switch l.signal {
	case "temp":
		quantity, name = units.Temperature, cmp.Or(declared, "C")
	case "co2":
		quantity, name = units.CO2, cmp.Or(declared, "ppm")
	case "occupants":
		quantity, name = units.Number, "1"
	case "flow":
		quantity, name, unitKey = units.Flow, cmp.Or(signals.FlowUnit, declared), "flow_unit"
	case "heat":
		supply.MaxPower = zone.MaxHeat
	case "cool":
		supply.MaxPower = zone.MaxCool
	}
	if name == "" {
		return fmt.Errorf("%q has no unit of its own; give %s, such as \"fraction\"", l.Point, unitKey)
	}
	l.unit, err = units.Parse(quantity, name, supply)
	return err
}

// warmUp leaves the actuators to the model's own control.
func (h *ownHVAC) warmUp(_ *engine.Run, _ time.Time, settings []float64) {
	for i := range settings {
		settings[i] = math.NaN()
	}
}

func (h *ownHVAC) apply(_ *engine.Run, command sim.Command, settings []float64) {
	for i, drive := range h.drives {
		amount := func(actuator sim.Actuator) float64 {
			return within(command.At(actuator, drive.zone), h.config.Zones[drive.zone].Limit(actuator))
		}
		switch drive.signal {
		case "flow":
			settings[i] = drive.unit.Theirs(amount(sim.Fan))
		case "heat":
			settings[i] = drive.unit.Theirs(amount(sim.Heater))
		case "cool":
			settings[i] = drive.unit.Theirs(amount(sim.Cooler))
		default:
			settings[i] = drive.unit.Theirs(amount(sim.Heater) - amount(sim.Cooler))
		}
	}
}

func (h *ownHVAC) sense(run *engine.Run, air []sim.Air) []float64 {
	for i, sensor := range h.sensors {
		switch value := sensor.unit.Ours(run.Values()[1+i]); sensor.signal {
		case "temp":
			air[sensor.zone] = sim.Air{Temp: value, CO2: math.NaN()}
		case "co2":
			air[sensor.zone].CO2 = value
		default:
			h.occupants[sensor.zone] = value
		}
	}
	return h.occupants
}
