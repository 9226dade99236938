package energyplus

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/engine"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
)

// extras holds the signals beside those of the zones: the HVAC's meters, and those that the user has named.
type extras struct {
	// These are where each kind starts among the variables, and where the user's start among the actuators.
	electricFrom, fuelFrom, observedFrom, actedFrom int
	observed                                        []sim.Named
	acted                                           []string
	// keys holds the scenario's key for each signal of the user's.
	keys map[engine.Point]string

	// hasElectric and hasFuel tell which the model meters.
	hasElectric, hasFuel bool
	electric, fuel       float64
	// districtCooling is the place of that meter, or -1 once it has been told of. cools tells that it has read.
	districtCooling int
	cools           bool
}

// Electricity:HVAC would leave out chillers, pumps and towers, and a fuel's Plant meter would take in hot water.
var (
	electricUses = strings.Fields("Heating Cooling Fans Pumps HeatRejection Humidifier HeatRecovery")
	fuelUses     = strings.Fields("Heating Cooling Humidifier")
	fuels        = strings.Fields(`NaturalGas Propane FuelOilNo1 FuelOilNo2 Diesel Gasoline Coal OtherFuel1 OtherFuel2
		DistrictHeating DistrictHeatingWater DistrictHeatingSteam DistrictCooling`)
)

func (x *extras) add(ctx context.Context, c *Config, m *model, variant epjson.Model, signals *engine.Signals) error {
	*x = extras{keys: map[engine.Point]string{}}
	meters := func(uses, resources []string) (from int) {
		from = len(signals.Variables)
		for i := 0; i < len(uses)*len(resources) && c.extent() == whole; i++ {
			name := uses[i%len(uses)] + ":" + resources[i/len(uses)]
			signals.Variables = append(signals.Variables, engine.Point{Name: name, Meter: true, Optional: true})
		}
		return from
	}
	if c.WholeMeter {
		x.electricFrom = meters([]string{"ElectricityPurchased"}, []string{"Facility"})
	} else {
		x.electricFrom = meters(electricUses, []string{"Electricity"})
	}
	x.fuelFrom = meters(fuelUses, fuels)
	x.districtCooling = slices.IndexFunc(signals.Variables, func(p engine.Point) bool { return p.Name == "Cooling:DistrictCooling" })
	x.observedFrom, x.actedFrom = len(signals.Variables), len(signals.Actuators)
	for _, name := range slices.Sorted(maps.Keys(c.Observe)) {
		point, err := observedPoint(variant, "energyplus.observe."+name, c.Observe[name])
		if err != nil {
			return err
		}
		x.observed, x.keys[point] = append(x.observed, sim.Named{Name: name}), "energyplus.observe."+name
		signals.Variables = append(signals.Variables, point)
	}
	for _, name := range slices.Sorted(maps.Keys(c.Act)) {
		key, parts := "energyplus.act."+name, partsOf(c.Act[name])
		if len(parts) != 3 {
			return fault.Input(settings.Errorf(key, `want 3 parts with commas between, such as "Schedule:Constant, Schedule Value, NAME"`))
		}
		point := engine.Point{Component: parts[0], Name: parts[1], Key: parts[2]}
		if slices.ContainsFunc(signals.Actuators, func(p engine.Point) bool { return strings.EqualFold(p.String(), point.String()) }) {
			return fault.Input(settings.Errorf(key, "%q is set already; keep one", point))
		}
		x.acted, x.keys[point], signals.Actuators = append(x.acted, name), key, append(signals.Actuators, point)
	}
	if len(x.keys) > 0 {
		signals.WantCatalog = true
		variant.Amend("Output:VariableDictionary", epjson.Object{"key_field": "regular"})
	}
	if c.extent() == whole {
		m.warn(ctx, m.contested(signals.Actuators[x.actedFrom:])...)
	}
	return nil
}

func partsOf(text string) (parts []string) {
	for part := range strings.SplitSeq(text, ",") {
		if part = strings.TrimSpace(part); part == "" {
			return nil
		}
		parts = append(parts, part)
	}
	return parts
}

// observedPoint adds to the variant what EnergyPlus needs to tell the point.
func observedPoint(variant epjson.Model, key, text string) (engine.Point, error) {
	switch parts := partsOf(text); {
	case len(parts) == 2:
		askForEveryKey(variant, parts[0])
		return engine.Point{Name: parts[0], Key: parts[1]}, nil
	case len(parts) != 1:
		return engine.Point{}, fault.Input(settings.Errorf(key,
			`want a variable as "System Node Temperature, NODE", or a meter as "Fans:Electricity"`))
	case strings.EqualFold(parts[0], "Electricity:Facility"):
		// EnergyPlus gives no handle for its first meter.
		const twin = "hvacbridge Electricity:Facility"
		variant.Add("Meter:Custom", twin, epjson.Object{
			"resource_type": "Generic", "variable_details": []epjson.Object{{"output_variable_or_meter_name": parts[0]}},
		})
		return engine.Point{Name: twin, Meter: true}, nil
	default:
		return engine.Point{Name: parts[0], Meter: true}, nil
	}
}

// askForEveryKey lets an error list the right keys of a variable.
func askForEveryKey(variant epjson.Model, variable string) {
	variant.Add("Output:Variable", "hvacbridge "+variable, epjson.Object{
		"key_value": "*", "variable_name": variable, "reporting_frequency": "RunPeriod",
	})
}

// begin is as that of an [hvac].
func (x *extras) begin(run *engine.Run, err error) error {
	if missing, ok := errors.AsType[*engine.MissingError](err); ok && x.keys[missing.Point] != "" {
		return fault.Input(settings.Errorf(x.keys[missing.Point], "%v", missing))
	} else if err != nil {
		return err
	}
	anyOf := func(from, to int) bool {
		for place := from; place < to; place++ {
			if !slices.Contains(run.Absent, place) {
				return true
			}
		}
		return false
	}
	// A model that meters fuel alone takes no electricity, and needs no estimate of it.
	x.hasFuel = anyOf(x.fuelFrom, x.observedFrom)
	x.hasElectric = x.hasFuel || anyOf(x.electricFrom, x.fuelFrom)
	return nil
}

func (x *extras) apply(act []sim.Named, settings []float64) {
	for i, name := range x.acted {
		settings[x.actedFrom+i] = math.NaN()
		for _, named := range act {
			if named.Name == name {
				settings[x.actedFrom+i] = named.Value
			}
		}
	}
}

func (x *extras) sense(values []float64, into *sim.Observation) {
	x.electric, x.fuel = floats.Sum(values[x.electricFrom:x.fuelFrom]), floats.Sum(values[x.fuelFrom:x.observedFrom])
	x.cools = x.districtCooling >= 0 && values[x.districtCooling] > 0
	if x.hasElectric {
		into.Meters.Electric = &x.electric
	}
	if x.hasFuel {
		into.Meters.Fuel = &x.fuel
	}
	for i := range x.observed {
		x.observed[i].Value = values[x.observedFrom+i]
	}
	into.Observed = x.observed
}

func (x *extras) warnOfCooling(ctx context.Context, m *model) {
	if x.cools {
		x.districtCooling = -1
		m.warn(ctx, "it takes district cooling, as ideal loads do; that counts as fuel in fuel_kwh, and is priced by tariff.fuel_per_kwh")
	}
}
