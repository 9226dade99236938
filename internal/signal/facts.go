package signal

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
)

// Told is what a controller is told of one zone at one step. The frame's Measured holds the
// readings, and its Command is the one in force.
type Told struct {
	*Frame
	*sim.Zone
	Index int
	// Estimate may be nil, unless a fact of the group [Estimated] is read.
	Estimate *sim.Estimate
	Known    *sim.Circumstances
}

// FrameOf returns what a controller or a trigger is told, as a frame.
func FrameOf(
	now time.Time, air []sim.Air, outdoorTemp float64, held sim.Command, bands []sim.Outlook, known *sim.Circumstances,
) *Frame {
	return &Frame{Command: held, Bands: bands, Used: &known.Meters, Observation: &sim.Observation{
		Time: now, Measured: air, OutdoorTemp: outdoorTemp, Occupants: known.Occupants, Humidity: known.Humidity,
		Observed: known.Observed,
	}}
}

func (z *Told) bands() *sim.Outlook { return &z.Bands[z.Index] }

// position is -1 at the band's lower end, and 1 at its upper one.
func (z *Told) position() float64 {
	return 2*(z.Measured[z.Index].Temp-z.bands().Now.Min)/(z.bands().Now.Max-z.bands().Now.Min) - 1
}

// Group says where a fact comes from.
type Group int

// The groups.
const (
	// Shared facts are the same for all zones.
	Shared Group = iota
	Own
	Estimated
)

// Fact is a named number.
type Fact struct {
	Name  string
	Group Group
	Of    func(*Told) float64
}

// Facts lists what the external protocol sends, and what a polynomial policy may take.
// docs/external.md describes them, and model files hold their names.
var Facts = append(signalFacts(), []Fact{
	// It is rounded as in the trace, so that a replay sees the same.
	{"outdoor_c", Shared, func(z *Told) float64 { return math.Round(z.OutdoorTemp*100) / 100 }},
	{"hour", Shared, func(z *Told) float64 {
		hour, minute, second := z.Time.Clock()
		return float64(hour*3600+minute*60+second) / 3600
	}},

	{"weekday", Shared, func(z *Told) float64 { return float64((z.Time.Weekday() + 6) % 7) }},
	ahead("price_per_kwh", 0), ahead("sun_w_m2", 0),
	{"price_rise", Shared, func(z *Told) float64 { return PriceRise(z.Known.Ahead, z.Time) }},
	{"fuel_share", Shared, func(z *Told) float64 { return z.Known.FuelShare }},
	{"dear_position", Own, func(z *Told) float64 {
		return *cmp.Or(entry(z.Known.DearPositions, z.Index), new(math.NaN()))
	}},
	{"next_min_temp_c", Own, func(z *Told) float64 { return z.bands().Next.Min }},
	{"next_max_temp_c", Own, func(z *Told) float64 { return z.bands().Next.Max }},
	{"next_band_in_s", Own, func(z *Told) float64 { return z.bands().Until.Seconds() }},
	{"band_position", Own, (*Told).position},
	{"soft_band_position", Own, func(z *Told) float64 { return math.Round(math.Atan(z.position())*2e6/math.Pi) / 1e6 }},
	{"co2_excess_ppm", Own, func(z *Told) float64 { return z.Measured[z.Index].CO2 - z.Comfort.MaxCO2 }},

	{"filtered_temp_c", Estimated, func(z *Told) float64 { return z.Estimate.Air.Temp }},
	{"filtered_co2_ppm", Estimated, func(z *Told) float64 { return z.Estimate.Air.CO2 }},
	{"free_temp_c", Estimated, func(z *Told) float64 { return z.Estimate.FreeTemp }},
	{"free_soon_k", Estimated, func(z *Told) float64 { return z.Estimate.Soon }},
	{"free_later_k", Estimated, func(z *Told) float64 { return z.Estimate.Later }},
	{"effect_k", Estimated, func(z *Told) float64 { return z.Estimate.Effect }},
	{"flow_gain_k", Estimated, func(z *Told) float64 { return z.Estimate.Gains[sim.Fan] }},
	{"heat_gain_k", Estimated, func(z *Told) float64 { return z.Estimate.Gains[sim.Heater] }},
	{"cool_gain_k", Estimated, func(z *Told) float64 { return z.Estimate.Gains[sim.Cooler] }},
	{"response_s", Estimated, func(z *Told) float64 { return z.Estimate.Response.Seconds() }},
	{"lag_s", Estimated, func(z *Told) float64 { return z.Estimate.Lag.Seconds() }},
	{"aim_min_temp_c", Estimated, func(z *Told) float64 { return z.Estimate.Aim.Min }},
	{"aim_max_temp_c", Estimated, func(z *Told) float64 { return z.Estimate.Aim.Max }},
	{"air_changes_per_h", Estimated, func(z *Told) float64 { return z.Estimate.AirChanges }},
	{"co2_source_ppm_h", Estimated, func(z *Told) float64 { return z.Estimate.Source }},
	{"co2_source_ahead_ppm_h", Estimated, func(z *Told) float64 { return z.Estimate.SourceAhead }},
}...)

func signalFacts() (facts []Fact) {
	for _, row := range Where(func(r *Row) bool { return r.Fact != "" }) {
		group := map[bool]Group{true: Shared, false: Own}[row.Building]
		facts = append(facts, Fact{row.Fact, group, func(z *Told) float64 { return row.Value(z.Frame, z.Index) }})
	}
	return facts
}

// Foreseen holds what can be told of a later instant, by its name in the present.
var Foreseen = map[string]struct {
	Group
	At func(z *Told, then time.Time) float64
}{
	"price_per_kwh": {Shared, foreseen(sim.Foresight.Price)},
	"outdoor_c":     {Shared, foreseen(sim.Foresight.OutdoorTemp)},
	"sun_w_m2":      {Shared, foreseen(sim.Foresight.Sunlight)},
	"min_temp_c":    {Own, func(z *Told, then time.Time) float64 { return z.Outlook(then).Now.Min }},
	"max_temp_c":    {Own, func(z *Told, then time.Time) float64 { return z.Outlook(then).Now.Max }},
}

func foreseen(of func(ahead sim.Foresight, now, at time.Time) float64) func(*Told, time.Time) float64 {
	return func(z *Told, then time.Time) float64 {
		if z.Known.Ahead == nil {
			return math.NaN()
		}
		return math.Round(of(z.Known.Ahead, z.Time, then)*1e6) / 1e6
	}
}

func ahead(name string, hours int) Fact {
	what := Foreseen[name]
	return Fact{name, what.Group, func(z *Told) float64 { return what.At(z, z.Time.Add(time.Duration(hours)*time.Hour)) }}
}

var forecastName = regexp.MustCompile(`^(\w+)_in_(\d{1,3})h$`)

// FindFact returns the fact of a name, or nil. A name such as outdoor_c_in_3h is a forecast.
func FindFact(name string) *Fact {
	if i := slices.IndexFunc(Facts, func(fact Fact) bool { return fact.Name == name }); i >= 0 {
		return &Facts[i]
	}
	if match := forecastName.FindStringSubmatch(name); match != nil && Foreseen[match[1]].At != nil {
		hours, _ := strconv.Atoi(match[2]) // It has three digits at most.
		fact := ahead(match[1], hours)
		fact.Name = name
		return &fact
	}
	return nil
}

// FactNames lists the facts' names.
func FactNames() (names []string) {
	for _, fact := range Facts {
		names = append(names, fact.Name)
	}
	return names
}
