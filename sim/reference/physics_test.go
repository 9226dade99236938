package reference

import (
	"math"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/hvacbridge/hvacbridge/sim"
)

func TestSlabWarmsAsFourierSays(t *testing.T) {
	slab := concrete
	slab.Thickness = 0.2
	m := newMesh([]Layer{slab}, 60)
	temps := make([]float64, len(m.nodes))
	diffusivity := slab.Conductivity / (slab.Density * slab.SpecificHeat)
	for minute := 1; minute <= 360; minute++ {
		m.advance(temps, 1, 1)
		if minute%60 != 0 {
			continue
		}
		want := 1.0
		for n := 1.0; n < 50; n += 2 {
			wave := n * math.Pi / slab.Thickness
			want -= 4 / (n * math.Pi) * math.Sin(n*math.Pi/2) * math.Exp(-diffusivity*wave*wave*60*float64(minute))
		}
		near(t, "the middle of the slab", temps[len(temps)/2], want, 0.005)
	}
}

func TestGlass(t *testing.T) {
	const tau, rho = 0.834, 0.075
	normal := newGlass(doublePane).byCosIncidence[incidenceSteps]
	near(t, "two panes' transmittance", normal.transmitted, tau*tau/(1-rho*rho), 1e-9)
	near(t, "the inner pane's absorptance", normal.innerFace, (1-tau-rho)*tau/(1-rho*rho), 1e-9)

	// Glass that absorbs nothing passes all of one polarisation at Brewster's angle.
	const index = 1.5
	square := func(x float64) float64 { return x * x }
	face := square((index - 1) / (index + 1))
	lossless := &Glazing{Panes: 1, Transmittance: (1 - face) / (1 + face), Reflectance: 2 * face / (1 + face)}
	across := square((index*index - 1) / (index*index + 1))
	near(t, "the transmittance at Brewster's angle",
		lossless.panesAt(math.Cos(math.Atan(index))).transmitted, (1+(1-across)/(1+across))/2, 1e-9)

	for _, rating := range []*Glazing{rated, {UValue: 5.7, SHGC: 0.86}, {UValue: 0.6, SHGC: 0.5}} {
		g := newGlass(rating)
		u := 1 / (ratedOuterFilm + 1/g.conductance(0, 20) + ratedInnerFilm)
		beam, _ := g.under(1, 1, 0)
		near(t, "the U-value", u, rating.UValue, 1e-9)
		near(t, "the SHGC", beam.transmitted+beam.innerFace*(1-u*ratedInnerFilm), rating.SHGC, 1e-9)
	}
}

func TestParallelPlatesExchangeAsGreyBodies(t *testing.T) {
	r := room{faces: []*face{{area: 10, emissivity: 0.9}, {area: 10, emissivity: 0.5}}}
	r.shareRadiation()
	near(t, "the exchange factor", 1/(1/r.faces[0].radiantFactor+1/r.faces[1].radiantFactor), 1/(1/0.9+1/0.5-1), 1e-9)
}

func TestCubeRootTable(t *testing.T) {
	for x := 0.2; x < 60; x *= 1.07 {
		near(t, "the cube root", cubeRoot(x)/math.Cbrt(x), 1, 0.003)
	}
}

func randomBuilding(t *rapid.T) Building {
	between := func(name string, low, high float64) float64 { return rapid.Float64Range(low, high).Draw(t, name) }
	construction := func() *Construction {
		c := &Construction{
			OuterAbsorptance: between("outer", 0, 1), InnerAbsorptance: between("inner", 0.1, 1),
			Emissivity: between("emissivity", 0.05, 1),
		}
		for range rapid.IntRange(1, 3).Draw(t, "layers") {
			c.Layers = append(c.Layers, Layer{
				between("thickness", 0.002, 0.3), between("conductivity", 0.03, 50), between("density", 0, 3000), 1000,
			})
		}
		return c
	}
	building := terrace(rapid.IntRange(1, 4).Draw(t, "zones"))
	building.OutdoorAirShare = between("outdoor air", 0, 1)
	for i := range building.Zones {
		zone := &building.Zones[i]
		zone.Volume, zone.CapacityFactor, zone.RadiantShare = between("volume", 20, 2000), between("factor", 1, 10),
			between("radiant", 0, 1)
		zone.Windows[0].Glazing = doublePane
		zone.MaxHeat, zone.MaxCool, zone.EmitterRadiantShare = 3000, 3000, between("emitter's share", 0, 1)
		zone.EmitterLag = rapid.SampledFrom([]float64{0, 100, 1200, 10800}).Draw(t, "lag")
		zone.Surfaces[2] = Surface{
			between("area", 1, 50), between("tilt", 0, 180), between("azimuth", 0, 360),
			Boundary(rapid.IntRange(0, 3).Draw(t, "boundary")), construction(),
		}
	}
	for i := range building.Partitions {
		p := &building.Partitions[i]
		p.Construction, p.AirExchange, p.Tilt = construction(), between("exchange", 0, 0.5), between("slope", 0, 180)
	}
	return building
}

