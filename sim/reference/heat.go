package reference

import (
	"math"

	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/weather"
)

// heatBalance is a room's two equations for one time step, with its faces
// eliminated: one for the air and one for the mean radiant node.
type heatBalance struct {
	// air is the air's mean over the time step. With radiant, it is the solution.
	air, radiant float64
	// The inverse of the equations' symmetric matrix, and their right-hand sides.
	airAir, airRadiant, radiantRadiant float64
	airSource, radiantSource           float64
	endWeight                          float64
}

const (
	// The rooms are solved in turn until none moves by more than this.
	tempTolerance = 1e-6 // K
	co2Tolerance  = 1e-4 // ppm
	maxSweeps     = 500
)

// endWeight returns θ such that a quantity that relaxes exponentially for some time
// constants has the mean (1−θ)·start + θ·end. Balancing flows on that mean
// conserves heat and CO2, and is exact for a lone room at any time step.
func endWeight(timeConstants float64) float64 {
	if x := timeConstants; x < 1 {
		return 0.5 + x*(1.0/12-x*x*(1.0/720-x*x*(1.0/30240-x*x/1209600)))
	}
	return 1/(1-math.Exp(-timeConstants)) - 1/timeConstants
}

// advanceHeat moves all temperatures one time step on. Surface coefficients come
// from the step's start; everything else is implicit.
func (h *House) advanceHeat(outdoors *weather.Conditions) {
	h.admitSunlight(outdoors)
	for i := range h.rooms {
		h.rooms[i].exposeFaces()
	}
	if outdoors.WindSpeed != h.windSpeed {
		h.windSpeed, h.windConvection = outdoors.WindSpeed, windConvection(outdoors.WindSpeed)
	}
	for i := range h.envelopes {
		h.eliminate(&h.envelopes[i], outdoors)
	}
	for i := range h.partitions {
		h.partitions[i].eliminate()
	}
	for i := range h.rooms {
		h.balanceHeat(&h.rooms[i], outdoors.DryBulb)
	}
	for range maxSweeps {
		settled := true
		for i := range h.rooms {
			settled = h.rooms[i].solveHeat() && settled
		}
		if settled {
			break
		}
	}
	h.commitHeat()
}

func (h *House) admitSunlight(outdoors *weather.Conditions) {
	for i, plane := range h.planes {
		h.sunlight[i] = outdoors.On(plane, h.building.GroundAlbedo)
	}
	for i := range h.rooms {
		h.rooms[i].beamIn, h.rooms[i].diffuseIn = 0, 0
	}
	for i := range h.envelopes {
		e := &h.envelopes[i]
		light := &h.sunlight[e.plane]
		if e.glass == nil || outdoors.Sun.Up <= 0 {
			e.absorbed = optics{outerFace: e.outerAbsorptance * (light.Beam + light.Diffuse)}
			continue
		}
		beam, diffuse := e.glass.under(light.Beam, light.CosIncidence, light.Diffuse)
		e.room.beamIn += e.area * beam.transmitted
		e.room.diffuseIn += e.area * diffuse.transmitted
		e.absorbed = beam.plus(diffuse, 1)
	}
}

func (r *room) exposeFaces() {
	black := blackRadiation(r.heat.radiant, r.heat.radiant)
	for _, f := range r.faces {
		f.convection = f.buoyancy.coefficient(f.temp - r.temp)
		f.radiation = black * f.radiantFactor
		f.sunlight = f.beamShare*r.beamIn + f.diffuseShare*r.diffuseIn
	}
}

// outerFilm returns the heat that reaches the outer face as source − coefficient·T, in W/m².
func (h *House) outerFilm(e *envelope, outdoors *weather.Conditions) (coefficient, source float64) {
	if e.boundary == Adiabatic {
		return 0, 0
	}
	natural := e.outerBuoyancy.coefficient(e.outerTemp - outdoors.DryBulb)
	surroundings := e.emissivity * blackRadiation(e.outerTemp, outdoors.DryBulb)
	if e.boundary == Sheltered {
		return natural + surroundings, (natural + surroundings) * outdoors.DryBulb
	}
	convection := natural + e.roughness*(math.Sqrt(natural*natural+h.windConvection*h.windConvection)-natural)
	toAir := convection + (1-e.skyView)*surroundings
	toSky := e.skyView * e.emissivity * blackRadiation(e.outerTemp, outdoors.SkyTemp)
	return toAir + toSky, toAir*outdoors.DryBulb + toSky*outdoors.SkyTemp + e.absorbed.outerFace
}

// eliminate expresses both faces of an envelope through its room's drive.
func (h *House) eliminate(e *envelope, outdoors *weather.Conditions) {
	var port twoPort
	if e.glass != nil {
		conductance := e.glass.conductance(e.outerTemp, e.temp)
		port = twoPort{conductance, conductance, conductance}
	} else {
		port = e.mesh.twoPort
	}
	if e.boundary == Ground {
		e.outerBase, e.outerGain = h.building.GroundTemp, 0
	} else {
		coefficient, source := h.outerFilm(e, outdoors)
		resistance := 1 / (port.outer + coefficient)
		e.outerBase, e.outerGain = (e.outerHistory+source)*resistance, port.across*resistance
	}
	e.gain = 1 / (port.inner - port.across*e.outerGain + e.convection + e.radiation)
	e.base = (e.innerHistory + port.across*e.outerBase + e.sunlight + e.absorbed.innerFace) * e.gain
}

