// Package tariff prices electricity: by a rate with periods, tiers and demand charges, or by a series of prices.
package tariff

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/internal/input/timetable"
)

// Tariff is safe for concurrent use. Its times are the building's standard time.
type Tariff struct {
	// One of these is set.
	rate   *rate
	series *series
	// Currency is "" where the file does not name it.
	Currency string
	// Read says how the file was taken.
	Read, Warnings []string
}

// Options holds the keys of [tariff], and what is known of the run.
type Options struct {
	Table     timetable.Keys
	DateOrder textfile.DateOrder
	// Year is given to times that have none.
	Year int
	// Window is the time that demand is the mean over. With 0 it is the rate's own, or else 15 minutes.
	Window time.Duration
	// WholeBuilding tells that the whole meter is billed, and not the HVAC alone.
	WholeBuilding bool
	// AsInFormat3 reads and bills as the releases did whose records have that format or an earlier one.
	AsInFormat3 bool
}

// Read reads a URDB rate, a table of prices, or a built-in rate that is named as "builtin:NAME".
func Read(path string, options Options) (*Tariff, error) {
	if name, isBuiltin := strings.CutPrefix(path, settings.BuiltinPrefix); isBuiltin {
		build, known := builtin[name]
		if !known {
			return nil, fault.Inputf("tariff.file: there is no built-in tariff %q; there are %s",
				name, strings.Join(slices.Sorted(maps.Keys(builtin)), ", "))
		}
		return &Tariff{rate: build(), Currency: dollars}, nil
	}
	text, assumption, err := textfile.ReadAssuming(path, textfile.TableLimit)
	if err != nil {
		return nil, err
	}
	t, err := Parse(path, text, options)
	if err != nil {
		return nil, textfile.Blame(err, assumption)
	}
	return t, nil
}

// Parse is [Read] for the text of a file.
func Parse(name, text string, options Options) (*Tariff, error) {
	start := strings.TrimSpace(text)
	if strings.HasPrefix(start, "[") && json.Valid([]byte(start[:min(len(start), largestRate)])) ||
		strings.HasPrefix(start, "[") && strings.EqualFold(filepath.Ext(name), ".json") {
		return nil, fault.Inputf("%s: it is a list in JSON, and the only JSON that we read is one URDB rate; "+
			"save prices as a table with the columns time and price_per_kwh, as pandas.read_json(FILE).to_csv(NEW) does", name)
	}
	if strings.EqualFold(filepath.Ext(name), ".json") ||
		strings.HasPrefix(start, "{") || strings.HasPrefix(start, `"{`) {
		t, err := parseURDB(name, start, options)
		if err != nil {
			return nil, fault.Inputf("%s: %w", name, err)
		}
		return t, nil
	}
	return parseSeries(name, text, options)
}

// Price returns that of a kWh. With tiers it is the first one's. Where a series has none, it is that of the
// nearest day that has, and [Tariff.Check] tells.
func (t *Tariff) Price(at time.Time) float64 {
	if t.series != nil {
		return t.series.price(at)
	}
	return t.rate.energy[t.rate.energySchedule.period(t.rate.clock(at))][0].price
}

// Check refuses a stretch of time for which a price is missing.
func (t *Tariff) Check(from, to time.Time) error {
	if t.series == nil {
		return nil
	}
	return t.series.check(from, to)
}

// Doubts warns of prices that seem to be from another part of the world than a building with this clock.
func (t *Tariff) Doubts(at time.Time) []string {
	const near = 3600 // s, which daylight saving or a file in UTC explains
	if _, own := at.Zone(); t.series != nil && t.series.zoned && max(own-t.series.offset, t.series.offset-own) > near {
		return []string{fmt.Sprintf("%s: its times are in %s, and the building's in %s; each price applies at its true instant",
			t.series.name, timetable.FormatOffset(float64(t.series.offset)/3600), timetable.FormatOffset(float64(own)/3600))}
	}
	return nil
}

// NeedsZone reports whether the prices are for instants, so that the building's clock must have a zone.
func (t *Tariff) NeedsZone() bool { return t.series != nil && t.series.zoned }

// DemandWindow returns the time that demand is the mean over, or 0 where nothing depends on demand.
func (t *Tariff) DemandWindow() time.Duration {
	if t.rate == nil || t.rate.demand == nil && t.rate.flatDemand == nil {
		return 0
	}
	return t.rate.window
}

// pieces divides a step so that no price changes within a part.
func pieces(length time.Duration) (count int, each time.Duration) {
	count = int((length-1)/(5*time.Minute)) + 1
	return count, length / time.Duration(count)
}

// Mean returns the price over a step.
func (t *Tariff) Mean(start time.Time, length time.Duration) (price float64) {
	count, each := pieces(length)
	for i := range count {
		price += t.Price(start.Add(time.Duration(i)*each)) / float64(count)
	}
	return math.Round(price*1e9) / 1e9
}

// IsPeak reports whether a price lies in the top quarter of a day's range.
func IsPeak(price, lowest, highest float64) bool { return price > lowest+0.75*(highest-lowest) }

// wall returns a clock reading as a time in UTC.
func wall(at time.Time) time.Time {
	_, offset := at.Zone()
	return at.UTC().Add(time.Duration(offset) * time.Second)
}

// DemandCharge is a price for each kW of a month's peak. Its ID tells it from the rate's others.
type DemandCharge struct {
	ID    int
	PerKW float64
}

// DemandCharges returns those that the power at an instant counts for. With tiers, each has its highest price.
func (t *Tariff) DemandCharges(at time.Time) (charges []DemandCharge) {
	if t.DemandWindow() == 0 {
		return nil
	}
	r, clock := t.rate, t.rate.clock(at)
	add := func(id int, tiers []tier) {
		if price := slices.MaxFunc(tiers, func(a, b tier) int { return cmp.Compare(a.price, b.price) }).price; price > 0 {
			charges = append(charges, DemandCharge{id, price})
		}
	}
	if r.flatDemand != nil {
		add(-1, r.flatDemand[r.flatMonths[clock.Month()-1]])
	}
	if period := r.demandSchedule.period(clock); r.demand != nil {
		add(period, r.demand[period])
	}
	return charges
}