// stock returns the heat in J and the CO2 in ppm·kg that the house holds.
func (h *House) stock() (heat, co2 float64) {
	add := func(s sheet, area float64) {
		for i, temp := range s.temps {
			heat += area * s.mesh.nodes[i].storage * h.dt * temp
		}
	}
	for _, e := range h.envelopes {
		add(e.sheet, e.area)
	}
	for _, p := range h.partitions {
		add(p.sheet, p.sides[0].area)
	}
	for _, r := range h.rooms {
		heat, co2 = heat+r.CapacityFactor*r.airMass*sim.AirSpecificHeat*r.temp+r.EmitterLag*r.emitter.output,
			co2+r.airMass*r.co2
	}
	return heat, co2
}

// stepAndCount makes a step and returns what crossed the building's boundary.
func (h *House) stepAndCount(t *rapid.T, command sim.Command) (heat, co2 float64) {
	flows := command.Flows
	outdoors := h.episode.Weather.At(h.now.Add(h.step / 2))
	h.admitSunlight(&outdoors)
	films := make([][2]float64, len(h.envelopes))
	for i := range h.envelopes {
		films[i][0], films[i][1] = h.outerFilm(&h.envelopes[i], &outdoors)
	}
	for _, r := range h.rooms {
		heat, co2 = heat+r.BaseGain+r.people*r.PersonGain+r.beamIn+r.diffuseIn, co2+r.people*r.PersonCO2*1000*airDensity
	}
	if _, err := h.Step(t.Context(), command); err != nil {
		t.Fatal(err)
	}
	for i, e := range h.envelopes {
		if e.boundary == Ground {
			heat += e.area * e.mesh.nodes[0].link * (e.temps[0] - e.temps[1])
		} else {
			heat += e.area * (films[i][1] - films[i][0]*e.outerTemp + e.absorbed.innerFace)
		}
		heat -= e.area * e.sunlight / e.absorptance * e.escape
	}
	for i, r := range h.rooms {
		heat += sim.AirSpecificHeat * (flows[i]*(h.building.SupplyTemp-r.heat.air) + r.leakage*(outdoors.DryBulb-r.heat.air))
		heat += command.Heat[i] - command.Cool[i]
		co2 += (h.building.OutdoorAirShare*flows[i] + r.leakage) * (h.building.OutdoorCO2 - r.carbon.mean)
	}
	return heat * h.dt, co2 * h.dt
}

func TestHeatAndCO2AreConserved(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		building := randomBuilding(t)
		house := build(t, building, time.Duration(rapid.SampledFrom([]int{120, 300}).Draw(t, "step"))*time.Second, 1, 1)
		if _, err := house.Reset(t.Context()); err != nil {
			t.Fatal(err)
		}
		command, rhythm := sim.NewCommand(len(building.Zones)), rapid.Float64Range(0, 3).Draw(t, "rhythm")
		for step := 0; house.stepsLeft > 0; step++ {
			for i := range command.Flows {
				wave := func(phase int) float64 { return max(0, math.Sin(rhythm*float64(step+5*i+phase))) }
				command.Flows[i], command.Heat[i], command.Cool[i] = 0.35*wave(0), 3000*wave(1), 3000*wave(3)
			}
			heatBefore, co2Before := house.stock()
			heatIn, co2In := house.stepAndCount(t, command)
			heat, co2 := house.stock()
			// A hundredth of a watt, where thousands pass.
			if !(math.Abs(heat-heatBefore-heatIn) < 0.01*house.dt && math.Abs(co2-co2Before-co2In) < 0.001*house.dt) {
				t.Fatalf("step %d: gained %g J of %g, and %g ppm·kg of %g", step, heat-heatBefore, heatIn, co2-co2Before, co2In)
			}
		}
	})
}

func TestAShorterStepChangesLittle(t *testing.T) {
	hourly := func(step time.Duration) (temps []float64) {
		simulate(t, build(t, terrace(2), step, 2, 1), []float64{0.05, 0.2}, func(now sim.Observation) {
			if now.Time.Minute() == 0 && now.Time.Second() == 0 {
				temps = append(temps, now.Actual[0].Temp, now.Actual[1].Temp)
			}
		})
		return temps
	}
	fine := hourly(20 * time.Second)
	for i, temp := range hourly(testStep) {
		near(t, "the temperature at 300 s steps", temp, fine[i], 0.06)
	}
}
