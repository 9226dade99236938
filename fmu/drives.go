package fmu

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/hvacbridge/hvacbridge/bridge/wiring"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/fmi"
	"github.com/hvacbridge/hvacbridge/internal/mapping"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/weather"
)

// drive is how a command reaches its input.
type drive struct {
	// low and high are the input's declared range.
	low, high float64
	// unsigned marks a fan that both heats and cools, and off is its value at rest.
	unsigned bool
	off      float64
}

func declaredRange(variable fmi.Variable) (low, high float64) {
	return *cmp.Or(variable.Min, new(math.Inf(-1))), *cmp.Or(variable.Max, new(math.Inf(1)))
}

func (m *mapper) command(key string, port wiring.Port) {
	port, d := m.scale(key, port, m.write(key, port.Name))
	m.wiring.Outputs, m.drives = append(m.wiring.Outputs, port), append(m.drives, d)
}

// watchActuators reads the inputs that a service's own loops drive in a run by set points, as meters.
func (m *mapper) watchActuators(zone int) {
	driven, names := m.config.Zones[zone], m.config.Variables[zone]
	if m.config.Service == nil || !driven.Setpoints || names.SupplyTemp != "" {
		return
	}
	driven.Setpoints = false
	ports, ids := mapping.Ports(names.For(driven), zone)
	for n, port := range ports {
		if key := "fmu.zones." + driven.Name + "." + port.Signal.Name(); len(ids[n].Row().Actuators) > 0 &&
			ids[n].Row().Role == signal.Command {
			port, d := m.scale(key, port, m.findNumber(key, port.Name))
			m.readBack(port, d, wholly)
		}
	}
}

func wholly(sim.Actuator, []float64) float64 { return 1 }

// scale gives a command's port the unit of its input.
func (m *mapper) scale(key string, port wiring.Port, variable fmi.Variable) (wiring.Port, drive) {
	air := wiring.Supply{AirDensity: m.config.AirDensity}
	if port.Zone < len(m.config.Volumes) {
		air.Volume = m.config.Volumes[port.Zone]
	}
	ends, isScaled := m.config.Ranges[port.Name]
	if fullScale, given := m.config.FullScale[port.Name]; given {
		ends, isScaled = [2]float64{0, fullScale}, true
	}
	// The mapper keeps any error of a unit.
	port, _ = port.WithUnit(m.config.Zones[port.Zone], air,
		func(quantity wiring.Quantity, supply wiring.Supply) (wiring.Unit, error) {
			if !isScaled || quantity == wiring.Temperature {
				return m.unit(key, variable, quantity, supply), nil
			}
			share, err := wiring.ParseUnit(quantity, "fraction", supply)
			return share.Derived("full scale", 1/(ends[1]-ends[0]), -ends[0]/(ends[1]-ends[0])), err
		})
	d := drive{unsigned: port.Signal == wiring.ZonePower && m.config.Variables[port.Zone].SupplyTemp != "", off: port.Unit.Theirs(0)}
	d.low, d.high = declaredRange(variable)
	if zone := m.config.Zones[port.Zone]; port.Signal == wiring.ZonePower && zone.MaxCool > 0 && !d.unsigned && d.low >= d.off &&
		ends[1] >= ends[0] {
		m.fail(key, "%q cannot go below %v, so it cannot cool; for a fan that both heats and cools, name its supply_temp too", port.Name, d.low)
	}
	return port, d
}

