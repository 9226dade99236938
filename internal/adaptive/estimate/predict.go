package estimate

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/sim"
)

// CanPredict reports whether the zone has been followed up to the step before.
func (z *Zone) CanPredict() bool { return !z.last.IsZero() && !z.afterGap }

// Predict is [Zone.Update] for a reading that has NaN for a sensor that is out. The model then runs on the
// commands, and the load and the source of CO2 follow the daily profile. Nothing is learned of such a sensor.
func (z *Zone) Predict(now time.Time, reading sim.Air, amounts shares, outlook sim.Outlook) {
	held, dt := z.sharesOf(amounts), now.Sub(z.last).Seconds()
	if dt <= 0 {
		return
	}
	z.profile.pass(now)
	effect, tau := z.response.advance(dt, held), z.response.timeConstant()
	switch {
	case math.IsNaN(reading.Temp):
		slope, usual := z.profile.usualLoad(&z.response.gains)
		z.load.free += slope * dt
		if z.profile.recentSlots == slotsPerDay {
			z.load.free -= (usual - z.load.free) * math.Expm1(-dt/anomalyTime)
		}
		z.load.predict(dt, effect, tau)
	case z.tempPredicted:
		z.load.restart(reading.Temp)
	default:
		z.load.advance(dt, reading.Temp, effect, tau)
	}
	z.response.restart(z.load.temp, held)
	switch {
	case z.zone.MaxFlow == 0 || z.zone.NoCO2:
	case math.IsNaN(reading.CO2):
		z.air.predict(dt, held[sim.Fan], z.profile.usualSource())
	case z.co2Predicted:
		z.air.restart(reading.CO2)
	default:
		z.air.advance(dt, reading.CO2, held[sim.Fan], z.response.airChangesFromGain(z.zone.MaxFlow))
	}
	z.last, z.tempPredicted, z.co2Predicted = now, math.IsNaN(reading.Temp), math.IsNaN(reading.CO2)
	z.rememberEmitter(dt)
	if z.co2Predicted {
		reading.CO2 = z.estimate.Air.CO2
	}
	z.publish(reading)
	z.optimalStart(now, outlook)
	if z.tempPredicted {
		z.narrowAim()
	}
}

// narrowAim keeps a zone that is not measured away from its limits, since the prediction may be off either way.
func (z *Zone) narrowAim() {
	aim := &z.estimate.Aim
	margin := min(blindMarginShare*(aim.Max-aim.Min), blindMargin)
	aim.Min, aim.Max = aim.Min+margin, aim.Max-margin
}

// CopyFrom makes the estimator, and the estimate that it keeps, the same as another's.
func (z *Zone) CopyFrom(other *Zone) {
	into, fits := z.estimate, z.response.fits
	*z, *into = *other, *other.estimate
	z.estimate, z.response.fits = into, append(fits[:0], other.response.fits...)
}

func (l *load) predict(dt, effect, tau float64) {
	left := math.Exp(-dt / tau)
	l.temp = left*l.temp + (1-left)*(l.free+effect)
	l.rise -= l.rise * min(dt/riseSeconds, 1)
}

func (v *ventilation) predict(dt, share, source float64) {
	step := v.dilution(dt, share)
	v.source = max(source, 0)
	v.level = step.left*v.level + step.mean*dt/hour*v.source
}

// pass moves on to a time, and learns nothing from the slot under way.
func (p *profile) pass(now time.Time) {
	p.count, p.sum, p.hasPrevious = 0, sample{}, false
	if slot := slotOf(now); slot != p.slot {
		p.slot = slot
		p.lookAhead()
	}
}

// usualLoad returns how fast the load usually changes in the slot under way, in K/s, and where it would stand
// on a usual day with the mean of the last one.
func (p *profile) usualLoad(gains *shares) (slope, level float64) {
	kind, index := place(p.slot)
	var changes [slotsPerDay]float64
	for i := range int64(slotsPerDay) {
		changes[i] = p.changes[p.known(kind, i)][i].free(gains)
	}
	// A day's changes do not quite add up to 0, and that would pile up over days.
	floats.AddConst(-floats.Sum(changes[:])/slotsPerDay, changes[:])
	slope = changes[index] / slotSeconds
	course := floats.CumSum(changes[:], changes[:])
	return slope, p.recent.free(gains) + course[index] - floats.Sum(course)/slotsPerDay
}

func (p *profile) usualSource() float64 {
	kind, index := place(p.slot)
	return p.changes[p.known(kind, index)][index].source
}
