package plan

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/sim"
)

// channel is a way for heat to reach a room.
type channel int

const (
	// byEmitter is the heater less the cooler.
	byEmitter channel = iota
	byAir
	channels
)

// The places of a room's inputs. The emitter's shapes come first.
var (
	atAir      = len(shapes)
	atShared   = atAir + len(lags)
	roomInputs = atShared + sharedInputs
)

const (
	// A sample is the mean of sampleHours, and a fit remembers memoryHours.
	sampleHours, memoryHours = 0.5, 14 * 24
	// persistence is how much of an error is left after an hour. The fit filters that out.
	persistence = 0.9
	// learningHours of samples are needed before a plan, and a sensor must have worked for the last recoveryHours.
	learningHours, recoveryHours = 24 * LearningDays, 2
	// A forecast has surpriseShare of the errors that the time of day has brought, and carries a trend on for trendReach hours.
	surpriseShare, trendReach = 0.45, 0.35
)

// room is one zone's model: its temperature as a weighted sum of lagged heat, lagged weather and the clock.
type room struct {
	past      [channels]lagged
	responses [channels]response
	fit       *regression
	weights   []float64
	// sum and last hold the inputs and then the temperature, of the sample under way and of the one before.
	sum, last, filtered []float64
	summed              float64
	hasLast             bool
	// learned counts the hours that have been fitted, and reading those since the sensor was last out.
	learned, reading float64
	// These are mean squares of a sample's error: the usual one, and that of the last hours. moved is that of the heat's effect.
	usualError, recentError, moved float64
	// surprises is the error that each time of day usually brings, in K an hour.
	surprises profile
	// scatter is the mean square of what is left of that error.
	scatter profile

	// expected forecasts the free temperature, which the room would have with no heat given, but for an offset.
	expected [gridPoints]float64
	// free is that temperature with the sensor's noise filtered out, and trend its unforeseen change in K an hour.
	free, trend float64
}

func newRoom() *room {
	return &room{
		fit: newRegression(roomInputs), weights: make([]float64, roomInputs),
		sum: make([]float64, roomInputs+1), last: make([]float64, roomInputs+1), filtered: make([]float64, roomInputs+1),
	}
}

func (r *room) heated(after float64) float64 {
	return r.responses[byEmitter].left(&r.past[byEmitter], after) + r.responses[byAir].left(&r.past[byAir], after)
}

// observe takes the powers of a step that has ended, and the temperature then, which is NaN if there is none.
func (r *room) observe(now time.Time, hours float64, powers [channels]float64, temp float64, w *weather) {
	for c, power := range powers {
		r.past[c].advance(hours, power)
	}
	r.free += w.between(&r.expected, now) - w.between(&r.expected, now.Add(-duration(hours)))
	if math.IsNaN(temp) {
		r.reading, r.trend, r.hasLast = 0, 0, false
		return
	}
	const levelHours, trendHours, fadingHours = 0.05, 0.8, 0.75
	r.free += r.trend * hours
	miss := temp - r.heated(0) - r.free
	if r.reading == 0 {
		r.free += miss
	} else {
		r.free += reached(hours, levelHours) * miss
		r.trend += reached(hours, levelHours)*reached(hours, trendHours)*miss/hours - reached(hours, fadingHours)*r.trend
	}
	r.reading += hours
	for i, shape := range shapes {
		r.sum[i] += hours * floats.Dot(shape[:], r.past[byEmitter][:])
	}
	floats.AddScaled(r.sum[atAir:atShared], hours, r.past[byAir][:])
	floats.AddScaled(r.sum[atShared:roomInputs], hours, w.now[:])
	r.sum[roomInputs] += hours * temp
	r.summed += hours
}

// endSample fits the sample under way, unless the sensor was out in it.
func (r *room) endSample(now time.Time, hours float64) {
	whole := r.summed > 0.99*hours
	floats.Scale(1/hours, r.sum)
	if whole && r.hasLast {
		floats.AddScaledTo(r.filtered, r.sum, -math.Pow(persistence, hours), r.last)
		inputs, temp := r.filtered[:roomInputs], r.filtered[roomInputs]
		miss := temp - floats.Dot(r.weights, inputs)
		r.fit.fade(1 - hours/memoryHours)
		r.fit.add(inputs, temp, 1)
		if r.learned += hours; r.learned > learningHours/2 {
			usual := hours / min(r.learned-learningHours/2+hours, 72)
			r.usualError += usual * (miss*miss - r.usualError)
			r.recentError += reached(hours, 3) * (miss*miss - r.recentError)
			r.moved += usual * (math.Pow(floats.Dot(r.weights[:atShared], inputs[:atShared]), 2) - r.moved)
			r.scatter.add(now, hours, math.Pow(miss/hours-surpriseShare*r.surprises.at(now.Add(-duration(hours/2))), 2), 5)
			r.surprises.add(now, hours, miss/hours, 4)
		}
	}
	r.sum, r.last, r.summed, r.hasLast = r.last, r.sum, 0, whole
	clear(r.sum)
}

