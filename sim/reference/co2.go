package reference

import "math"

// carbonBalance is a room's CO2 equation for one time step, in ppm and kg/s of air.
type carbonBalance struct {
	mean       float64 // over the time step: the solution
	source     float64
	resistance float64
	endWeight  float64
}

// advanceCO2 moves every room's CO2 one time step on. As much air leaves a room for
// the return duct as is supplied to it.
func (h *House) advanceCO2() {
	const ppmKgPerLitre = 1e6 * airDensity / 1000
	outdoor, fresh := h.building.OutdoorCO2, h.building.OutdoorAirShare
	totalFlow := 0.0
	for i := range h.rooms {
		r := &h.rooms[i]
		b := &r.carbon
		leaving := r.flow + r.leakage + r.exchange
		b.endWeight = endWeight(leaving * h.dt / r.airMass)
		storage := r.airMass / (h.dt * b.endWeight)
		b.source = storage*r.co2 + (fresh*r.flow+r.leakage)*outdoor + r.people*r.PersonCO2*ppmKgPerLitre
		b.resistance = 1 / (storage + leaving)
		b.mean = r.co2
		totalFlow += r.flow
	}
	for range maxSweeps {
		if h.sweepCO2(totalFlow) {
			break
		}
	}
	for i := range h.rooms {
		r := &h.rooms[i]
		r.co2 += (r.carbon.mean - r.co2) / r.carbon.endWeight
	}
}

// sweepCO2 solves each room with the others held, and reports whether all stayed put.
func (h *House) sweepCO2(totalFlow float64) bool {
	const trickle = 1e-12 // kg/s; dividing by less could overflow
	recirculated := 0.0
	if share := 1 - h.building.OutdoorAirShare; share > 0 && totalFlow > trickle {
		for i := range h.rooms {
			recirculated += h.rooms[i].flow * h.rooms[i].carbon.mean
		}
		recirculated *= share / totalFlow
	}
	settled := true
	for i := range h.rooms {
		r := &h.rooms[i]
		source := r.carbon.source + r.flow*recirculated
		for _, d := range r.doors {
			source += d.airExchange * d.neighbour.carbon.mean
		}
		mean := source * r.carbon.resistance
		settled = settled && math.Abs(mean-r.carbon.mean) < co2Tolerance
		r.carbon.mean = mean
	}
	return settled
}
