package legacy

import (
	"time"

	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/internal/adaptive/estimate"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Record is how the release that wrote a record ran and scored it. A replay must do the same.
type Record struct {
	// Estimator is nil where the model decides, as it does today.
	Estimator  *estimate.Options
	Thermostat adaptive.Thermostat
	// Sensors is nil where the loop predicts what a failed sensor would read. Earlier loops held the zone's
	// command, and this returns what judged one zone's readings for them.
	Sensors func() Sensors
	// CountsUnsent tells that a request which never left counted as a send, and was not repeated.
	CountsUnsent bool
	// TrustsMeters tells that a meter counted whatever it read, with no warning, and that a bill had the peak of one
	// step. StopsForecasts tells that forecasts repeated the run's last day.
	TrustsMeters, StopsForecasts bool
	// ClockFollowsSensors tells that failed sensors moved the sends of every trigger.
	ClockFollowsSensors bool
	// DriftingStart tells that the house held its air only once a control step, on its start-up day.
	DriftingStart bool
	// ScoresUnmeasured tells that a sensor which never read was scored as within its range.
	ScoresUnmeasured bool
	// AirSpecificHeat is what the cooling by air was scored with, in J/kgK.
	AirSpecificHeat float64
	// LacksMainScores tells that a page must work its scores out from the trace.
	LacksMainScores bool
}

// Sensors tells whether a zone's reading could be used.
type Sensors interface {
	Read(zone *sim.Zone, measured sim.Air, now time.Time) (air sim.Air, usable bool)
}

// RecordOf describes a record of this format.
func RecordOf(format int) Record {
	r := Record{Thermostat: adaptive.Baseline, AirSpecificHeat: sim.AirSpecificHeat}
	if format <= 3 {
		r.Sensors, r.CountsUnsent = func() Sensors { return &signal.Watch{} }, true
		r.TrustsMeters, r.StopsForecasts = true, true
	}
	if format <= 2 {
		r.Estimator, r.Thermostat = new(estimator2), adaptive.Thermostat{} // It had no gains on an excursion.
	}
	if format == 1 {
		r.Sensors, r.AirSpecificHeat = func() Sensors { return sensors1{} }, 1005
		r.ClockFollowsSensors, r.DriftingStart, r.ScoresUnmeasured, r.LacksMainScores = true, true, true, true
	}
	return r
}

// sensors1 holds a zone for as long as its CO2 is unknown.
type sensors1 struct{}

func (sensors1) Read(zone *sim.Zone, measured sim.Air, _ time.Time) (sim.Air, bool) {
	return zone.Reading(measured)
}
