package energyplus

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/engine"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
)

// ourHVAC puts our equipment in place of the model's. A heater and a cooler are each an
// OtherEquipment object. Supply air is infiltration, which takes part in the CO2 balance,
// and a third such object that brings that air to the supply temperature.
type ourHVAC struct {
	config *Config
	// step is EnergyPlus's.
	step time.Duration

	rooms     []room
	occupants []float64
}

// room is the state of one zone's equipment, in W.
type room struct {
	// heat and cool are the emitters' outputs, which lag behind the command.
	heat, cool float64
	// heatIntegral and coolIntegral belong to the control during EnergyPlus's warm-up.
	heatIntegral, coolIntegral float64
}

// The places of the site's variables, then of each zone's, and of each zone's actuators.
const (
	sitePressure, siteHumidity, siteVariables                     = 1, 2, 3
	zoneTemp, zoneCO2, zonePeople, zoneOutdoorTemp, zoneVariables = 0, 1, 2, 3, 4
	supplyAir, supplyCoil, heater, cooler, zoneActuators          = 0, 1, 2, 3, 4
)

func (h *ourHVAC) prepare(ctx context.Context, m *model) (epjson.Model, engine.Signals, error) {
	variant := m.fabric(h.config.OutdoorCO2,
		slices.AppendSeq(slices.Collect(maps.Values(h.config.Observe)), maps.Values(h.config.Act))...)
	signals := engine.Signals{Exclusive: true, Variables: []engine.Point{
		outdoorTemp, {Name: "Site Outdoor Air Barometric Pressure", Key: "Environment"}, {
			Name: "Site Outdoor Air Humidity Ratio", Key: "Environment",
		},
	}}
	unserved := maps.Clone(m.thermostats)
	for i, zone := range h.config.Zones {
		name, err := m.zone(i, zone.Name)
		if err != nil {
			return nil, signals, err
		}
		delete(unserved, name)
		signals.Actuators = append(signals.Actuators, addEquipment(variant, name, h.emitter(i))...)
		signals.Constants = append(signals.Constants, engine.Point{Name: "Zone Air Volume", Key: name})
		signals.Variables = append(signals.Variables,
			engine.Point{Name: "Zone Air Temperature", Key: name}, engine.Point{Name: "Zone Air CO2 Concentration", Key: name},
			engine.Point{Name: "Zone People Occupant Count", Key: name, Optional: true}, engine.Point{
				Name: "Zone Outdoor Air Drybulb Temperature", Key: name,
			})
	}
	m.told.Do(func() {
		slog.Info(fmt.Sprintf("%s: its HVAC gives way to ours, which drops %d objects", m.name, len(m.services)))
	})
	m.warn(ctx, m.losses()...)
	m.warn(ctx, m.multiplied(h.config.zoneNames())...)
	if len(unserved) > 0 {
		fault.Warn(ctx, fmt.Sprintf("%s: the scenario leaves out zones that have a thermostat, so nothing heats or cools %s",
			m.name, words.Listed(slices.Sorted(maps.Keys(unserved)), 5)))
	}
	return variant, signals, nil
}

func (h *ourHVAC) emitter(zone int) Emitter {
	if h.config.Emitters == nil {
		return Emitter{}
	}
	return h.config.Emitters[zone]
}

// addEquipment returns the zone's actuators. Each kind of power has a meter, such as
// "hvacbridge heater:InteriorEquipment:OtherFuel2".
func addEquipment(variant epjson.Model, zone string, emitter Emitter) []engine.Point {
	const place = "zone_or_zonelist_or_space_or_spacelist_name"
	air := "hvacbridge air " + zone
	variant.Add("ZoneInfiltration:DesignFlowRate", air, epjson.Object{
		place: placeIn(variant, zone), "schedule_name": alwaysOne, "design_flow_rate_calculation_method": "Flow/Zone",
		"design_flow_rate": 0,
	})
	actuators := []engine.Point{{Component: "Zone Infiltration", Name: "Air Exchange Flow Rate", Key: air}}
	for i, kind := range []string{"hvacbridge coil", "hvacbridge heater", "hvacbridge cooler"} {
		variant.Add("OtherEquipment", kind+" "+zone, epjson.Object{
			place: placeIn(variant, zone), "schedule_name": alwaysOne, "design_level_calculation_method": "EquipmentLevel",
			"design_level":     0,
			"fraction_radiant": float64(min(i, 1)) * emitter.RadiantFraction, "fuel_type": "OtherFuel2",
			"end_use_subcategory": kind,
		})
		actuators = append(actuators, engine.Point{Component: "OtherEquipment", Name: "Power Level", Key: kind + " " + zone})
	}
	return actuators
}

func (h *ourHVAC) begin(run *engine.Run, err error) error {
	if err == nil {
		h.step = run.ZoneStep
	}
	h.rooms, h.occupants = make([]room, len(h.config.Zones)), make([]float64, len(h.config.Zones))
	return err
}

func zoneValues(run *engine.Run, zone int) []float64 {
	return run.Values()[siteVariables+zone*zoneVariables:][:zoneVariables]
}

func (h *ourHVAC) sense(run *engine.Run, into *sim.Observation) {
	for i := range into.Actual {
		values := zoneValues(run, i)
		into.Actual[i], h.occupants[i] = sim.Air{Temp: values[zoneTemp], CO2: values[zoneCO2]}, values[zonePeople]
	}
	into.Occupants = h.occupants
}

func (h *ourHVAC) apply(run *engine.Run, _ time.Time, command sim.Command, settings []float64) {
	for i, zone := range h.config.Zones {
		amount := func(actuator sim.Actuator) float64 { return within(command.At(actuator, i), zone.Limit(actuator)) }
		r, lag, settings := &h.rooms[i], h.emitter(i).Lag, settings[i*zoneActuators:]
		settings[supplyAir], settings[supplyCoil] = supply(run, i, amount(sim.Fan), zone.SupplyTemp)
		settings[heater], settings[cooler] = follow(&r.heat, amount(sim.Heater), lag, h.step),
			-follow(&r.cool, amount(sim.Cooler), lag, h.step)
	}
}

// within bounds an amount to the range from 0 to limit. NaN gives 0.
func within(amount, limit float64) float64 {
	if !(amount > 0) {
		return 0
	}
	return min(amount, limit)
}

// follow moves a first-order lag one step on, and returns its mean output during the step.
func follow(output *float64, input float64, lag, step time.Duration) float64 {
	if lag == 0 {
		return input
	}
	steps := step.Seconds() / lag.Seconds()
	change := (input - *output) * -math.Expm1(-steps)
	*output += change
	return input - change/steps
}

// supply returns the infiltration in m³/s and the power in W that together act as a flow
// of supply air in kg/s. It uses EnergyPlus's own density and heat capacity of moist air.
func supply(run *engine.Run, zone int, flow, supplyTemp float64) (volume, power float64) {
	site, values := run.Values(), zoneValues(run, zone)
	humidity, outdoors := max(site[siteHumidity], 1e-5), values[zoneOutdoorTemp]
	density := site[sitePressure] / (287 * (outdoors + 273.15) * (1 + 1.6077687*humidity))
	moist := 1004.84 + 1858.95*humidity
	// The second term makes a kilogram cool as much as it does in every other plant.
	return flow / density, flow * (moist*(supplyTemp-outdoors) + (sim.AirSpecificHeat-moist)*(supplyTemp-values[zoneTemp]))
}

// warmUp holds each zone in its band with two PI loops, within its actuators' limits.
// EnergyPlus repeats the first day until it repeats itself, which no learning controller would allow.
func (h *ourHVAC) warmUp(run *engine.Run, now time.Time, settings []float64) {
	// The gains are shares of what would move the bare air by 1 K in a step, so they suit any zone.
	const proportional, integral, ventilating, co2Range = 0.5, 0.15, 0.3, 300
	for i, zone := range h.config.Zones {
		r, values, settings := &h.rooms[i], zoneValues(run, i), settings[i*zoneActuators:]
		airPerStep := usualDensity * run.Constants[i] / h.step.Seconds()
		loop := func(sum *float64, excess, limit float64) float64 {
			power := airPerStep * sim.AirSpecificHeat * excess
			*sum = within(*sum+integral*power, limit)
			return within(*sum+proportional*power, limit)
		}
		band, temp := zone.Outlook(now).Now, values[zoneTemp]
		spare, fresh := min(inset, (band.Max-band.Min)/4), 0.0
		if !zone.NoCO2 {
			fresh = within(ventilating*airPerStep*within(1+(values[zoneCO2]-zone.Comfort.MaxCO2)/co2Range, 1), zone.MaxFlow)
		}
		settings[supplyAir], settings[supplyCoil] = supply(run, i, fresh, zone.SupplyTemp)
		// What more supply air would do counts as a power here.
		spareAir := (zone.MaxFlow - fresh) * sim.AirSpecificHeat * (zone.SupplyTemp - temp)
		settings[heater] = loop(&r.heatIntegral, band.Min+spare-temp, zone.MaxHeat+max(spareAir, 0))
		settings[cooler] = -loop(&r.coolIntegral, temp-band.Max+spare, zone.MaxCool+max(-spareAir, 0))
		r.heat, r.cool = min(settings[heater], zone.MaxHeat), min(-settings[cooler], zone.MaxCool)
	}
}
