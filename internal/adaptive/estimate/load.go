package estimate

import "math"

// tracker is the covariance of a Kalman filter for a reading and the hidden thing that
// drives it, which mostly wanders and sometimes jumps.
type tracker struct{ level, both, drive float64 }

// correct takes the step level' = left·level + by·drive, with miss the reading less that
// forecast. It returns what to add to the level and to the drive.
func (t *tracker) correct(left, by, wandering, jump, noise, miss float64) (toLevel, toDrive float64) {
	drive := t.drive + wandering
	level, both := left*left*t.level+2*left*by*t.both+by*by*drive, left*t.both+by*drive
	// A miss that noise cannot explain is a jump, such as people coming in.
	if excess := miss*miss - jumpAt*(level+noise); excess > 0 {
		more := min(excess/(2*by*by), jump*jump)
		level, both, drive = level+by*by*more, both+by*more, drive+more
	}
	levelGain, driveGain := level/(level+noise), both/(level+noise)
	*t = tracker{level * (1 - levelGain), both * (1 - levelGain), drive - driveGain*both}
	return levelGain * miss, driveGain * miss
}

// jitter estimates a sensor's noise from the second differences of its readings.
type jitter struct{ last, change, variance, resolution float64 }

func (j *jitter) next(dt, reading, least float64) float64 {
	change := reading - j.last
	bend := change - j.change
	j.last, j.change = reading, change
	// Real changes are rare and large, so the clipped mean is nearly all noise.
	j.variance += min(dt/(6*3600), 0.05) * (min(bend*bend/6, 9*j.variance) - j.variance)
	j.variance = max(j.variance, least*least)
	// A coarse sensor is quiet for long and then ticks, which is no jump.
	if size := math.Abs(change); size > 1e-9 && (size < j.resolution || j.resolution == 0) {
		j.resolution = size
	}
	return max(j.variance, min(j.resolution*j.resolution/6, 100*least*least))
}

// load follows the temperature at which the air would settle with no actuator.
type load struct {
	temp, free float64
	// surprise is the mean square miss of the forecast.
	surprise float64
	// wandering is the variance that the load gains in an hour, and sign that of the last miss.
	wandering, sign float64
	// rise is how far free lies above its recent mean.
	rise    float64
	tracker tracker
	jitter  jitter
	// known tells that free has been set.
	known bool

	dt, timeConstant, left float64
}

func (l *load) restart(temp float64) {
	if !l.known {
		l.wandering = leastWander * mostWander
		l.free, l.jitter.variance, l.surprise, l.known = temp, 0.05*0.05, 0.01, true
	}
	l.temp, l.jitter.last, l.jitter.change = temp, temp, 0
	l.tracker = tracker{level: l.jitter.variance, drive: 4}
}

func (l *load) advance(dt, reading, effect, timeConstant float64) {
	if dt != l.dt || timeConstant != l.timeConstant {
		l.dt, l.timeConstant, l.left = dt, timeConstant, math.Exp(-dt/timeConstant)
	}
	forecast := l.left*l.temp + (1-l.left)*(l.free+effect)
	miss := reading - forecast
	toTemp, toFree := l.tracker.correct(l.left, 1-l.left, l.wandering*dt/3600, jumpSize*dt/300, l.jitter.next(dt, reading, 0.02), miss)
	l.temp, l.free = forecast+toTemp, l.free+toFree
	// Misses that keep their sign show a load that moves faster than was thought, and the reverse.
	sign := math.Copysign(1, miss)
	l.wandering = clamp(l.wandering*(1+dt/(wanderHours*3600)*(sign*l.sign-wanderBias)), leastWander*leastWander, mostWander*mostWander)
	l.sign = sign
	l.rise += toFree - l.rise*min(dt/riseSeconds, 1)
	l.surprise += min(dt/86400, 1) * (miss*miss - l.surprise)
}
