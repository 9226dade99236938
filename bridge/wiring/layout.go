package wiring

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Layout describes a wiring by names, as a scenario's [simulator] table does.
type Layout struct {
	// Inputs holds ZONE.temp, ZONE.co2, ZONE.occupants, outdoor_temp, a meter or unused.
	// Empty means every zone's temperature, then the CO2 of those that measure it.
	Inputs []string
	// Outputs holds ZONE.flow, ZONE.heat, ZONE.cool, ZONE.power, a set point, sent or unused. Empty
	// means the flows, the heaters and the coolers of the zones that have them, or their set points, then sent.
	Outputs []string

	TempUnit, CO2Unit, FlowUnit string
	AirDensity                  float64 // kg/m³

	// PowerUnit is kJ/hr if empty.
	PowerUnit string
	// Volumes holds the air of each zone in m³, which a flow in air changes needs.
	Volumes []float64
}

const defaultPowerUnit = "kJ/hr"

// DefaultLayout is that of a TRNSYS deck: °C, ppm, kg/hr and kJ/hr.
func DefaultLayout() Layout {
	return Layout{TempUnit: "C", CO2Unit: "ppm", FlowUnit: "kg/hr", PowerUnit: defaultPowerUnit, AirDensity: 1.2}
}

// New resolves a layout. Its errors name the key of [simulator] that is at fault.
func New(zones []sim.Zone, layout Layout) (*Wiring, error) {
	ports, err := layout.ports(zones)
	if err != nil {
		return nil, err
	}
	pick := func(keep func(*signal.Row, sim.Zone) bool) []Port {
		return slices.DeleteFunc(slices.Clone(ports), func(p Port) bool {
			var zone sim.Zone
			if !p.Signal.row().Building {
				zone = zones[p.Zone]
			}
			return !keep(p.Signal.row(), zone)
		})
	}
	w := &Wiring{Zones: zones, Inputs: pick(usualInput), Outputs: pick(usualOutput)}
	if len(layout.Inputs) > 0 {
		known := pick(func(r *signal.Row, _ sim.Zone) bool { return !isOutput(r) })
		if w.Inputs, err = arrange("simulator.inputs", layout.Inputs, known, w.Inputs); err != nil {
			return nil, err
		}
	}
	if len(layout.Outputs) > 0 {
		known := pick(func(r *signal.Row, _ sim.Zone) bool { return isOutput(r) || r.ID == signal.Unused })
		if w.Outputs, err = arrange("simulator.outputs", layout.Outputs, known, nil); err != nil {
			return nil, err
		}
	}
	if err := w.CheckActuators(); err != nil {
		return nil, settings.Errorf("simulator.outputs", "%v", err)
	}
	return w, nil
}

func isOutput(r *signal.Row) bool { return r.Role == signal.Command || r.ID == signal.Sent }

func usualInput(r *signal.Row, zone sim.Zone) bool { return r.Role == signal.Reading && r.Serves(zone) }

// usualOutput gives a zone with no actuator at all its flow.
func usualOutput(r *signal.Row, zone sim.Zone) bool {
	return isOutput(r) && r.ID != signal.Power &&
		(r.Serves(zone) || r.Always(zone) && zone.MaxHeat+zone.MaxCool == 0)
}

// ports returns every port that a layout may name.
func (l Layout) ports(zones []sim.Zone) (ports []Port, err error) {
	chosen := map[Quantity]struct{ key, name string }{
		Number: {"", "1"}, Temperature: {"temp_unit", l.TempUnit}, CO2: {"co2_unit", l.CO2Unit},
		Flow: {"flow_unit", l.FlowUnit}, Power: {"power_unit", cmp.Or(l.PowerUnit, defaultPowerUnit)},
	}
	for _, row := range slices.Concat(namedRows(false), namedRows(true)) {
		find := func(quantity Quantity, supply Supply) (Unit, error) {
			name := cmp.Or(chosen[quantity].name, row.Unit)
			// A meter has no limit to be a share of.
			if unit, _ := ParseUnit(quantity, name, supply); row.Role == signal.Meter && (unit.Name == "fraction" || unit.Name == "%") {
				name = row.Unit
			}
			return ParseUnit(quantity, name, supply)
		}
		owners := []sim.Zone{{}}
		if !row.Building {
			owners = zones
		}
		for i, zone := range owners {
			port, air := Port{Name: row.Name, Signal: Signal(row.ID), Zone: i}, Supply{AirDensity: l.AirDensity}
			if !row.Building {
				port.Name = zone.Name + "." + port.Name
			}
			if i < len(l.Volumes) {
				air.Volume = l.Volumes[i]
			}
			if port, err = port.WithUnit(zone, air, find); err != nil {
				return nil, settings.Errorf("simulator."+chosen[row.Quantity].key, "%v", err)
			}
			ports = append(ports, port)
		}
	}
	return ports, nil
}

func namedRows(ofBuilding bool) []*signal.Row {
	return signal.Where(func(r *signal.Row) bool { return r.Name != "" && r.Building == ofBuilding })
}

// arrange puts known ports in the order of names, which must hold the required ones.
func arrange(key string, names []string, known, required []Port) ([]Port, error) {
	knownNames := make([]string, len(known))
	for i, port := range known {
		knownNames[i] = port.Name
	}
	var ports []Port
	for position, name := range names {
		at := fmt.Sprintf("%s.%d", key, position+1)
		i := slices.Index(knownNames, name)
		if i < 0 {
			hint := fault.Suggest(name, knownNames)
			if hint == "" {
				hint = "; the names here are " + strings.Join(knownNames, ", ")
			}
			return nil, settings.Errorf(at, "unknown name %q%s", name, hint)
		}
		if first := slices.Index(ports, known[i]); first >= 0 && known[i].Signal != Unused {
			return nil, settings.Errorf(at, "%q is already at position %d; keep one", name, first+1)
		}
		ports = append(ports, known[i])
	}
	for _, port := range required {
		if !slices.Contains(ports, port) {
			return nil, settings.Errorf(key, "%q is missing; add it", port.Name)
		}
	}
	return ports, nil
}
