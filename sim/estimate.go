package sim

import "time"

// Estimate is what the building has worked out about a zone, from nothing but its
// own readings and commands. It never leaves the building, but as encrypted inputs.
//
// Its picture of a room is the simplest: the air moves towards FreeTemp + Effect,
// with the time constant Response.
type Estimate struct {
	// Air is the reading with the sensor's noise filtered out.
	Air Air
	// Gains holds, by [Actuator], how far its full output moves the temperature at which
	// the air settles, in K. A gain is negative if it cools, and 0 for a missing actuator.
	Gains [len(Actuators)]float64
	// Response is the air's time constant, and Lag that of the heater and the cooler.
	Response, Lag time.Duration
	// Effect is what the actuators deliver now, in K. EmitterEffect is the heater's and
	// the cooler's part of it, which trails their command.
	Effect, EmitterEffect float64
	// FreeTemp is where the air would settle with every actuator off, in °C: the room's load.
	FreeTemp float64
	// Soon and Later are how much FreeTemp has changed on such days, from this time of
	// day to the next two hours and to the five after those, in K.
	Soon, Later float64
	// Rise is how far FreeTemp lies above its mean of the last hours, in K.
	Rise float64
	// Surprise is the usual error in foreseeing the next reading, in K.
	Surprise float64
	// UsualEffect is the size of all actuators' effects together over the last days, in K.
	UsualEffect float64
	// Aim is the band to be in now. It is the present band or, once it is time to start
	// for a narrower one, that one.
	Aim Band

	// AirChanges is how fast the full flow dilutes CO2, per hour.
	AirChanges float64
	// Source is how fast CO2 would rise with no supply air, and SourceAhead the most that
	// it usually does in the next three hours, in ppm/h.
	Source, SourceAhead float64

	// JumpUp and JumpDown are the largest leaps beyond its forecast that the air usually
	// makes within a step in the next two hours, as when people come and go, in K.
	JumpUp, JumpDown float64
	// RecentEmitter is the mean of EmitterEffect over the last few lags, in K.
	RecentEmitter float64
	// Doubt falls from 1 to 0 over the first three days of readings. AirDoubt falls from 1 as
	// the readings bear AirChanges out, which they can do only with people in the zone.
	Doubt, AirDoubt float64
}

// Settling returns the temperature at which the air would settle under the present effect.
func (e *Estimate) Settling() float64 { return e.FreeTemp + e.Effect }

// Reach returns the least and the most effect that the actuators can have, in K.
func (e *Estimate) Reach() (coolest, warmest float64) {
	for _, gain := range e.Gains {
		coolest, warmest = coolest+min(gain, 0), warmest+max(gain, 0)
	}
	return coolest, warmest
}
