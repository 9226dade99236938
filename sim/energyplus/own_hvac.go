package energyplus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge/wiring"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/input/units"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/engine"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
)

// ownHVAC leaves the model whole, and joins the signals that the user has named.
type ownHVAC struct {
	config *Config
	// The inputs follow the outdoor temperature among the variables, and the outputs are the actuators.
	wiring wiring.Wiring
	// sensors and drives say where the model has each of those.
	sensors, drives []link
	seen            sim.Observation
	bounded         sim.Command
}

// link is one line of a zone's mapping. Its port is named after its key.
type link struct {
	engine.Point
	port wiring.Port
}

func (h *ownHVAC) prepare(ctx context.Context, m *model) (epjson.Model, engine.Signals, error) {
	variant := m.whole()
	variant.Amend("Output:VariableDictionary", epjson.Object{"key_field": "regular"})
	signals := engine.Signals{Variables: []engine.Point{outdoorTemp}, WantCatalog: true}
	h.sensors, h.drives = nil, nil
	for i, zone := range h.config.Zones {
		lines, err := h.config.Signals[i].Lines(zone)
		if err != nil {
			return nil, signals, fault.Input(err)
		}
		for _, line := range lines {
			l := link{
				Point: engine.Point{Component: line.Component, Name: line.Name, Key: line.Object}, port: wiring.Port{
					Name: line.Key, Signal: wiring.Signal(line.ID), Zone: i,
				},
			}
			l.Averaged = line.ID.Row().Role == signal.Meter
			if line.Component == "" {
				h.sensors = append(h.sensors, l)
			} else {
				h.drives = append(h.drives, l)
			}
		}
	}
	for _, sensor := range h.sensors {
		signals.Variables = append(signals.Variables, sensor.Point)
		askForEveryKey(variant, sensor.Name)
	}
	for i, drive := range h.drives {
		if first := slices.IndexFunc(h.drives,
			func(other link) bool { return strings.EqualFold(other.String(), drive.String()) }); first < i {
			return nil, signals, fault.Input(settings.Errorf(drive.port.Name, "%q is also set by %s; keep one",
				drive.Point, h.drives[first].port.Name))
		}
		signals.Actuators = append(signals.Actuators, drive.Point)
		if gain := strings.ToLower(drive.Component); !h.config.WholeMeter &&
			(strings.HasSuffix(gain, "equipment") || strings.HasPrefix(gain, "zonebaseboard")) {
			m.warn(ctx, "EnergyPlus meters a "+drive.Component+" as equipment, so the HVAC's electricity and cost leave that out; "+
				`tariff.meter = "building" has it`)
		}
	}
	m.warn(ctx, m.contested(signals.Actuators)...)
	m.warn(ctx, m.multiplied(h.config.zoneNames())...)
	return variant, signals, nil
}

func (h *ownHVAC) begin(run *engine.Run, err error) error {
	if missing, ok := errors.AsType[*engine.MissingError](err); ok {
		links := slices.Concat(h.sensors, h.drives)
		if i := slices.IndexFunc(links, func(l link) bool { return l.Point == missing.Point }); i >= 0 {
			return fault.Input(settings.Errorf(links[i].port.Name, "%v", missing))
		}
	}
	if err != nil {
		return err
	}
	h.wiring, h.bounded = wiring.Wiring{Zones: h.config.Zones}, sim.NewCommand(len(h.config.Zones))
	for _, l := range slices.Concat(h.sensors, h.drives) {
		port, err := h.withUnit(l, run.Catalog.Unit(l.Point))
		switch {
		case err != nil:
			return fault.Input(settings.Errorf(port.Name, "%v", err))
		case l.Component == "":
			h.wiring.Inputs = append(h.wiring.Inputs, port)
		default:
			h.wiring.Outputs = append(h.wiring.Outputs, port)
		}
	}
	h.seen = h.wiring.NewObservation()
	return nil
}

func (h *ownHVAC) withUnit(l link, declared string) (wiring.Port, error) {
	zone, keys := h.config.Zones[l.port.Zone], h.config.Signals[l.port.Zone]
	if l.port.Signal == wiring.ZonePower {
		zone.MaxHeat = max(zone.MaxHeat, zone.MaxCool) // One actuator has one scale.
		zone.MaxCool = zone.MaxHeat
	}
	air := units.Supply{AirDensity: h.config.AirDensity}
	return l.port.WithUnit(zone, air, func(quantity units.Quantity, supply units.Supply) (units.Unit, error) {
		name, key := cmp.Or(keys.PowerUnit, declared), "power_unit"
		switch {
		case l.Averaged:
			name = declared
		case quantity == units.Flow:
			name, key = cmp.Or(keys.FlowUnit, declared), "flow_unit"
		case quantity == units.Number:
			name = "1"
		case l.Component == "":
			name = cmp.Or(declared, signal.ID(l.port.Signal).Row().Unit)
		}
		if name == "" {
			return units.Unit{}, fmt.Errorf("%q has no unit of its own; give %s, such as \"fraction\"", l.Point, key)
		}
		return units.Parse(quantity, name, supply)
	})
}

// warmUp leaves the actuators to the model's own control.
func (h *ownHVAC) warmUp(_ *engine.Run, _ time.Time, settings []float64) {
	for i := range settings {
		settings[i] = math.NaN()
	}
}

func (h *ownHVAC) apply(_ *engine.Run, _ time.Time, command sim.Command, settings []float64) {
	for i, zone := range h.config.Zones {
		for _, actuator := range sim.Actuators {
			h.bounded.Of(actuator)[i] = within(command.At(actuator, i), zone.Limit(actuator))
		}
	}
	h.wiring.AppendOutputs(settings[:0], h.bounded)
}

func (h *ownHVAC) sense(run *engine.Run, into *sim.Observation) {
	h.wiring.Observe(run.Values()[1:], &h.seen)
	copy(into.Actual, h.seen.Measured)
	into.Meters = h.seen.Meters
	for _, report := range signal.Reports {
		*report.List(into) = *report.List(&h.seen)
	}
}

// contested warns of our actuators that the model's own programs set too. Theirs may come later in a step, and win.
func (m *model) contested(ours []engine.Point) (warnings []string) {
	for _, s := range m.services {
		for _, point := range ours {
			if slices.EqualFunc(s.actuated, []string{point.Key, point.Component, point.Name}, strings.EqualFold) {
				warnings = append(warnings, fmt.Sprintf("the model's EMS actuator %s also sets %q, so our command may not stand, "+
					"and the scores may count what was never delivered", s.name, point))
			}
		}
	}
	return warnings
}
