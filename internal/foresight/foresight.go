// Package foresight tells controllers the coming prices and weather, exactly or with seeded errors.
package foresight

import (
	"cmp"
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
	"github.com/hvacbridge/hvacbridge/internal/tariff"
	"github.com/hvacbridge/hvacbridge/weather"
)

// Errors holds the standard deviations of a forecast for a day ahead. Nearer ones shrink with the root of the time.
type Errors struct {
	Temp float64 // K
	// These are shares of the true value.
	Sunlight, Price float64
}

// Provider is a [sim.Foresight].
type Provider struct {
	// Tariff may be nil. Weather is called when it is needed, and may return nil.
	Tariff  *tariff.Tariff
	Weather func() *weather.Series
	// Later, which may be nil or return nil, is that weather with some days more.
	Later func() *weather.Series
	// Hourly, if not nil, stands in place of both.
	Hourly *Hourly
	Errors Errors
	Seed   uint64
}

// Hourly is the weather at each full hour from a start. A list may be empty.
type Hourly struct {
	Start          time.Time
	Temp, Sunlight []float64
}

// at repeats the last day beyond the end.
func (h *Hourly) at(values []float64, at time.Time) float64 {
	const perDay = 24
	hours, last := max(at.Sub(h.Start).Hours(), 0), float64(len(values)-1)
	if last < perDay {
		return math.NaN()
	} else if hours >= last {
		hours = last - perDay + math.Mod(hours-last, perDay)
	}
	whole, part := math.Modf(hours)
	return values[int(whole)]*(1-part) + values[int(whole)+1]*part
}

// Price implements [sim.Foresight].
func (p *Provider) Price(now, at time.Time) float64 {
	if p.Tariff == nil {
		return math.NaN()
	}
	return p.Tariff.Price(at) * (1 + p.miss(1, p.Errors.Price, now, at))
}

// OutdoorTemp implements [sim.Foresight].
func (p *Provider) OutdoorTemp(now, at time.Time) float64 {
	if h := p.Hourly; h != nil {
		return h.at(h.Temp, at) + p.miss(2, p.Errors.Temp, now, at)
	}
	series := p.weatherAt(at)
	if series == nil {
		return math.NaN()
	}
	return series.DryBulb(within(series, at)) + p.miss(2, p.Errors.Temp, now, at)
}

// Sunlight implements [sim.Foresight].
func (p *Provider) Sunlight(now, at time.Time) float64 {
	if h := p.Hourly; h != nil {
		return h.at(h.Sunlight, at) * max(0, 1+p.miss(3, p.Errors.Sunlight, now, at))
	}
	series := p.weatherAt(at)
	if series == nil {
		return math.NaN()
	}
	then := series.At(within(series, at))
	return then.GlobalHorizontal() * max(0, 1+p.miss(3, p.Errors.Sunlight, now, at))
}

func (p *Provider) weatherAt(at time.Time) *weather.Series {
	series := p.Weather()
	if series == nil || p.Later == nil || sinceStart(series, at) <= time.Duration(series.Days())*day {
		return series
	}
	return cmp.Or(p.Later(), series)
}

const day = 24 * time.Hour

// sinceStart goes by the clock, since a simulator's may have no zone.
func sinceStart(series *weather.Series, at time.Time) time.Duration {
	_, own := at.Zone()
	_, theirs := series.Start().Zone()
	return at.Sub(series.Start()) + time.Duration(own-theirs)*time.Second
}

// within repeats the weather's last day beyond its end.
func within(series *weather.Series, at time.Time) time.Time {
	since := sinceStart(series, at)
	if length := time.Duration(series.Days()) * day; since > length {
		since = length - day + since%day
	}
	return series.Start().Add(since)
}

// miss is the error of a forecast. It changes smoothly with the time that is foreseen, and fades as that comes near.
func (p *Provider) miss(quantity uint64, spread float64, now, at time.Time) float64 {
	if spread == 0 || !at.After(now) {
		return 0
	}
	const spacing = 6 * 3600 // s between independent draws
	return spread * math.Sqrt(min(at.Sub(now).Hours()/24, 1)) * rng.Smooth(p.Seed, quantity, float64(at.Unix())/spacing)
}