// eliminate expresses both sides through the drives of both rooms.
func (p *partition) eliminate() {
	inner, outer := &p.sides[0], &p.sides[1]
	innerTotal := p.mesh.inner + inner.convection + inner.radiation
	outerTotal := p.mesh.outer + outer.convection + outer.radiation
	scale := 1 / (innerTotal*outerTotal - p.mesh.across*p.mesh.across)
	inner.gain, outer.gain, p.coupling = outerTotal*scale, innerTotal*scale, p.mesh.across*scale
	innerSource, outerSource := p.innerHistory+inner.sunlight, p.outerHistory+outer.sunlight
	inner.base = inner.gain*innerSource + p.coupling*outerSource
	outer.base = outer.gain*outerSource + p.coupling*innerSource
}

func (h *House) balanceHeat(r *room, outdoorTemp float64) {
	gains := r.BaseGain + r.people*r.PersonGain
	airAir := sim.AirSpecificHeat * (r.flow + r.leakage + r.exchange)
	airSource := sim.AirSpecificHeat*(r.flow*h.building.SupplyTemp+r.leakage*outdoorTemp) + (1-r.RadiantShare)*gains
	radiantSource := r.RadiantShare * gains
	emitted := r.emitter.advance(r.EmitterLag, h.dt)
	airSource += (1 - r.EmitterRadiantShare) * emitted
	radiantSource += r.EmitterRadiantShare * emitted
	var airRadiant, radiantRadiant float64
	for _, f := range r.faces {
		convection, radiation := f.area*f.convection, f.area*f.radiation
		airAir += convection * (1 - f.gain*f.convection)
		airRadiant -= convection * f.gain * f.radiation
		radiantRadiant += radiation * (1 - f.gain*f.radiation)
		airSource += convection * f.base
		radiantSource += radiation * f.base
	}
	b := &r.heat
	storage := r.CapacityFactor * r.airMass * sim.AirSpecificHeat / h.dt
	b.endWeight = endWeight(airAir / storage)
	storage /= b.endWeight
	airAir += storage
	b.airSource, b.radiantSource = airSource+storage*r.temp, radiantSource
	scale := 1 / (airAir*radiantRadiant - airRadiant*airRadiant)
	b.airAir, b.airRadiant, b.radiantRadiant = radiantRadiant*scale, -airRadiant*scale, airAir*scale
}

// solveHeat solves the room with its neighbours held, and reports whether it stayed put.
func (r *room) solveHeat() bool {
	b := &r.heat
	airSource, radiantSource := b.airSource, b.radiantSource
	for _, d := range r.doors {
		warming := d.near.area * d.coupling * d.far.drive(d.neighbour)
		airSource += d.near.convection*warming + sim.AirSpecificHeat*d.airExchange*d.neighbour.heat.air
		radiantSource += d.near.radiation * warming
	}
	air := b.airAir*airSource + b.airRadiant*radiantSource
	radiant := b.airRadiant*airSource + b.radiantRadiant*radiantSource
	moved := math.Abs(air-b.air) + math.Abs(radiant-b.radiant)
	b.air, b.radiant = air, radiant
	return moved < tempTolerance || len(r.doors) == 0
}

func (h *House) commitHeat() {
	for i := range h.envelopes {
		e := &h.envelopes[i]
		e.temp = e.base + e.gain*e.drive(e.room)
		e.outerTemp = e.outerBase + e.outerGain*e.temp
		if e.glass == nil {
			e.outerHistory, e.innerHistory = e.mesh.advance(e.temps, e.outerTemp, e.temp)
		}
	}
	for i := range h.partitions {
		p := &h.partitions[i]
		inner, outer := &p.sides[0], &p.sides[1]
		innerDrive, outerDrive := inner.drive(p.rooms[0]), outer.drive(p.rooms[1])
		inner.temp = inner.base + inner.gain*innerDrive + p.coupling*outerDrive
		outer.temp = outer.base + outer.gain*outerDrive + p.coupling*innerDrive
		p.outerHistory, p.innerHistory = p.mesh.advance(p.temps, outer.temp, inner.temp)
	}
	for i := range h.rooms {
		r := &h.rooms[i]
		r.temp += (r.heat.air - r.temp) / r.heat.endWeight
	}
}

// settle starts every room at its initial temperature, and every wall on its
// steady profile from there to the outdoor mean.
func (h *House) settle(outdoorMean float64) {
	for i := range h.rooms {
		r := &h.rooms[i]
		r.temp, r.co2, r.flow, r.emitter = r.InitialTemp, h.building.OutdoorCO2, 0, emitter{}
		r.heat = heatBalance{air: r.temp, radiant: r.temp}
		for _, f := range r.faces {
			f.temp = r.temp
		}
	}
	for i := range h.envelopes {
		e := &h.envelopes[i]
		switch e.boundary {
		case Ground:
			e.outerTemp = h.building.GroundTemp
		case Adiabatic:
			e.outerTemp = e.temp
		default:
			e.outerTemp = outdoorMean
		}
		if e.glass == nil {
			e.outerHistory, e.innerHistory = e.mesh.settle(e.temps, e.outerTemp, e.temp)
		}
	}
	for i := range h.partitions {
		p := &h.partitions[i]
		p.outerHistory, p.innerHistory = p.mesh.settle(p.temps, p.sides[1].temp, p.sides[0].temp)
	}
}
