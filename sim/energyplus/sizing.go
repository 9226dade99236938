package energyplus

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/engine"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
)

const (
	sizingStep = 15 * time.Minute
	// margin is the size of an actuator over the peak that it meets in the design weeks.
	margin = 1.5
	// inset is how far inside the band the ideal loads hold a zone, in K.
	inset = 0.5
	// No zone gets less, for each m³: an air change an hour in kg/s, and so many W.
	leastFlow, leastHeat = usualDensity / 3600, 3
	usualDensity         = 1.2 // kg/m³
)

// peaks is the most that a zone needed at any step of the design weeks.
type peaks struct {
	volume float64 // m³
	// heating is the ideal load, with what warms the fresh air from the supply temperature.
	heating float64 // W
	// cooling is the flow that carries the ideal load away, and fresh the one that holds the CO2 limit.
	cooling, fresh float64 // kg/s
}

// Sizes holds the limits of a zone's actuators.
type Sizes struct {
	MaxFlow float64 // kg/s
	MaxHeat float64 // W
}

var sizings memo[[]Sizes]

// Size returns supply air and a heater that suit each zone's band, CO2 limit and supply
// temperature. It runs the model with ideal loads through the design weeks of the weather
// file, so any period of one year gives the same sizes. It ignores the zones' own limits.
func (Surveyor) Size(
	ctx context.Context, files Files, period Period, zones []sim.Zone, outdoorCO2 float64,
) ([]Sizes, error) {
	config := Config{Files: files, Zones: zones, Period: period, Step: sizingStep, OutdoorCO2: outdoorCO2}
	m, weather, err := read(ctx, &config)
	if err != nil {
		return nil, err
	}
	weeks, err := weather.designWeeks(config.Period)
	if err != nil {
		return nil, err
	}
	sizes, err := sizings.keep(ctx, fmt.Sprint(m.key, weather.key, weeks, config.OutdoorCO2, goalsOf(config.Zones, weeks)),
		func() ([]Sizes, error) {
			found, err := m.idealLoads(ctx, &config, weather, weeks)
			sizes := make([]Sizes, len(found))
			for i, peak := range found {
				sizes[i].MaxFlow = max(roundUp(max(margin*peak.cooling, margin*peak.fresh, leastFlow*peak.volume)), 0.01)
				sizes[i].MaxHeat = roundUp(max(margin*peak.heating, leastHeat*peak.volume, 100))
			}
			return sizes, err
		})
	return slices.Clone(sizes), err
}

// goalsOf stands for all that the zones ask for during the weeks.
func goalsOf(zones []sim.Zone, weeks []Period) string {
	hash := sha256.New()
	for _, zone := range zones {
		fmt.Fprintln(hash, zone.Name, zone.SupplyTemp, zone.Comfort.MaxCO2, zone.NoCO2)
		var bands []float64
		for _, week := range weeks {
			for now, end := week.Start, week.Start.AddDate(0, 0, week.Days); now.Before(end); now = now.Add(sizingStep) {
				band := zone.Outlook(now).Now
				bands = append(bands, band.Min, band.Max)
			}
		}
		_ = binary.Write(hash, binary.LittleEndian, bands) // A hash takes every write.
	}
	return string(hash.Sum(nil))
}

// roundUp keeps three digits.
func roundUp(value float64) float64 {
	digits := 2 - int(math.Floor(math.Log10(value)))
	if digits < 0 {
		return math.Ceil(value/math.Pow10(-digits)) * math.Pow10(-digits)
	}
	return math.Ceil(value*math.Pow10(digits)) / math.Pow10(digits)
}

// The variables of each zone in a sizing run. Unlike the ideal system's own, they leave
// out the zone's multiplier.
var sizingVariables = []string{
	"Zone Air Temperature", "Zone Air System Sensible Heating Rate", "Zone Air System Sensible Cooling Rate",
	"Zone Air CO2 Internal Gain Volume Flow Rate",
}

