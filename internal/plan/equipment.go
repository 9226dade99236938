package plan

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// The sides of the equipment.
const (
	heating = iota
	cooling
	sides
)

// signs turns a side's load into a power.
var signs = [sides]float64{1, -1}

// The inputs of each side. All can only add to the meter.
const (
	// running is 1 while it runs at any load.
	running = iota
	byLoad
	// byLift is the load times how far the outdoor air lies on the wrong side, in tens of K.
	byLift
	bySquare
	// byWarmth is the load times its mean of the last hours, which has warmed the water.
	byWarmth
	sideInputs
)

// The other inputs of a meter.
const (
	byFlow = sides*sideInputs + iota
	// byAirLoad has one for each side.
	byAirLoad
	_
	atMeterClock
	meterInputs = atMeterClock + clockInputs
)

// delivery is what all zones were given in a step, in kW and kg/s.
type delivery struct {
	loads, airLoads [sides]float64
	flow            float64
}

// meter fits the kW of electricity or of fuel to what was delivered.
type meter struct {
	fit     *regression
	weights [meterInputs]float64
}

// equipment learns what heating and cooling take, and at which load they take least.
type equipment struct {
	electric, fuel meter
	// hasBase tells that the meters also hold what no command explains, so that the clock must stand in for it.
	hasBase bool
	// recent is the mean load of the last hours, and usual that of the last day while it ran.
	recent, usual [sides]float64
	// miss is the mean square of the electricity's error.
	miss float64
}

func newEquipment(hasBase bool) *equipment {
	return &equipment{electric: meter{fit: newRegression(meterInputs)}, fuel: meter{fit: newRegression(meterInputs)},
		hasBase: hasBase}
}

func lift(side int, outdoor float64) float64 { return max(0, signs[side]*(18-outdoor)/10) }

func (e *equipment) observe(now time.Time, hours float64, given *delivery, outdoor float64, used *sim.Meters) {
	var inputs [meterInputs]float64
	for side, load := range given.loads {
		if e.recent[side] += reached(hours, 3) * (load - e.recent[side]); load > 0 {
			copy(inputs[side*sideInputs:], []float64{1, load, load * lift(side, outdoor), load * load, load * e.recent[side]})
			e.usual[side] += reached(hours, 24) * (load - e.usual[side])
		}
		inputs[byAirLoad+side] = given.airLoads[side]
	}
	if inputs[byFlow] = given.flow; e.hasBase {
		clock := clockAt(now)
		copy(inputs[atMeterClock:], clock[:])
	}
	if num.Known(used.Electric) {
		e.miss += reached(hours, 48) * (math.Pow(*used.Electric/1000-floats.Dot(inputs[:], e.electric.weights[:]), 2) - e.miss)
		e.electric.fit.add(inputs[:], *used.Electric/1000, hours)
	}
	if num.Known(used.Fuel) {
		e.fuel.fit.add(inputs[:], *used.Fuel/1000, hours)
	}
}

// refit is called every so many hours. What has never run is taken to have a COP of 3.
func (e *equipment) refit(hours float64) {
	const memory, faint = 60 * 24, 1e-3
	for _, m := range []*meter{&e.electric, &e.fuel} {
		m.fit.fade(1 - hours/memory)
		fit := m.fit.clone()
		for side := 0; side < sides && m == &e.electric; side++ {
			fit.expect(side*sideInputs+byLoad, 1.0/3, faint)
			fit.expect(byAirLoad+side, 1.0/3, faint)
		}
		fit.solve(m.weights[:], atMeterClock)
	}
}

// curve is what a side takes at one time: Running + Linear·load + Square·load², while its load is above 0.
type curve struct{ running, linear, square float64 }

func (e *equipment) curveOf(m *meter, side int, outdoor float64) curve {
	w := m.weights[side*sideInputs:]
	return curve{w[running], w[byLoad] + w[byLift]*lift(side, outdoor) + w[byWarmth]*e.recent[side], w[bySquare]}
}

// plus returns the sum of two curves, the second at a price.
func (c curve) plus(other curve, price float64) curve {
	return curve{c.running + price*other.running, c.linear + price*other.linear, c.square + price*other.square}
}

// perKW returns what each kW takes at a load.
func (c curve) perKW(load float64) float64 { return c.running/load + c.linear + c.square*load }

// best returns the load at which that is least, up to the largest.
func (c curve) best(largest float64) float64 {
	if c.running >= c.square*largest*largest {
		return largest
	}
	return math.Sqrt(c.running / c.square)
}

// perAirKW returns the electricity for each kW that supply air gives, where a kg/s gives so many.
func (e *equipment) perAirKW(side int, perFlow float64) float64 {
	return e.electric.weights[byAirLoad+side] + e.electric.weights[byFlow]/max(math.Abs(perFlow), 1)
}