// refit leans on physics and on the zone's estimate, which may be nil, since a room that is held steady shows little.
func (r *room) refit(zone *sim.Zone, e *sim.Estimate, knowsOutdoor bool) {
	// Each spread is how far its belief may be off: in K for the clock, and otherwise as a share.
	const outdoorShare, outdoorSpread, clockSpread, estimateSpread, channelSpread = 0.85, 0.06, 0.1, 0.3, 0.2
	fit, noise, belief := r.fit.clone(), max(r.usualError, 0.03*0.03), make([]float64, roomInputs)
	believe := func(value, spread float64) {
		fit.add(belief, value, noise/(spread*spread))
		clear(belief)
	}
	if knowsOutdoor {
		// In the end a room follows the outdoor temperature, all but the ground's share.
		floats.AddConst(1, belief[atShared:][:len(outdoorLags)])
		believe(outdoorShare, outdoorSpread)
	}
	for i := atShared + atClock + 1; i < roomInputs; i++ {
		fit.expect(i, 0, noise/(clockSpread*clockSpread))
	}
	for _, hours := range []float64{0.5, 2} {
		for c, rise := range estimatedRise(zone, e, hours) {
			if !(rise > 0) {
				continue
			}
			for i, shape := range shapesOf(channel(c)) {
				belief[c*atAir+i] = shape.step(hours)
			}
			believe(rise, estimateSpread*rise)
		}
	}
	// Air and an emitter warm the same room, so in the end their watts count alike.
	if zone.MaxFlow > 0 && zone.MaxHeat+zone.MaxCool > 0 {
		for c := range channels {
			for i, shape := range shapesOf(c) {
				belief[int(c)*atAir+i] = shape.step(24) * float64(1-2*c)
			}
		}
		believe(0, channelSpread*max(r.responses[byEmitter].step(24), r.responses[byAir].step(24), 0.1))
	}
	before := r.heated(0)
	fit.solve(r.weights, atShared+atClock)
	for c := range channels {
		r.responses[c] = response{}
		for i, shape := range shapesOf(c) {
			floats.AddScaled(r.responses[c][:], r.weights[int(c)*atAir+i], shape[:])
		}
	}
	r.free += before - r.heated(0)
}

func shapesOf(c channel) []response {
	if c == byAir {
		return shapes[:len(lags)]
	}
	return shapes
}

// estimatedRise returns what a kW does in some hours by the adaptive controller's picture of a room, or 0.
func estimatedRise(zone *sim.Zone, e *sim.Estimate, hours float64) (rise [channels]float64) {
	if e == nil {
		return rise
	}
	air, lag := e.Response.Hours(), e.Lag.Hours()*1.001 // The two must differ.
	if size := zone.MaxHeat + zone.MaxCool; size > 0 {
		share := (air*reached(hours, air) - lag*reached(hours, lag)) / (air - lag)
		rise[byEmitter] = 1000 * share * (e.Gains[sim.Heater] - e.Gains[sim.Cooler]) / size
	}
	if full := zone.MaxFlow * perFlow(zone, e.Air.Temp); math.Abs(zone.SupplyTemp-e.Air.Temp) > 2 && full != 0 {
		rise[byAir] = reached(hours, air) * e.Gains[sim.Fan] / full
	}
	return rise
}

// perFlow returns the kW that each kg/s of supply air gives a room.
func perFlow(zone *sim.Zone, temp float64) float64 {
	return sim.AirSpecificHeat * (zone.SupplyTemp - temp) / 1000
}

func (r *room) forecast(w *weather) {
	surprise := 0.0
	for n := range r.expected {
		r.expected[n] = floats.Dot(r.weights[atShared:], w.ahead[n][:]) + surprise
		surprise = math.Sqrt(persistence)*surprise + surpriseShare*r.surprises.at(w.from.Add(duration(float64(n)/2+0.5)))/2
	}
}

// coasting returns the temperature after some hours in which nothing is given.
func (r *room) coasting(now time.Time, hours float64, w *weather) float64 {
	return r.free + r.expectedChange(now, hours, w) + r.trend*trendReach*reached(hours, trendReach) + r.heated(hours)
}

func (r *room) expectedChange(now time.Time, hours float64, w *weather) float64 {
	return w.between(&r.expected, now.Add(duration(hours))) - w.between(&r.expected, now)
}

// doubt returns how far the temperature usually strays from its forecast within an hour of this time of day, in K.
func (r *room) doubt(at time.Time) float64 {
	return math.Sqrt((r.scatter.at(at) + r.scatter.at(at.Add(30*time.Minute)) + r.scatter.at(at.Add(time.Hour))) / 3)
}

// isReliable reports whether the model has learned enough, and has lately been about as right as usual.
func (r *room) isReliable() bool {
	const always, never = 0.4, 1 // K in a sample
	return r.learned >= learningHours && r.reading >= recoveryHours &&
		r.recentError < min(max(always*always, 6*r.usualError), never*never)
}
