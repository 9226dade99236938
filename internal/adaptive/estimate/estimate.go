// Package estimate works out a zone's [sim.Estimate] at the building, on plaintext,
// from its readings and the commands that it was given.
//
// It is what lets one controller serve a cupboard and a hall. It is told nothing of
// the building but the actuators' sizes, and keeps learning for as long as it runs.
package estimate

import (
	"cmp"
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
)

// shares holds an amount for each actuator, as a share of its limit.
type shares = [len(sim.Actuators)]float64

// Zone estimates one zone. It is not safe for concurrent use.
type Zone struct {
	zone     sim.Zone
	estimate *sim.Estimate
	response response
	load     load
	air      ventilation
	profile  profile
	// last is the time of the last plausible reading, and zero before the first.
	last time.Time
	// age is how much of the past the usual effect covers, in s.
	age float64
	// afterGap tells that a reading has been missed since.
	afterGap bool
	// tempPredicted and co2Predicted tell that the last step had no reading of that.
	tempPredicted, co2Predicted bool
	// recoverBy is when the narrower band that is being aimed at applies.
	recoverBy time.Time
}

// Options adapts an estimator. Its zero value is the usual one.
type Options struct {
	// GainScale, if not 0, multiplies the first guess of every gain.
	GainScale float64
	// WaitForExcitation fits the gains again only after new excitation, however poor the fit is.
	// A gain that is far too low can then stay for weeks.
	WaitForExcitation bool
}

// New returns an estimator that keeps into up to date.
func New(zone sim.Zone, into *sim.Estimate, options Options) *Zone {
	scale := cmp.Or(options.GainScale, 1)
	z := &Zone{zone: zone, estimate: into, response: newResponse(zone, scale), air: newVentilation(scale)}
	z.response.waitsForExcitation = options.WaitForExcitation
	z.publish(zone.Neutral())
	into.FreeTemp, into.Aim = into.Air.Temp, sim.Band{Min: zone.Comfort.MinTemp, Max: zone.Comfort.MaxTemp}
	return z
}

// Miss tells that the zone has no plausible reading at this step.
func (z *Zone) Miss() { z.afterGap = true }

// Update takes a plausible reading, and the amounts that have applied since the last one.
func (z *Zone) Update(now time.Time, reading sim.Air, amounts shares, outlook sim.Outlook) {
	held := z.sharesOf(amounts)
	if dt := now.Sub(z.last).Seconds(); z.last.IsZero() || z.afterGap || dt <= 0 {
		z.response.restart(reading.Temp, held)
		z.load.restart(reading.Temp)
		z.air.restart(reading.CO2)
	} else if z.tempPredicted || z.co2Predicted {
		z.Predict(now, reading, amounts, outlook) // This takes the sensors up again.
		return
	} else {
		effect := z.response.advance(dt, held)
		z.load.advance(dt, reading.Temp, effect, z.response.timeConstant())
		before := z.response.effect()
		z.response.learn(dt, reading.Temp)
		// A new gain changes how the settling temperature is made up, and not where it is.
		z.load.free += before - z.response.effect()
		if z.zone.MaxFlow > 0 && !z.zone.NoCO2 {
			z.air.advance(dt, reading.CO2, held[sim.Fan], z.response.airChangesFromGain(z.zone.MaxFlow))
		}
		z.remember(dt, held)
		z.profile.add(now, z.load.free+z.response.effect(), z.response.delivered(), z.air.source, z.load.innovation)
	}
	z.last, z.afterGap = now, false
	z.tempPredicted, z.co2Predicted = false, false
	z.publish(reading)
	z.optimalStart(now, outlook)
}

func (z *Zone) sharesOf(amounts shares) (held shares) {
	for _, actuator := range sim.Actuators {
		if limit := z.zone.Limit(actuator); limit > 0 {
			held[actuator] = amounts[actuator] / limit
		}
	}
	return held
}

// remember keeps the running means of what the actuators did.
func (z *Zone) remember(dt float64, held shares) {
	e, spent := z.estimate, 0.0
	for actuator, share := range held {
		spent += share * math.Abs(z.response.gains[actuator])
	}
	z.age = min(z.age+dt, learningTime)
	e.UsualEffect += min(dt/z.age, 1) * (spent - e.UsualEffect)
	z.rememberEmitter(dt)
}

func (z *Zone) rememberEmitter(dt float64) {
	e := z.estimate
	e.RecentEmitter += min(dt/(recentBase+recentLags*z.response.lag()), 1) * (e.EmitterEffect - e.RecentEmitter)
}

func (z *Zone) publish(reading sim.Air) {
	e, r := z.estimate, &z.response
	e.Air = sim.Air{Temp: z.load.temp, CO2: z.air.level + sim.FreshCO2}
	if z.last.IsZero() {
		e.Air = reading
	} else if z.zone.MaxFlow == 0 {
		e.Air.CO2 = reading.CO2
	}
	e.Gains, e.Response, e.Lag = r.gains, duration(r.timeConstant()), duration(r.lag())
	e.Effect = r.effect()
	e.EmitterEffect = e.Effect - r.gains[sim.Fan]*r.held[sim.Fan]
	e.FreeTemp, e.Surprise = z.load.free, math.Sqrt(z.load.innovationVariance)
	e.Rise, e.Doubt = z.load.rise, 1-z.age/learningTime
	e.JumpUp, e.JumpDown = z.profile.ahead.up, z.profile.ahead.down
	e.AirChanges, e.Source, e.AirDoubt = z.air.changes, z.air.source, z.air.uncertainty()
	e.Soon, e.Later, e.SourceAhead = z.profile.soon.free(&r.gains), z.profile.later.free(&r.gains), z.profile.sourceAhead
}

// optimalStart starts for a narrower band early enough to be inside it on time.
func (z *Zone) optimalStart(now time.Time, outlook sim.Outlook) {
	e := z.estimate
	e.Aim = outlook.Now
	if outlook.Until == 0 {
		return
	}
	change, both := now.Add(outlook.Until), outlook.Within(outlook.Until)
	coolest, warmest := e.Reach()
	// Where the actuators alone cannot get there, the walls have to be brought along, which takes hours.
	const usable, inside = 0.8, 0.5
	shortfall := max(0, both.Min+inside-(e.FreeTemp+usable*warmest), e.FreeTemp+usable*coolest-(both.Max-inside))
	lead := leadBase + 2.5*e.Response.Seconds() + leadLag*e.Lag.Seconds() + leadShort*shortfall
	if change.Equal(z.recoverBy) || outlook.Until <= duration(lead) {
		e.Aim, z.recoverBy = both, change
	}
}

func duration(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }
