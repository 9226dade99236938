package stage

import (
	"math"

	"github.com/hvacbridge/hvacbridge/internal/adaptive/estimate"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

// zoneEstimator identifies each zone's model, filters its readings, and predicts those of a sensor that is out.
type zoneEstimator struct {
	zones     []sim.Zone
	followers []follower
	estimates []sim.Estimate
	predicts  bool
}

// follower is one zone's estimator. A frozen sensor misleads that until it is noticed, so from the first suspicion
// on, a shadow goes without the sensor. It takes over if the suspicion proves right.
type follower struct {
	main, shadow *estimate.Zone
	// shadowing marks the sensors that the shadow goes without, and is empty while that rests.
	shadowing Suspicion
}

// NewZoneEstimator returns the one that gives [Known.Estimates]. Unless it predicts, a faulty zone stays blind.
func NewZoneEstimator(zones []sim.Zone, options estimate.Options, predicts bool) Estimator {
	e := &zoneEstimator{zones: zones, estimates: make([]sim.Estimate, len(zones)), predicts: predicts}
	for i, zone := range zones {
		e.followers = append(e.followers, follower{main: estimate.New(zone, &e.estimates[i], options)})
	}
	return e
}

func (e *zoneEstimator) Update(sensed *Sensed, known *Known) {
	known.Estimates = e.estimates
	for i := range e.followers {
		f, usable := &e.followers[i], sensed.Usable[i]
		amounts := [...]float64{sensed.Delivered(sim.Fan, i), sensed.Delivered(sim.Heater, i), sensed.Delivered(sim.Cooler, i)}
		if e.predicts && (sensed.Suspect[i] != Suspicion{} || f.shadowing != Suspicion{}) {
			e.shadow(sensed, i, amounts)
		}
		switch {
		case !sensed.Faulty[i]:
			f.main.Update(sensed.Time, usable, amounts, sensed.Bands[i])
		case !e.predicts || !f.main.CanPredict() || isOutOfRange(sensed.Measured[i].Temp):
			f.main.Miss()
		default:
			f.main.Predict(sensed.Time, usable, amounts, sensed.Bands[i])
			sensed.Readings[i], sensed.Blind[i] = predicted(usable, e.estimates[i].Air), false
		}
	}
}

func (e *zoneEstimator) shadow(sensed *Sensed, zone int, amounts [3]float64) {
	f, suspect, usable := &e.followers[zone], sensed.Suspect[zone], sensed.Usable[zone]
	if f.shadowing.Temp && math.IsNaN(usable.Temp) && suspect.Temp || f.shadowing.CO2 && math.IsNaN(usable.CO2) && suspect.CO2 {
		f.main.CopyFrom(f.shadow)
	}
	// A sensor that is out already is no longer a suspect.
	suspect = Suspicion{suspect.Temp && !math.IsNaN(usable.Temp), suspect.CO2 && !math.IsNaN(usable.CO2)}
	goesOn := f.shadowing.Temp && suspect.Temp || f.shadowing.CO2 && suspect.CO2
	if f.shadowing = suspect; suspect == (Suspicion{}) || !f.main.CanPredict() {
		f.shadowing = Suspicion{}
		return
	}
	if f.shadow == nil {
		f.shadow = estimate.New(e.zones[zone], &sim.Estimate{}, estimate.Options{})
	}
	if !goesOn {
		f.shadow.CopyFrom(f.main)
	}
	if suspect.Temp {
		usable.Temp = math.NaN()
	}
	if suspect.CO2 {
		usable.CO2 = math.NaN()
	}
	f.shadow.Predict(sensed.Time, usable, amounts, sensed.Bands[zone])
}

// predicted fills the gaps of a reading, within the sensors' range and to their digits.
func predicted(usable, estimate sim.Air) sim.Air {
	if math.IsNaN(usable.Temp) {
		usable.Temp = num.Clamp(estimate.Temp, -60, 90)
	}
	if math.IsNaN(usable.CO2) {
		usable.CO2 = num.Clamp(estimate.CO2, 100, 50000)
	}
	reading, _ := sim.Zone{}.Reading(usable)
	return reading
}

// isOutOfRange reports whether a sensor gives a temperature that no room has. The actuators may have caused it.
func isOutOfRange(temp float64) bool {
	_, inRange := sim.Zone{NoCO2: true}.Reading(sim.Air{Temp: temp})
	return !inRange && num.Finite(temp)
}
