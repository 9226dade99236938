package signal

import (
	"math"
	"slices"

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
}

func (z *Told) bands() *sim.Outlook { return &z.Bands[z.Index] }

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

	{"next_min_temp_c", Own, func(z *Told) float64 { return z.bands().Next.Min }},
	{"next_max_temp_c", Own, func(z *Told) float64 { return z.bands().Next.Max }},
	{"next_band_in_s", Own, func(z *Told) float64 { return z.bands().Until.Seconds() }},
	{"band_position", Own, func(z *Told) float64 {
		return 2*(z.Measured[z.Index].Temp-z.bands().Now.Min)/(z.bands().Now.Max-z.bands().Now.Min) - 1
	}},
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
		facts = append(facts, Fact{row.Fact, Own, func(z *Told) float64 { return row.Value(z.Frame, z.Index) }})
	}
	return facts
}

// FindFact returns the fact of a name, or nil.
func FindFact(name string) *Fact {
	if i := slices.IndexFunc(Facts, func(fact Fact) bool { return fact.Name == name }); i >= 0 {
		return &Facts[i]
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
