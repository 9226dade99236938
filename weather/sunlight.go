package weather

import (
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

// sunOver returns the sun of a slot, with Up as its mean over the time that the
// slot's irradiance covers, and 0 at night.
func (f *File) sunOver(o observer, slot int) Sun {
	interval := float64(f.interval)
	middle := float64(f.origin) + float64(slot)*interval + f.sunLead
	sun := o.sun(middle)
	sun.Up = max(0, sun.Up)
	if f.Timing != Instant && sun.Up < 0.3 {
		sun.Up = (max(0, o.sun(middle-interval/3).Up) + sun.Up + max(0, o.sun(middle+interval/3).Up)) / 3
	}
	return sun
}

func clearGlobal(sun Sun) float64 {
	light := clearSky(sun)
	return light.directNormal*sun.Up + light.diffuse
}

func (r *record) globalUnder(sun Sun) float64 {
	if r.has(global) {
		return r[global]
	}
	return r[direct]*sun.Up + r[diffuse]
}

// sunlight works the direct and diffuse irradiance out from whichever the record has.
func (r *record) sunlight(sun Sun) sunlight {
	switch {
	case r.has(direct) && r.has(diffuse):
		return sunlight{r[direct], r[diffuse]}
	case sun.Up <= 0 || !r.has(global):
		return sunlight{}
	case r.has(direct):
		return sunlight{r[direct], max(0, r[global]-r[direct]*sun.Up)}
	}
	const twilight = 20 // W/m²
	aboveAir := sun.Extraterrestrial * sun.Up
	total := min(r[global], aboveAir+twilight)
	scattered := min(r[diffuse], total)
	if !r.has(diffuse) {
		scattered = total * diffuseShare(total/aboveAir)
	}
	// Under a low sun the division turns a small error into a beam that no sky passes.
	clearest := sun.Extraterrestrial * math.Exp(-0.15*math.Pow(sun.airMass(), 0.7))
	beam := min((total-scattered)/sun.Up, clearest)
	return sunlight{beam, total - beam*sun.Up}
}

// daylight is what a file's irradiance says about its clock.
type daylight struct {
	total, atNight float64 // Wh/m²
	// lateness is by how many seconds the middle of the daylight follows solar noon,
	// with every value taken as the instant's.
	lateness float64
}

func (f *File) surveyDaylight() daylight {
	// Dawn and dusk place the day. Counting no light above this keeps clouds out of it.
	const broadDaylight = 50 // W/m²
	var day daylight
	var west, south float64
	o := f.Site.observer()
	hours := f.Interval.Hours()
	for slot := range f.slots {
		r := &f.slots[slot]
		if !r.hasSunlight() || r[global] == 0 {
			continue
		}
		sun := o.sun(float64(f.origin + int64(slot)*f.interval))
		light := r.globalUnder(Sun{Up: max(0, sun.Up)})
		day.total += light * hours
		// The sun sinks by at most 15°, or 0.26 in Up, an hour.
		if sun.Up < -0.1-0.26*hours {
			day.atNight += light * hours
		}
		weight := min(light, broadDaylight)
		west -= weight * sun.East
		south += weight * (sun.Up*o.cosLatitude - sun.North*o.sinLatitude)
	}
	day.lateness = math.Atan2(west, south) / (2 * math.Pi) * secondsPerDay
	return day
}

// timeSunlight settles what a record's irradiance covers, and holds it against the sun.
func (f *File) timeSunlight(chosen Timing, siteAssumed bool) error {
	day := f.surveyDaylight()
	interval := float64(f.interval)
	switch {
	case chosen == Instant || chosen == Ending || chosen == Starting:
		f.Timing, f.sunLead = chosen, 0
	case f.Timing != "":
	case day.lateness > interval/4:
		f.Timing = Ending
	case day.lateness < -interval/4:
		f.Timing = Starting
	default:
		f.Timing = Instant
	}
	f.sunLead += f.Timing.lead() * interval
	// A column of zeros is a sensor that was not there, except in the polar night.
	polar := math.Abs(f.Site.Latitude) > 66 && f.slots[0].hasSunlight()
	f.hasSunlight = day.total > 0 || polar
	if !f.hasSunlight {
		f.Irradiation, f.Timing = math.NaN(), Instant
		if f.unused == "" {
			f.warnf("it has no sunlight, so the sky is taken to be clear")
		} else {
			f.warnf("no column is known to hold sunlight, so the sky is taken to be clear; if one of %s does, name it with %s.columns.ghi",
				f.unused, tableKeys)
		}
		return nil
	}
	f.Irradiation = day.total / 1000
	if day.total == 0 {
		return nil
	}
	f.NoonError = time.Duration((day.lateness + f.sunLead) * float64(time.Second)).Round(time.Minute)
	const tolerated = 40 * time.Minute
	switch {
	case siteAssumed && f.NoonError.Abs() > 2*tolerated:
		return fault.Inputf("%s: it names no site, and its sunlight does not fit Fresno; set weather.latitude_deg, longitude_deg and utc_offset_h", f.name)
	case day.atNight > 0.02*day.total:
		f.warnf("%.0f%% of its sunlight falls at night and is ignored; check the file, weather.utc_offset_h and longitude_deg",
			100*day.atNight/day.total)
	case f.NoonError.Abs() > tolerated:
		f.warnf("its daylight is centred %+.0f minutes from solar noon; check weather.utc_offset_h, longitude_deg and sunlight",
			f.NoonError.Minutes())
	}
	return nil
}
