package weather

import "time"

// Conditions is the weather at one instant.
type Conditions struct {
	DryBulb float64
	// SkyTemp is that of a black sky with the same long-wave radiation.
	SkyTemp float64
	// WindSpeed is in m/s, 10 m above open ground.
	WindSpeed         float64
	DirectNormal      float64
	DiffuseHorizontal float64
	Sun               Sun

	circumsolar, horizon float64
}

// GlobalHorizontal returns all the sunlight on level ground.
func (c *Conditions) GlobalHorizontal() float64 {
	return c.DirectNormal*max(0, c.Sun.Up) + c.DiffuseHorizontal
}

// Series is the weather of one site over whole days. It never changes, so it is
// safe for concurrent use.
type Series struct {
	site     Site
	observer observer
	start    time.Time
	days     int
	// Air and sunlight keep separate clocks, because most files give the air at the
	// end of an interval and the sunlight as its mean.
	air   track[air]
	light track[sunlight]
}

type air struct{ dryBulb, skyTemp, windSpeed float64 }

// track is a quantity sampled at even intervals.
type track[T any] struct {
	first, interval float64 // Unix time of the first sample, and seconds between samples
	samples         []T
}

// around returns the samples on both sides of an instant and the later one's weight.
func (t *track[T]) around(unix float64) (before, after *T, weight float64) {
	last := len(t.samples) - 1
	position := min(max(0, (unix-t.first)/t.interval), float64(last))
	i := int(position)
	return &t.samples[i], &t.samples[min(i+1, last)], position - float64(i)
}

func (t *track[T]) instant(i int) float64 {
	return t.first + float64(i)*t.interval
}

// newSeries returns an empty series from the midnight that begins date.
func newSeries(site Site, date time.Time, days int) *Series {
	year, month, day := date.Date()
	start := time.Date(year, month, day, 0, 0, 0, 0, site.Location())
	return &Series{site: site, observer: site.observer(), start: start, days: days}
}

// Site returns the place of the weather.
func (s *Series) Site() Site { return s.site }

// Start returns the midnight at which the series begins, in standard time.
func (s *Series) Start() time.Time { return s.start }

// Days returns the length of the series.
func (s *Series) Days() int { return s.days }

// DryBulb returns the air temperature at t, faster than [Series.At] does.
func (s *Series) DryBulb(t time.Time) float64 {
	before, after, weight := s.air.around(float64(t.Unix()))
	return blend(before.dryBulb, after.dryBulb, weight)
}

// At returns the weather at t, interpolated linearly. Beyond either end of the
// series the nearest values hold.
func (s *Series) At(t time.Time) Conditions {
	unix := float64(t.Unix())
	before, after, weight := s.air.around(unix)
	now := Conditions{
		DryBulb:   blend(before.dryBulb, after.dryBulb, weight),
		SkyTemp:   blend(before.skyTemp, after.skyTemp, weight),
		WindSpeed: blend(before.windSpeed, after.windSpeed, weight),
		Sun:       s.observer.sun(unix),
	}
	if now.Sun.Up > 0 {
		before, after, weight := s.light.around(unix)
		now.DirectNormal = blend(before.directNormal, after.directNormal, weight)
		now.DiffuseHorizontal = blend(before.diffuse, after.diffuse, weight)
		now.circumsolar, now.horizon = brightening(now.Sun, sunlight{now.DirectNormal, now.DiffuseHorizontal})
	}
	return now
}

func blend(from, to, weight float64) float64 {
	return from + weight*(to-from)
}

// shineClearSky fills the series with the sunlight of a cloudless sky.
func (s *Series) shineClearSky() {
	const perDay = 48
	s.light = track[sunlight]{float64(s.start.Unix()), secondsPerDay / perDay, make([]sunlight, s.days*perDay+1)}
	for i := range s.light.samples {
		s.light.samples[i] = clearSky(s.observer.sun(s.light.instant(i)))
	}
}
