package weather

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/internal/input/timetable"
)

// locate settles the site from the file, the options and, failing both, Fresno.
func (f *File) locate(s *source, options Options) {
	placeFrom, offsetFrom := "from the file", "from the file"
	switch {
	case s.site != nil:
		f.Site = *s.site
	case options.Latitude == nil:
		f.Site, placeFrom, offsetFrom = FresnoSite(), "assumed", "assumed"
		f.warnf("it names no site, so Fresno is assumed; for another, set weather.latitude_deg, longitude_deg and utc_offset_h")
	}
	if options.Latitude != nil && options.Longitude != nil {
		f.Site.Latitude, f.Site.Longitude, placeFrom = *options.Latitude, *options.Longitude,
			"from weather.latitude_deg and longitude_deg"
	}
	switch {
	case options.UTCOffset != nil:
		f.Site.UTCOffset, offsetFrom = *options.UTCOffset, "from weather.utc_offset_h"
	case s.offsetOpen || s.site == nil && options.Latitude != nil:
		f.Site.UTCOffset, offsetFrom = s.standardOffset(f.Site.Longitude), "assumed"
		f.warnf("standard time is taken to be UTC%+g; if it is not, set weather.utc_offset_h", f.Site.UTCOffset)
	}
	// Formats differ in their digits. 0.01° is a kilometre, or 2.4 s of the sun's travel.
	f.Site.Latitude, f.Site.Longitude = math.Round(f.Site.Latitude*100)/100, math.Round(f.Site.Longitude*100)/100
	f.Sources = append(f.Sources, fmt.Sprintf("site: %g°, %g°, %s; standard time %s, %s",
		f.Site.Latitude, f.Site.Longitude, placeFrom, timetable.FormatOffset(f.Site.UTCOffset), offsetFrom))
}

// standardOffset takes the smallest offset that the file shows, which leaves out
// daylight saving. Where it shows none that suits the longitude, it takes that one's.
func (s *source) standardOffset(longitude float64) float64 {
	smallest := math.Inf(1)
	consider := func(t time.Time) {
		if _, offset := t.Zone(); offset != 0 {
			smallest = min(smallest, float64(offset)/secondsPerHour)
		}
	}
	for _, stamp := range s.stamps {
		if stamp.Zoned {
			consider(stamp.Time)
		}
	}
	if first := s.stamps[0].Time; s.siteZone != nil {
		consider(first.In(s.siteZone.Standard(first.Year())))
	}
	if math.Abs(smallest-longitude/15) <= 3 {
		return smallest
	}
	return math.Round(longitude/15) + 0 // Adding 0 turns -0 into 0.
}

// warnOfOpenZone speaks up where neither the file nor its sunlight confirms its clock.
func (f *File) warnOfOpenZone() {
	if f.hasSunlight {
		f.Sources[0] = strings.TrimSuffix(f.Sources[0], "assumed") + "assumed and held against the sun"
		return
	}
	var x, y float64
	for slot := range f.slots {
		if t := f.slotTime(slot); f.slots[slot].has(dryBulb) {
			angle, excess := 2*math.Pi*float64(60*t.Hour()+t.Minute())/1440, f.slots[slot][dryBulb]-f.MeanDryBulb
			x, y = x+excess*math.Cos(angle), y+excess*math.Sin(angle)
		}
	}
	f.warnf("it states no time zone, so its times are taken for standard time, UTC%+g, in which its days are warmest at about %02.0f:00; "+
		`confirm that with %s.time_zone = "standard", or give the zone, such as "UTC"`,
		f.Site.UTCOffset, math.Mod(math.Round(math.Atan2(y, x)*12/math.Pi)+24, 24), tableKeys)
}

// readSite checks the cells of a site. rows only places the error.
func readSite(rows *textfile.Rows, name, latitude, longitude, offset, elevation string) (*Site, error) {
	site := &Site{Name: name}
	site.Elevation, _ = textfile.Decimal(elevation) // Nothing depends on it.
	for _, field := range []struct {
		name, cell string
		value      *float64
		limit      float64
	}{
		{"latitude", latitude, &site.Latitude, 90}, {"longitude", longitude, &site.Longitude, 180},
		{"time zone", offset, &site.UTCOffset, 14},
	} {
		value, ok := textfile.Decimal(field.cell)
		if !ok || math.Abs(value) > field.limit {
			return nil, rows.Errorf("the site's %s is %q; want a number from -%g to %g",
				field.name, textfile.Shorten(field.cell), field.limit, field.limit)
		}
		*field.value = value
	}
	return site, nil
}
