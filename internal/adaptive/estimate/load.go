package estimate

import (
	"math"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
)

// load follows the air's temperature T, and the temperature F at which it would settle with
// no actuator. Over a step Δt under the actuators' effect E, with the air's time constant τ:
//
//	T' = a·T + (1 − a)·(F + E),  a = exp(−Δt/τ)
//	F' = F + a random step of variance q, and now and then a jump
//	y  = T + noise of variance r
type load struct {
	// temp is T and free is F.
	temp, free float64
	// innovation is the last reading less its forecast, and innovationVariance its mean square over a day.
	innovation, innovationVariance float64
	// processNoise is q for an hour, and sign that of the last innovation.
	processNoise, sign float64
	// rise is how far F lies above its recent mean.
	rise   float64
	filter kalman
	noise  sensorNoise
	// known tells that F has been set.
	known bool

	// a is kept with what it was worked out from.
	dt, tau, a float64
}

func (l *load) restart(temp float64) {
	if !l.known {
		l.processNoise = leastDrift * mostDrift
		l.free, l.noise.variance, l.innovationVariance, l.known = temp, firstTempNoise*firstTempNoise, firstInnovationVariance, true
	}
	l.temp, l.noise.last, l.noise.change = temp, temp, 0
	l.filter = kalman{pxx: l.noise.variance, pdd: firstLoadStdDev * firstLoadStdDev}
}

func (l *load) advance(dt, reading, effect, tau float64) {
	if dt != l.dt || tau != l.tau {
		l.dt, l.tau, l.a = dt, tau, math.Exp(-dt/tau)
	}
	forecast := l.a*l.temp + (1-l.a)*(l.free+effect)
	l.innovation = reading - forecast
	q, r := l.processNoise*dt/hour, l.noise.next(dt, reading, leastTempNoise)
	toTemp, toFree := l.filter.correct(l.a, 1-l.a, q, r, jumpSize*dt/300, l.innovation)
	l.temp, l.free = forecast+toTemp, l.free+toFree

	// Innovations that keep their sign show a load that moves faster than was thought, and the reverse.
	sign := math.Copysign(1, l.innovation)
	growth := 1 + dt/(driftHours*hour)*(sign*l.sign-driftBias)
	l.processNoise, l.sign = num.Clamp(l.processNoise*growth, leastDrift*leastDrift, mostDrift*mostDrift), sign
	l.rise += toFree - l.rise*min(dt/riseSeconds, 1)
	l.innovationVariance += min(dt/day, 1) * (l.innovation*l.innovation - l.innovationVariance)
}
