package estimate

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
	// A change of command counts as abrupt from this many K, and is watched for this many s.
	abrupt = 0.3
	watch  = 5400.0
	// noiseFloor, in K², keeps a perfect sensor from being trusted without bound.
	noiseFloor = 0.001
	// overcount allows for residuals that are not quite independent.
	overcount = 3.0
	// firstGain is the first guess for a zone's largest actuator, in K.
	firstGain = 40.0
	// kinship is how far a watt of one actuator is expected to differ from a watt of another.
	kinship = 0.4
	// lagPenalty is the evidence that each longer lag must bring.
	lagPenalty = 1.0

	// How far the load wanders in an hour, in K, and the source of CO2, in ppm/h.
	leastWander  = 0.1
	mostWander   = 1.2
	wanderHours  = 8.0
	wanderBias   = 0.35
	ventTrust    = 0.6
	sourceWander = 120.0
	// A squared miss of jumpAt times its usual size is a jump, of at most jumpSize K in five minutes.
	jumpAt   = 7.0
	jumpSize = 0.8
	// riseSeconds is the time constant of the load's recent mean.
	riseSeconds = 2700.0
	// profileRate is a new day's weight in the daily profile.
	profileRate = 0.2

	// A narrower band is aimed at leadBase s before it applies, plus leadLag times the
	// emitter's lag, plus leadShort s for each K that the actuators fall short of it.
	leadBase  = 2400.0
	leadLag   = 2.0
	leadShort = 9000.0
)
