package plan

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/sim"
)

var monday = time.Date(2017, 1, 2, 0, 0, 0, 0, time.UTC)

// At the optimum, no weight can move in a direction that is allowed and lowers the error.
func TestTheRegressionMeetsTheConditionsOfAnOptimum(t *testing.T) {
	const inputs, nonNegative = 9, 6
	r, bound := rand.New(rand.NewPCG(1, 2)), 0
	weights := make([]float64, inputs) // Each fit starts from the last.
	for range 100 {
		fit := newRegression(inputs)
		for range 30 {
			row, shared := make([]float64, inputs), r.NormFloat64()
			for i := range row {
				row[i] = shared + 0.3*r.NormFloat64()
			}
			fit.add(row, shared+r.NormFloat64(), 1)
		}
		fit.solve(weights, nonNegative)
		for i, weight := range weights {
			slope, atBound := fit.targets[i]-floats.Dot(fit.products[i], weights), i < nonNegative && weight == 0
			if i < nonNegative && weight < 0 || slope > 1e-4 || !atBound && slope < -1e-4 {
				t.Fatalf("weight %d is %v, and its slope %v", i, weight, slope)
			}
			if atBound {
				bound++
			}
		}
	}
	if bound == 0 {
		t.Error("no weight met its bound")
	}
}

// The room loses 100 W/K and has a time constant of 9 h, behind an emitter of 1.2 h. Neither is among the model's lags.
func TestARoomsResponseIsLearnedWithNoForecast(t *testing.T) {
	const step, perKW, slow, quick = 1.0 / 12, 10, 9, 1.2
	r, model, zone := rand.New(rand.NewPCG(1, 2)), newRoom(), &sim.Zone{MaxHeat: 3000}
	var w weather
	emitted, temp, power := 1.5, 20.0, 0.0
	for n := range 12 * 24 * 10 {
		now := monday.Add(time.Duration(n) * 5 * time.Minute)
		outdoor := 5 + 4*math.Sin(hourAngle(now)) + 3*math.Sin(float64(n)/300)
		for range 10 {
			emitted += step / 10 * (power - emitted) / quick
			temp += step / 10 * (outdoor + perKW*emitted - temp) / slow
		}
		w.update(now, step, outdoor, nil)
		model.observe(now, step, [channels]float64{byEmitter: power}, temp+0.03*r.NormFloat64(), &w)
		if n%6 == 5 {
			model.endSample(now, sampleHours)
		}
		if n%36 == 35 {
			model.refit(zone, nil, true)
		}
		if n%15 == 0 {
			power = 3 * r.Float64()
		}
	}
	for _, hours := range []float64{2, 6, 24} {
		want := perKW * (1 - (slow*math.Exp(-hours/slow)-quick*math.Exp(-hours/quick))/(slow-quick))
		if got := model.responses[byEmitter].step(hours); math.Abs(got/want-1) > 0.15 { // The fit expects some loss to the ground.
			t.Errorf("a kW gives %.2f K after %v h, want %.2f", got, hours, want)
		}
	}
	if !model.isReliable() {
		t.Error("the model is held to be poor")
	}
}

func TestTheCheapestLoadIsLearnedFromTheMeter(t *testing.T) {
	for _, c := range []struct{ running, square, want float64 }{{0.4, 0.025, 4}, {0.4, 0, 10}, {0, 0.025, 0}} {
		r, e := rand.New(rand.NewPCG(1, 2)), newEquipment(false)
		for n := range 1000 {
			load, outdoor, watts := max(0, 12*r.Float64()-2), 10*r.Float64(), 0.0
			if load > 0 {
				watts = 1000 * (c.running + (0.3-0.005*outdoor)*load + c.square*load*load)
			}
			e.observe(monday.Add(time.Duration(n)*time.Hour), 0.1, &delivery{loads: [sides]float64{load}}, outdoor, &sim.Meters{Electric: &watts})
		}
		e.refit(3)
		if got := e.curveOf(&e.electric, heating, 5).best(10); math.Abs(got-c.want) > 0.1 {
			t.Errorf("%+v: it is %v kW", c, got)
		}
	}
}