// finishDrives comes after the last command.
func (m *mapper) finishDrives() {
	for _, name := range slices.Sorted(maps.Keys(m.config.FullScale)) {
		key, value := "fmu.full_scale."+name, m.config.FullScale[name]
		if _, twice := m.config.Ranges[name]; twice {
			m.fail(key, "%q is under fmu.ranges too; keep one", name)
		} else if !m.isActuator(name) {
			m.fail(key, "%q is no zone's flow, heat, cool or power", name)
		} else if value == 0 || !num.Finite(value) {
			m.fail(key, "give the value that %q has when its actuator is at its limit, not %v", name, value)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(m.config.Ranges)) {
		key, ends := "fmu.ranges."+name, m.config.Ranges[name]
		isSupply := slices.ContainsFunc(m.config.Variables, func(v ZoneVariables) bool { return v.SupplyTemp == name })
		variable := m.find(key, name)
		switch low, high := declaredRange(variable); {
		case !isSupply && !m.isActuator(name):
			m.fail(key, "%q is no zone's flow, heat, cool, power or supply_temp", name)
		case ends[0] == ends[1] || !num.Finite(ends[0]+ends[1]):
			m.fail(key, "give two different values: with the actuator off, and at its limit")
		case min(ends[0], ends[1]) < low || max(ends[0], ends[1]) > high:
			m.fail(key, "the FMU declares %v to %v for %q; give the range in its own unit, %s", low, high, name,
				cmp.Or(variable.Unit, "whichever that is"))
		}
	}
	for i, port := range m.wiring.Outputs {
		share := wholly
		if m.drives[i].unsigned {
			share = m.mapSupplyTemp(port.Zone)
		}
		if m.config.Service != nil {
			m.readBack(port, m.drives[i], share)
		}
	}
}

// isActuator also counts those that a run by set points leaves alone.
func (m *mapper) isActuator(name string) bool {
	return name != "" && slices.ContainsFunc(m.config.Variables, func(v ZoneVariables) bool {
		return slices.Contains([]string{v.Flow, v.Heat, v.Cool, v.Power}, name)
	})
}

// mapSupplyTemp returns how much of its full heating or cooling the supply air gives at its present temperature.
func (m *mapper) mapSupplyTemp(zone int) func(sim.Actuator, []float64) float64 {
	names, key := m.config.Variables[zone], "fmu.zones."+m.config.Zones[zone].Name+".supply_temp"
	variable := m.write(key, names.SupplyTemp)
	cold, warm := declaredRange(variable)
	if ends, given := m.config.Ranges[names.SupplyTemp]; given {
		cold, warm = ends[0], ends[1]
	} else if !num.Finite(cold + warm) {
		m.fail(key, "the FMU declares no range for %q; give its values for cooling and for heating under [fmu.ranges]", names.SupplyTemp)
	}
	m.feeds = append(m.feeds, func(command *sim.Command, _ *weather.Conditions, _ []float64) float64 {
		if command.At(sim.Cooler, zone) > command.At(sim.Heater, zone) {
			return cold
		}
		return warm
	})
	if m.config.Service == nil {
		return nil
	}
	supplyUnit := m.unit(key, variable, wiring.Temperature, wiring.Supply{})
	roomUnit := m.unit(key, m.find(key, names.Temp), wiring.Temperature, wiring.Supply{})
	supply, room := m.read(names.SupplyTemp), m.read(names.Temp)
	return func(actuator sim.Actuator, read []float64) float64 {
		air, end := supplyUnit.Theirs(roomUnit.Ours(read[room])), map[sim.Actuator]float64{sim.Heater: warm, sim.Cooler: cold}[actuator]
		return min(max((read[supply]-air)/(end-air), 0), 1)
	}
}

// readBack gives an actuator that has no meter one that reads its input. The building thus learns what another controller did.
func (m *mapper) readBack(port wiring.Port, d drive, share func(sim.Actuator, []float64) float64) {
	place := m.read(port.Name)
	for _, actuator := range signal.ID(port.Signal).Row().Actuators {
		meter := [...]wiring.Signal{wiring.ZoneDeliveredFlow, wiring.ZoneDeliveredHeat, wiring.ZoneDeliveredCool}[actuator]
		if slices.ContainsFunc(m.wiring.Inputs, func(p wiring.Port) bool { return p.Signal == meter && p.Zone == port.Zone }) {
			continue
		}
		unit, sign := port.Unit, 1.0
		if port.Signal == wiring.ZonePower && actuator == sim.Cooler {
			unit, sign = port.CoolUnit, map[bool]float64{true: 1, false: -1}[d.unsigned]
		}
		ours, _ := wiring.ParseUnit(meter.Quantity(), usualUnits[meter.Quantity()], wiring.Supply{}) // Those need no supply.
		m.wiring.Inputs = append(m.wiring.Inputs, wiring.Port{Name: port.Name, Signal: meter, Zone: port.Zone, Unit: ours})
		m.sources = append(m.sources, func(read []float64) float64 {
			return max(0, sign*unit.Ours(read[place])) * share(actuator, read)
		})
	}
}
