package estimate

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

var office = sim.Zone{
	MaxFlow: 0.2, MaxHeat: 3000, SupplyTemp: 13, Comfort: sim.Comfort{
		ReferenceTemp: 22.5, MinTemp: 21, MaxTemp: 24, MaxCO2: 900,
	},
}

// room is the estimator's own picture, integrated in steps of ten seconds, with known numbers.
type room struct {
	fanGain, heaterGain, response, lag, changes float64
	temp, emitted, co2                          float64
}

func dailyLoad(now time.Time) float64 { return 20 + 2*math.Sin(2*math.Pi*float64(now.Unix())/86400) }

// observe holds random commands for two hours each, and returns the last estimate with its time.
func (r room) observe(days int, firstGuess float64) (e sim.Estimate, now time.Time) {
	random, estimator := rand.New(rand.NewPCG(1, 2)), New(office, &e, Options{GainScale: firstGuess})
	now, r.temp, r.co2 = time.Unix(4*86400, 0).UTC(), 20, 600
	var fan, heater float64
	for step := range days * 288 {
		reading := sim.Air{Temp: r.temp + 0.05*random.NormFloat64(), CO2: r.co2 + 10*random.NormFloat64()}
		estimator.Update(now, reading, shares{fan * office.MaxFlow, heater * office.MaxHeat}, office.Outlook(now))
		if step%24 == 0 {
			fan, heater = 0.1+0.4*random.Float64(), 0.5*random.Float64()
		}
		for range 30 {
			r.emitted += (heater - r.emitted) * min(1, 10/r.lag)
			r.temp += (dailyLoad(now) + r.fanGain*fan + r.heaterGain*r.emitted - r.temp) * 10 / r.response
			r.co2 += (600 - r.changes*fan*(r.co2-sim.FreshCO2)) * 10 / 3600
			now = now.Add(10 * time.Second)
		}
	}
	return e, now.Add(-5 * time.Minute)
}

func within(t *testing.T, what string, got, want, factor float64) {
	t.Helper()
	if ratio := got / want; !(ratio < factor && ratio > 1/factor) {
		t.Errorf("%s is %.3g, want %.3g", what, got, want)
	}
}

func TestItFindsAKnownRoom(t *testing.T) {
	for _, r := range []room{
		{fanGain: -4, heaterGain: 6, response: 600, changes: 6},
		{fanGain: -5, heaterGain: 8, response: 1200, lag: 1800, changes: 6},
		{fanGain: -6, heaterGain: 9, response: 2400, lag: 4500, changes: 8},
	} {
		e, now := r.observe(12, 1)
		within(t, "the fan's gain", e.Gains[sim.Fan], r.fanGain, 1.15)
		within(t, "the heater's gain", e.Gains[sim.Heater], r.heaterGain, 1.15)
		within(t, "the air changes", e.AirChanges, r.changes, 1.25)
		within(t, "the source", e.Source, 600, 1.3)
		if e.Response.Seconds() != r.response || e.Lag.Seconds() != r.lag || math.Abs(e.FreeTemp-dailyLoad(now)) > 0.5 {
			t.Errorf("%+v gave %+v", r, e)
		}
		// The load rises by about 0.6 K in the next two hours, and by 1.7 K in the five after.
		within(t, "the load soon", e.Soon, 0.65, 1.5)
		within(t, "the load later", e.Later, 1.75, 1.3)
	}
}

func TestAFirstGuessTenTimesOffIsGoneInTwoDays(t *testing.T) {
	r := room{fanGain: -4, heaterGain: 6, response: 1200, changes: 6}
	for _, times := range []float64{0.1, 10} {
		e, _ := r.observe(2, times*r.heaterGain/firstGain)
		within(t, "the fan's gain", e.Gains[sim.Fan], r.fanGain, 1.25)
		within(t, "the heater's gain", e.Gains[sim.Heater], r.heaterGain, 1.25)
		within(t, "the air changes", e.AirChanges, r.changes, 1.5)
	}
}

func TestAnyPlausibleReadingsGiveFiniteEstimates(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		zone := office
		zone.MaxFlow, zone.MaxHeat = rapid.SampledFrom([]float64{0, 1e-3, 100}).Draw(t, "fan"),
			rapid.SampledFrom([]float64{0, 1, 1e7}).Draw(t, "heater")
		zone.MaxCool, zone.SupplyTemp = rapid.SampledFrom([]float64{0, 500}).Draw(t, "cooler"),
			rapid.SampledFrom([]float64{13, 22.5, 40}).Draw(t, "supply")
		var e sim.Estimate
		estimator, now := New(zone, &e, Options{}), time.Unix(rapid.Int64Range(-1e9, 1e9).Draw(t, "start"), 0)
		step, random := time.Duration(rapid.SampledFrom([]int{1, 300, 3600}).Draw(t, "step"))*time.Second,
			rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		wild := rapid.Float64Range(0, 1).Draw(t, "wildness")
		for range 300 {
			reading := sim.Air{Temp: 15 + 75*wild*(2*random.Float64()-1), CO2: 100 + 49000*wild*random.Float64()}
			estimator.Update(now, reading, shares{zone.MaxFlow * random.Float64(), zone.MaxHeat * random.Float64(),
				zone.MaxCool * random.Float64()}, zone.Outlook(now))
			sum := e.Air.Temp + e.Air.CO2 + dot(&e.Gains, &shares{1, 1, 1}) + e.Settling() + e.Soon + e.Later + e.Rise +
				e.Surprise + e.UsualEffect + e.Source + e.SourceAhead
			if !num.Finite(sum) || !(e.AirChanges > 0) {
				t.Fatalf("got %+v", e)
			}
			now = now.Add(step)
		}
	})
}
