package wiring

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Layout describes a wiring by names, as a scenario's [simulator] table does.
type Layout struct {
	// Inputs holds ZONE.temp, ZONE.co2, ZONE.occupants, outdoor_temp or unused.
	// Empty means every zone's temperature, then the CO2 of those that measure it.
	Inputs []string
	// Outputs holds ZONE.flow, sent or unused. Empty means every flow, then sent.
	Outputs []string

	TempUnit, CO2Unit, FlowUnit string
	AirDensity                  float64 // kg/m³
}

// DefaultLayout is that of a TRNSYS deck: °C, ppm and kg/hr.
func DefaultLayout() Layout {
	return Layout{TempUnit: "C", CO2Unit: "ppm", FlowUnit: "kg/hr", AirDensity: 1.2}
}

// New resolves a layout. Its errors name the key of [simulator] that is at fault.
func New(zones []sim.Zone, layout Layout) (*Wiring, error) {
	ports, err := layout.ports(zones)
	if err != nil {
		return nil, err
	}
	pick := func(signals ...Signal) (picked []Port) {
		for _, signal := range signals {
			for _, port := range ports {
				if port.Signal == signal {
					picked = append(picked, port)
				}
			}
		}
		return picked
	}
	w := &Wiring{Zones: zones, Inputs: pick(ZoneTemp, ZoneCO2), Outputs: pick(ZoneFlow, Sent)}
	w.Inputs = slices.DeleteFunc(w.Inputs, func(p Port) bool { return p.Signal == ZoneCO2 && zones[p.Zone].NoCO2 })
	if len(layout.Inputs) > 0 {
		known := pick(ZoneTemp, ZoneCO2, ZoneOccupants, OutdoorTemp, Unused)
		if w.Inputs, err = arrange("simulator.inputs", layout.Inputs, known, w.Inputs); err != nil {
			return nil, err
		}
	}
	if len(layout.Outputs) > 0 {
		if w.Outputs, err = arrange("simulator.outputs", layout.Outputs, pick(ZoneFlow, Sent, Unused), pick(ZoneFlow)); err != nil {
			return nil, err
		}
	}
	return w, nil
}

// ports returns every port that a layout may name.
func (l Layout) ports(zones []sim.Zone) ([]Port, error) {
	ports := []Port{{Name: "outdoor_temp", Signal: OutdoorTemp}, {Name: "sent", Signal: Sent}, {Name: "unused", Signal: Unused}}
	for i, zone := range zones {
		for signal, suffix := range [...]string{ZoneTemp: ".temp", ZoneCO2: ".co2", ZoneOccupants: ".occupants", ZoneFlow: ".flow"} {
			ports = append(ports, Port{Name: zone.Name + suffix, Signal: Signal(signal), Zone: i})
		}
	}
	chosen := [...]struct{ key, name string }{
		Number: {"", "1"}, Temperature: {"temp_unit", l.TempUnit}, CO2: {"co2_unit", l.CO2Unit}, Flow: {"flow_unit", l.FlowUnit},
	}
	for i, port := range ports {
		quantity, supply := port.Signal.Quantity(), Supply{AirDensity: l.AirDensity}
		if quantity == Flow {
			supply.MaxFlow = zones[port.Zone].MaxFlow
		}
		var err error
		if ports[i].Unit, err = ParseUnit(quantity, chosen[quantity].name, supply); err != nil {
			return nil, settings.Errorf("simulator."+chosen[quantity].key, "%v", err)
		}
	}
	return ports, nil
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
