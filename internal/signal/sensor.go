package signal

import (
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
)

// patience is how long a zone holds its command for a CO2 sensor that has worked before.
const patience = time.Hour

// Watch follows one zone's sensors through a simulation. Its zero value is ready.
type Watch struct {
	co2HasRead bool
	co2ReadAt  time.Time
}

// Read is [sim.Zone.Reading], except that a CO2 sensor which has never read, or not for
// an hour, counts as absent. The zone is then controlled on temperature alone.
func (w *Watch) Read(zone *sim.Zone, measured sim.Air, now time.Time) (air sim.Air, usable bool) {
	air, usable = zone.Reading(measured)
	if usable {
		w.co2HasRead, w.co2ReadAt = true, now
	} else if !w.co2HasRead || now.Sub(w.co2ReadAt) > patience {
		return sim.Zone{NoCO2: true}.Reading(measured)
	}
	return air, usable
}

// Plausible returns each of a zone's readings that lies within its sensor's range, and NaN for the other.
// So one failed sensor does not hide what the other reads.
func Plausible(zone *sim.Zone, measured sim.Air) sim.Air {
	air, neutral := sim.Air{Temp: math.NaN(), CO2: math.NaN()}, zone.Neutral()
	if reading, plausible := zone.Reading(sim.Air{Temp: measured.Temp, CO2: neutral.CO2}); plausible {
		air.Temp = reading.Temp
	}
	if reading, plausible := zone.Reading(sim.Air{Temp: neutral.Temp, CO2: measured.CO2}); plausible {
		air.CO2 = reading.CO2
	}
	return air
}
