package estimate

import (
	"math"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// ventilation learns how fast the fan dilutes CO2, and follows the source that raises it:
//
//	d level/dt = source − changes × share × level
type ventilation struct {
	// level is in ppm above fresh air, source in ppm/h, and changes per hour.
	level, source, changes float64
	filter                 kalman
	noise                  sensorNoise

	// vented is the integral of share × level, and extra that of the share above its usual one.
	vented, extra, usual                        float64
	whiteLevel, whiteVented, whiteExtra         whitener
	fitted, information, residual, hours, blend float64

	dt, pole, usualLeft float64
}

// usualChanges is the first guess for a fan, per hour.
const usualChanges = 6

func newVentilation(scale float64) ventilation {
	return ventilation{
		changes: usualChanges * scale, fitted: usualChanges * scale,
		noise: sensorNoise{variance: firstCO2Noise * firstCO2Noise}, residual: 400,
	}
}

func (v *ventilation) restart(co2 float64) {
	v.level, v.vented, v.extra = co2-sim.FreshCO2, 0, 0
	v.noise.last, v.noise.change = v.level, 0
	v.whiteLevel, v.whiteVented, v.whiteExtra = whitener{in: v.level}, whitener{}, whitener{}
	v.filter = kalman{pxx: v.noise.variance, pdd: firstSourceStdDev * firstSourceStdDev}
}

func (v *ventilation) advance(dt, co2, share, fromGain float64) {
	if dt != v.dt {
		v.dt, v.pole, v.usualLeft = dt, math.Exp(-dt/ventPole), math.Exp(-dt/(ventUsual+dt))
	}
	reading, hours, before := co2-sim.FreshCO2, dt/3600, v.level
	step := v.dilution(dt, share)
	forecast := step.left*v.level + step.mean*hours*v.source
	processNoise := sourceDrift*sourceDrift + sourceDriftShare*v.source*v.source
	q, r := processNoise*hours, v.noise.next(dt, reading, leastCO2Noise)
	toLevel, toSource := v.filter.correct(step.left, step.mean*hours, q, r, sourceJump, reading-forecast)
	v.level, v.source = forecast+toLevel, v.source+toSource

	// The mean level of an exponential approach lies nearer to its end than to its start.
	early := 0.5
	if step.left < 0.999 {
		early = (step.mean - step.left) / (1 - step.left)
	}
	level := early*before + (1-early)*v.level
	v.vented += share * level * hours
	v.usual = flush(share + v.usualLeft*(v.usual-share))
	v.extra += (share - v.usual) * level * hours
	v.learn(dt, v.whiteExtra.next(v.extra, 1, v.pole), v.whiteVented.next(v.vented, 1, v.pole),
		-v.whiteLevel.next(reading, 1, v.pole))
	was := v.changes
	v.changes = v.fitted
	if fromGain > 0 && v.information > 0 {
		v.hours += hours
		if v.hours >= 1 || v.blend == 0 {
			v.hours, v.blend = 0, math.Pow(fromGain/v.fitted, 1-fitWeight)
		}
		v.changes *= v.blend
	}
	v.source += (v.changes - was) * share * level // The level's present slope stays as it is.
}

func (v *ventilation) dilution(dt, share float64) decay {
	if rate := v.changes * share; rate > 0 {
		return decayOf(dt/hour, 1/rate)
	}
	return decay{1, 1}
}

// learn regresses the fall of the level on what was vented. What a change of flow vented is
// the instrumental variable, since the rest follows the people.
func (v *ventilation) learn(dt, instrument, vented, fall float64) {
	residual := fall - v.fitted*vented
	v.residual += min(dt/86400, 1) * (min(residual*residual, 25*v.residual) - v.residual + 0.01)
	excitation, before := instrument*vented, v.fitted
	if excitation <= 0 {
		return
	}
	v.information = v.information*(1-
		min(excitation*max(before*before, usualChanges*usualChanges)/(ventMemory*v.residual), 0.1)) + excitation
	v.fitted += instrument * residual / (v.information + v.prior())
	v.fitted = num.Clamp(num.Clamp(v.fitted, before/1.3, before*2), 0.1, 300)
}

// prior is the information that the present guess counts for.
func (v *ventilation) prior() float64 {
	// A guess that is far too low must not count as a sure one.
	spread := max(v.fitted, usualChanges)
	return varianceInflation * v.residual / (spread * spread)
}

// uncertainty is the standard deviation of the fitted air changes, over that of the guess.
func (v *ventilation) uncertainty() float64 {
	return math.Sqrt(v.prior() / (v.prior() + v.information))
}