func (m *model) idealLoads(
	ctx context.Context, config *Config, weather *climate, weeks []Period,
) (_ []peaks, err error) {
	variant, signals := m.fabric(config.OutdoorCO2), engine.Signals{Exclusive: true}
	silence(variant)
	// Peaks need no finely settled walls.
	variant.Amend("Building", epjson.Object{"minimum_number_of_warmup_days": 1, "maximum_number_of_warmup_days": 3})
	for i, zone := range config.Zones {
		name, err := m.zone(i, zone.Name)
		if err != nil {
			return nil, err
		}
		signals.Actuators = append(signals.Actuators, addIdealLoads(variant, name, fmt.Sprint("hvacbridge ", i+1, " "))...)
		signals.Constants = append(signals.Constants, engine.Point{Name: "Zone Air Volume", Key: name})
		for _, variable := range sizingVariables {
			signals.Variables = append(signals.Variables, engine.Point{Name: variable, Key: name})
		}
	}
	run, err := m.simulate(ctx, variant, weather, sizingStep, signals, weeks...)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, run.Close()) }()
	found, setpoints := make([]peaks, len(config.Zones)), make([]float64, len(signals.Actuators))
	for run.Phase() != engine.Ended {
		now, counts := run.Time(weeks[0].Start.Year()), run.Phase() == engine.Running
		for i, zone := range config.Zones {
			band := zone.Outlook(now).Now
			within := min(inset, (band.Max-band.Min)/4)
			setpoints[2*i], setpoints[2*i+1] = band.Min+within, band.Max-within
		}
		if err := run.Step(ctx, setpoints); err != nil {
			return nil, err
		}
		for i, zone := range config.Zones {
			found[i].volume = run.Constants[i]
			if counts {
				found[i].add(zone, config.OutdoorCO2, setpoints[2*i], run.Values()[i*len(sizingVariables):])
			}
		}
	}
	return found, nil
}

func (p *peaks) add(zone sim.Zone, outdoorCO2, heatingSetpoint float64, values []float64) {
	// Supply air that is hardly colder than the zone would ask for flows without bound.
	const leastCoolingK, leastCO2Room = 3, 100
	temp, heating, cooling, co2 := values[0], values[1], values[2], values[3]
	p.cooling = max(p.cooling, cooling/(sim.AirSpecificHeat*max(temp-zone.SupplyTemp, leastCoolingK)))
	if !zone.NoCO2 {
		fresh := usualDensity * co2 * 1e6 / max(zone.Comfort.MaxCO2-outdoorCO2, leastCO2Room)
		p.fresh = max(p.fresh, fresh)
		heating += fresh * sim.AirSpecificHeat * max(0, heatingSetpoint-zone.SupplyTemp)
	}
	p.heating = max(p.heating, heating)
}

// addIdealLoads gives a zone an ideal system, and returns the actuators of its two set points.
func addIdealLoads(variant epjson.Model, zone, prefix string) (setpoints []engine.Point) {
	for name, value := range map[string]int{"heating": 20, "cooling": 25, "type": dualSetpoint} {
		variant.Add("Schedule:Constant", prefix+name, epjson.Object{"hourly_value": value})
	}
	variant.Add("ThermostatSetpoint:DualSetpoint", prefix+"band", epjson.Object{
		"heating_setpoint_temperature_schedule_name": prefix + "heating",
		"cooling_setpoint_temperature_schedule_name": prefix + "cooling",
	})
	variant.Add("ZoneControl:Thermostat", prefix+"thermostat", epjson.Object{
		"zone_or_zonelist_name": zone, "control_type_schedule_name": prefix + "type",
		"control_1_object_type": "ThermostatSetpoint:DualSetpoint", "control_1_name": prefix + "band",
	})
	variant.Add("ZoneHVAC:IdealLoadsAirSystem", prefix+"system", epjson.Object{
		"zone_supply_air_node_name": prefix + "inlet", "dehumidification_control_type": "None",
		"maximum_heating_supply_air_temperature": 90, "minimum_cooling_supply_air_temperature": -20,
	})
	variant.Add("ZoneHVAC:EquipmentList", prefix+"equipment", epjson.Object{"equipment": []epjson.Object{{
		"zone_equipment_object_type": "ZoneHVAC:IdealLoadsAirSystem", "zone_equipment_name": prefix + "system",
		"zone_equipment_cooling_sequence": 1, "zone_equipment_heating_or_no_load_sequence": 1,
	}}})
	variant.Add("ZoneHVAC:EquipmentConnections", prefix+"connections", epjson.Object{
		"zone_name": zone, "zone_conditioning_equipment_list_name": prefix + "equipment",
		"zone_air_node_name":                   prefix + "air",
		"zone_air_inlet_node_or_nodelist_name": prefix + "inlet", "zone_return_air_node_or_nodelist_name": prefix + "return",
	})
	for _, name := range []string{"heating", "cooling"} {
		setpoints = append(setpoints, engine.Point{
			Component: "Schedule:Constant", Name: "Schedule Value", Key: prefix + name,
		})
	}
	return setpoints
}
