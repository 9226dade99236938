package estimate

const hour, day = 3600.0, 86400.0 // s

// These were chosen on generated buildings that no published figure scores.
const (
	// The time constants of the whiteners, and of the flow that counts as usual, in s.
	whitenZero = 1200.0
	whitenPole = 540.0
	ventPole   = 300.0
	ventUsual  = 900.0
	// The information that the regressions keep, in units of their residual's variance.
	memory     = 1000.0
	ventMemory = 400.0
	// A change of command counts as a step change from this many K, and is learned from for this many s.
	stepChange     = 0.3
	learningWindow = 5400.0
	// noiseFloor, in K², keeps a perfect sensor from being trusted without bound.
	noiseFloor = 0.001
	// varianceInflation allows for residuals that are not quite independent.
	varianceInflation = 3.0
	// firstGain is the first guess for a zone's largest actuator, in K.
	firstGain = 40.0
	// gainSpread is the prior's standard deviation of one actuator's gain for a watt, as a share of the common one.
	gainSpread = 0.4
	// lagPenalty is the evidence that each longer lag must bring.
	lagPenalty = 1.0

	// poorFitVariance, in K², is a residual so large that the gains must be far off.
	poorFitVariance = 0.5
	// fitWeight is the weight of the fitted air changes, against those that the fan's gain suggests.
	fitWeight = 0.6
	// learningTime is how long the estimates count as uncertain, in s.
	learningTime = 3 * day

	// The sensors' noise, in K and ppm: the first guess, and the least that is assumed.
	firstTempNoise, leastTempNoise = 0.05, 0.02
	firstCO2Noise, leastCO2Noise   = 10.0, 2.0
	// After a gap the load has a standard deviation of so many K, and the source of CO2 one of so many ppm/h.
	firstLoadStdDev, firstSourceStdDev = 2.0, 500.0
	// firstInnovationVariance is the first guess of the mean square innovation, in K².
	firstInnovationVariance = 0.01
	// The load drifts by leastDrift to mostDrift K in an hour. That adapts over driftHours,
	// until successive innovations agree in sign by driftBias.
	leastDrift = 0.1
	mostDrift  = 1.2
	driftHours = 8.0
	driftBias  = 0.35
	// In an hour the source of CO2 gains a variance of sourceDrift², and sourceDriftShare of its square.
	sourceDrift      = 120.0
	sourceDriftShare = 0.1
	// A squared innovation of jumpAt times its usual size is a jump: of at most jumpSize K
	// in five minutes, or sourceJump ppm/h.
	jumpAt     = 7.0
	jumpSize   = 0.8
	sourceJump = 1e4
	// The emitter's recent effect is its mean over recentBase s plus recentLags lags.
	recentBase, recentLags = 3600.0, 4.0
	// riseSeconds is the time constant of the load's recent mean.
	riseSeconds = 2700.0
	// profileRate is a new day's weight in the daily profile.
	profileRate = 0.2

	// Without a reading, the load's departure from its usual course fades over anomalyTime, in s. The aim then
	// lies this share of the band inside each limit, and at most blindMargin K.
	anomalyTime                   = 4 * hour
	blindMarginShare, blindMargin = 0.15, 1.0

	// A narrower band is aimed at leadBase s before it applies, plus leadLag times the
	// emitter's lag, plus leadShort s for each K that the actuators fall short of it.
	leadBase  = 2400.0
	leadLag   = 2.0
	leadShort = 9000.0
)
