package pretrain

import (
	"slices"

	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

// The shares of the episodes that differ from the generated buildings in each way.
const setbackShare, slabShare, masslessShare, crowdedShare, coldStartShare = 0.2, 0.1, 0.06, 0.12, 0.1

// vary gives some buildings what the generator leaves out.
func vary(s *scenarios.Scenario, random *rng.Rand) {
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	everyZone := func(amount float64, set func(*scenarios.Zone, float64)) {
		for i := range s.Zones {
			set(&s.Zones[i], amount)
		}
	}
	if random.Float64() < setbackShare {
		everyZone(between(2, 6), func(zone *scenarios.Zone, kelvin float64) { zone.SetbackK = kelvin })
	}
	switch kind := random.Float64(); {
	case kind < slabShare:
		everyZone(between(7200, 12600), func(zone *scenarios.Zone, lag float64) { zone.EmitterLagS = lag })
	case kind < slabShare+masslessShare:
		everyZone(between(5, 40), func(zone *scenarios.Zone, factor float64) {
			zone.CapacityFactor, zone.EmitterLagS = factor, 0
		})
		dropMass(s)
	case kind < slabShare+masslessShare+crowdedShare:
		everyZone(between(2, 8), func(zone *scenarios.Zone, times float64) { crowd(s, zone, times) })
	}
	if random.Float64() < coldStartShare {
		s.Run.WarmupDays, s.Run.Days = 1, s.Run.Days/2+1
	}
}

// dropMass leaves all mass in the air, as in a simulator's one-node room.
func dropMass(s *scenarios.Scenario) {
	for name, construction := range s.Constructions {
		construction.Layers = slices.Clone(construction.Layers)
		for i := range construction.Layers {
			construction.Layers[i].DensityKgM3 = 0
		}
		s.Constructions[name] = construction
	}
}

// crowd makes a ventilated room a classroom or a hall, with the air and the quick heater for it.
func crowd(s *scenarios.Scenario, zone *scenarios.Zone, times float64) {
	if zone.MaxFlowKgS == 0 {
		return
	}
	zone.MaxHeatW += zone.MaxFlowKgS * (times - 1) * sim.AirSpecificHeat * (zone.MaxTempC - s.Supply.TempC)
	zone.PersonCO2LS, zone.MaxFlowKgS, zone.EmitterLagS = times*zone.PersonCO2LS, times*zone.MaxFlowKgS, 0
}
