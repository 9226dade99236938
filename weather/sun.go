package weather

import (
	"math"
	"time"
)

const (
	radiansPerDegree = math.Pi / 180
	solarConstant    = 1361 // W/m²
	secondsPerHour   = 3600
	secondsPerDay    = 86400
)

// Site is a place on Earth and its standard time.
type Site struct {
	Name      string
	Latitude  float64 // degrees north
	Longitude float64 // degrees east
	Elevation float64 // m
	UTCOffset float64 // hours by which standard time is ahead of UTC
}

// Location returns the site's standard time, which has no daylight saving.
func (s Site) Location() *time.Location {
	return time.FixedZone("", s.offsetSeconds())
}

func (s Site) offsetSeconds() int {
	return int(math.Round(s.UTCOffset * secondsPerHour))
}

// Sun is the unit vector from a site to the sun.
type Sun struct {
	East, North, Up float64
	// Extraterrestrial is the irradiance above the atmosphere, normal to the beam.
	Extraterrestrial float64
}

// Elevation returns the sun's angle above the horizon, without refraction.
func (s Sun) Elevation() float64 {
	return math.Asin(s.Up) / radiansPerDegree
}

// Azimuth returns the sun's compass bearing.
func (s Sun) Azimuth() float64 {
	return math.Mod(math.Atan2(s.East, s.North)/radiansPerDegree+360, 360)
}

// Sun returns where the sun stands at t, to about 0.01° between 1950 and 2050.
func (s Site) Sun(t time.Time) Sun {
	return s.observer().sun(float64(t.Unix()))
}

// observer keeps what the sun's position needs of a site.
type observer struct{ sinLatitude, cosLatitude, longitude float64 }

func (s Site) observer() observer {
	sin, cos := math.Sincos(s.Latitude * radiansPerDegree)
	return observer{sin, cos, s.Longitude}
}

// sun follows the Astronomical Almanac's low-precision formulas (Michalsky 1988),
// kept as vectors so that no inverse trigonometry is needed.
func (o observer) sun(unix float64) Sun {
	const (
		j2000        = 946728000
		sinObliquity = 0.397740
		cosObliquity = 0.917498
	)
	days := (unix - j2000) / secondsPerDay
	sinAnomaly, cosAnomaly := math.Sincos((357.528 + 0.9856003*days) * radiansPerDegree)
	ecliptic := 280.460 + 0.9856474*days + sinAnomaly*(1.915+0.040*cosAnomaly)
	sinEcliptic, x := math.Sincos(ecliptic * radiansPerDegree)
	y, z := cosObliquity*sinEcliptic, sinObliquity*sinEcliptic

	sinSidereal, cosSidereal := math.Sincos((280.46061837 + 360.98564736629*days + o.longitude) * radiansPerDegree)
	towardsMeridian := x*cosSidereal + y*sinSidereal
	distance := 1.00014 - 0.01671*cosAnomaly
	return Sun{
		East:             y*cosSidereal - x*sinSidereal,
		North:            z*o.cosLatitude - towardsMeridian*o.sinLatitude,
		Up:               z*o.sinLatitude + towardsMeridian*o.cosLatitude,
		Extraterrestrial: solarConstant / (distance * distance),
	}
}

// airMass is the beam's path through the atmosphere relative to the vertical
// (Rozenberg 1966). It stays finite at the horizon.
func (s Sun) airMass() float64 {
	return 1 / (s.Up + 0.025*math.Exp(-11*s.Up))
}
