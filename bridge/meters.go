package bridge

import (
	"fmt"
	"math"
	"slices"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Equipment turns what the zones were given into electricity.
type Equipment struct {
	// These are W of heat for each W of electricity.
	CoolingCOP, HeatingCOP float64
	// FanPower is in W for each kg/s of supply air.
	FanPower float64
	// Running is the W that a heat pump takes while any heater or cooler runs, at any load.
	Running float64
	// The COPs rise by the share PerK for each K that the outdoor air is milder than where they are rated. Those of
	// the heaters and coolers fall with their load, by the share FullLoadLoss at the most.
	PerK, FullLoadLoss float64
}

// inWeather returns the COPs at an outdoor temperature, which may be NaN. They are rated as in EN 14511.
func (e *Equipment) inWeather(outdoor float64) (heating, cooling float64) {
	if e.PerK == 0 || !num.Finite(outdoor) {
		return e.HeatingCOP, e.CoolingCOP
	}
	const ratedHeating, ratedCooling, furthest = 7, 35, 30
	factor := func(milder float64) float64 { return math.Pow(1+e.PerK, num.Clamp(milder, -furthest, furthest/2)) }
	return e.HeatingCOP * factor(outdoor-ratedHeating), e.CoolingCOP * factor(ratedCooling-outdoor)
}

// loadLosses returns what a heat pump takes for running and for its load, beyond what its COP gives.
func (e *Equipment) loadLosses(step *Step, zones []sim.Zone, actuator sim.Actuator, cop float64) float64 {
	var load, largest float64
	for i := range zones {
		load, largest = load+step.Delivered(actuator, i), largest+zones[i].Limit(actuator)
	}
	if !(load > 0) {
		return 0
	}
	return e.Running + load/cop*(1/(1-e.FullLoadLoss*load/max(largest, load))-1)
}

// Loads returns the heating and the cooling that a zone was given during the step, in W. Supply air counts by
// how far it lies from the zone's temperature, unless that is NaN.
func (s *Step) Loads(index int, zone *sim.Zone, temp float64) (heating, cooling float64) {
	heating, cooling = s.Delivered(sim.Heater, index), s.Delivered(sim.Cooler, index)
	if !num.Finite(temp) {
		return heating, cooling
	}
	byAir := s.Delivered(sim.Fan, index) * sim.AirSpecificHeat * (temp - zone.SupplyTemp)
	return heating + max(0, -byAir), cooling + max(0, byAir)
}

// meter takes the meters of the step that an observation ends. They are rounded as in the trace, so that
// this gives the same scores.
func (s *simulation) meter(end *sim.Observation) error {
	const perWatt, perKgS = 10, 1e5
	given, used := &end.Meters, &s.step.Used
	for _, list := range [...][]float64{given.Flows, given.Heat, given.Cool, given.Discomfort} {
		if list != nil && len(list) != len(s.Zones) {
			return fmt.Errorf("the plant's meters do not have one entry for each of %d zones", len(s.Zones))
		}
	}
	valid := s.parts.Meters.Valid
	list := func(buffer, values []float64, id signal.ID, perUnit float64) []float64 {
		buffer = num.CopyInto(buffer, values)
		for i, value := range buffer {
			buffer[i] = rounded(valid(id, value), perUnit)
		}
		return buffer
	}
	used.Flows = list(used.Flows, given.Flows, signal.DeliveredFlow, perKgS)
	used.Heat, used.Cool = list(used.Heat, given.Heat, signal.DeliveredHeat, perWatt),
		list(used.Cool, given.Cool, signal.DeliveredCool, perWatt)
	used.Discomfort = list(used.Discomfort, given.Discomfort, signal.Discomfort, perKgS)
	if used.Electric, used.Fuel = nil, nil; given.Fuel != nil {
		s.fuel, used.Fuel = rounded(valid(signal.Fuel, *given.Fuel), perWatt), &s.fuel
	}
	s.step.Estimated = s.Equipment.estimates(*given, s.parts.Output.GivesAmounts())
	if given.Electric != nil {
		s.electric, used.Electric = rounded(valid(signal.Electric, *given.Electric), perWatt), &s.electric
	} else if s.step.Estimated {
		s.electric, used.Electric = rounded(s.estimateElectricity(), perWatt), &s.electric
	}
	return nil
}

// estimates reports whether the figures stand in for a meter. They need amounts, from the commands or from meters.
func (e *Equipment) estimates(meters sim.Meters, commandedAmounts bool) bool {
	return e != nil && meters.Electric == nil &&
		(commandedAmounts || meters.Flows != nil || meters.Heat != nil || meters.Cool != nil)
}

func (s *simulation) estimateElectricity() (watts float64) {
	step, figures := &s.step, s.Equipment
	reads := func(value float64) bool { return !math.IsNaN(value) }
	if used := &step.Used; !s.parts.Meters.Any && !s.parts.Output.GivesAmounts() &&
		!slices.ContainsFunc(used.Heat, reads) && !slices.ContainsFunc(used.Cool, reads) && !slices.ContainsFunc(used.Flows, reads) {
		return math.NaN()
	}
	heatingCOP, coolingCOP := figures.inWeather(rounded(step.Start.OutdoorTemp, 100))
	for i := range step.Start.Measured {
		temp := step.Readings[i].Temp
		if step.Start.Actual != nil {
			temp = rounded(step.Start.Actual[i].Temp, 1e4)
		} else if step.Faulty[i] {
			temp = math.NaN()
		}
		heating, cooling := step.Loads(i, &s.Zones[i], temp)
		watts += cooling/coolingCOP + step.Delivered(sim.Fan, i)*figures.FanPower
		// A plant that meters fuel heats with it.
		if step.Used.Fuel == nil {
			watts += heating / heatingCOP
		}
	}
	if figures.Running > 0 || figures.FullLoadLoss > 0 {
		if watts += figures.loadLosses(step, s.Zones, sim.Cooler, coolingCOP); step.Used.Fuel == nil {
			watts += figures.loadLosses(step, s.Zones, sim.Heater, heatingCOP)
		}
	}
	return watts
}

// rounded gives NaN for a meter that has failed.
func rounded(value, perUnit float64) float64 {
	if !num.Finite(value * perUnit) {
		return math.NaN()
	}
	return math.Round(value*perUnit) / perUnit
}
