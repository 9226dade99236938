package plan

import (
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/plan/programme"
	"github.com/hvacbridge/hvacbridge/sim"
)

// The time constants behind which the weather acts on a room, in hours.
var (
	outdoorLags = [...]float64{0.5, 2, 6, 20, 60}
	sunLags     = [...]float64{0.4, 1.5, 6, 24}
)

// The places of the inputs that all zones share. Those before atClock can only warm a room.
const (
	atSun = len(outdoorLags)
	// The quickest two of the sun's lags come again for the morning, and for the afternoon.
	atMorning    = atSun + len(sunLags)
	atAfternoon  = atMorning + 2
	atClock      = atAfternoon + 2
	clockInputs  = 12
	sharedInputs = atClock + clockInputs
)

type shared [sharedInputs]float64

// advance moves the lags through some hours that end at an instant. They hold K above 10 °C, and kW/m².
func (s *shared) advance(end time.Time, hours, outdoor, sun float64) {
	angle := hourAngle(end.Add(-duration(hours / 2)))
	for i, lag := range outdoorLags {
		s[i] += reached(hours, lag) * (outdoor - 10 - s[i])
	}
	for i, lag := range sunLags {
		share := reached(hours, lag)
		s[atSun+i] += share * (sun/1000 - s[atSun+i])
		if i < atAfternoon-atMorning {
			// A wall to the east or west gets most when the sun is low.
			side := math.Sqrt(sun/1000) * math.Sin(angle)
			s[atMorning+i] += share * (max(side, 0) - s[atMorning+i])
			s[atAfternoon+i] += share * (max(-side, 0) - s[atAfternoon+i])
		}
	}
	clock := clockAt(end)
	copy(s[atClock:], clock[:])
}

func hourAngle(at time.Time) float64 {
	hour, minute, second := at.Clock()
	return 2 * math.Pi * (float64(hour) + float64(minute)/60 + float64(second)/3600) / 24
}

// clockAt returns 1, and then waves that stand for people and their equipment. Those for workdays alone are 0 at midnight.
func clockAt(at time.Time) (inputs [clockInputs]float64) {
	angle, workday := hourAngle(at), 1.0
	if days, _ := slotOf(at); days == 1 {
		workday = 0
	}
	inputs[0] = 1
	for n := 1; n <= 3; n++ {
		sin, cos := math.Sincos(float64(n) * angle)
		inputs[n], inputs[3+n] = workday*sin, workday*(1-cos)
		if n < 3 {
			inputs[6+n], inputs[8+n] = sin, cos
		}
	}
	inputs[11] = workday * (1 - math.Cos(4*angle))
	return inputs
}

// gridPoints counts the half hours of a forecast. It starts up to an hour before a plan, whose first block may be long.
const gridPoints = 2*programme.Hours + 5

// weather follows the shared inputs, and forecasts them.
type weather struct {
	now shared
	// outdoor and sun are those of the step under way. knowsOutdoor tells that the first was ever measured or forecast.
	outdoor, sun float64
	knowsOutdoor bool
	// usual stands in for a forecast of the outdoor temperature, and has one kind of day.
	usual profile
	// ahead and outdoors hold each half hour from from on.
	from     time.Time
	ahead    [gridPoints]shared
	outdoors [gridPoints]float64
}

// onOneDay keeps the time of day alone.
func onOneDay(at time.Time) time.Time {
	return time.Date(2001, 1, 3, at.Hour(), at.Minute(), at.Second(), 0, time.UTC)
}

func (w *weather) update(now time.Time, hours, measured float64, ahead sim.Foresight) {
	outdoor, sun := math.Round(measured*100)/100, math.NaN() // That is as a trace has it.
	if ahead != nil {
		if sun = ahead.Sunlight(now, now); !isOutdoorTemp(outdoor) {
			outdoor = ahead.OutdoorTemp(now, now)
		}
	}
	if !(sun > 0) {
		sun = 0
	}
	switch {
	case !isOutdoorTemp(outdoor) && w.knowsOutdoor:
		outdoor = w.outdoor
	case !isOutdoorTemp(outdoor):
		outdoor, w.outdoor = 10, 10
	case !w.knowsOutdoor:
		w.knowsOutdoor, w.outdoor = true, outdoor
		w.now.advance(now, 1000, outdoor, 0)
	}
	w.now.advance(now, hours, (w.outdoor+outdoor)/2, (w.sun+sun)/2)
	w.usual.add(onOneDay(now), hours, outdoor, 3)
	w.outdoor, w.sun = outdoor, sun
}

func isOutdoorTemp(temp float64) bool { return temp > -90 && temp < 70 }

// forecast starts from the present reading, whose difference from the forecast fades.
func (w *weather) forecast(now time.Time, ahead sim.Foresight) {
	expected := func(at time.Time) (outdoor, sun float64) {
		outdoor = math.NaN()
		if ahead != nil {
			outdoor, sun = ahead.OutdoorTemp(now, at), ahead.Sunlight(now, at)
		}
		if math.IsNaN(outdoor) {
			outdoor = w.usual.at(onOneDay(at))
		}
		if !(sun > 0) {
			sun = 0
		}
		return outdoor, sun
	}
	const fading = 12 // h
	first, sun := expected(now)
	w.from, w.ahead[0], w.outdoors[0] = now, w.now, w.outdoor
	for n := 1; n < gridPoints; n++ {
		at, before := now.Add(duration(float64(n)/2)), sun
		w.outdoors[n], sun = expected(at)
		w.outdoors[n] += (w.outdoor - first) * (1 - reached(float64(n)/2, fading))
		w.ahead[n] = w.ahead[n-1]
		w.ahead[n].advance(at, 0.5, (w.outdoors[n-1]+w.outdoors[n])/2, (before+sun)/2)
	}
}

// between interpolates a forecast.
func (w *weather) between(values *[gridPoints]float64, at time.Time) float64 {
	place := max(2*at.Sub(w.from).Hours(), 0)
	n := min(int(place), gridPoints-2)
	return values[n] + min(place-float64(n), 1)*(values[n+1]-values[n])
}
