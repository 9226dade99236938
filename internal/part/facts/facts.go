// Package facts names what a controller is told of a zone. The external protocol
// sends these numbers, and a polynomial policy takes its inputs from among them.
package facts

import (
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
)

// Zone is one zone at one step.
type Zone struct {
	*sim.Zone
	Air   sim.Air
	Bands sim.Outlook
	// Held is the command in force, in which the zone has this Index.
	Held  sim.Command
	Index int
	// Estimate may be nil, unless a fact of the group [Estimated] is read.
	Estimate    *sim.Estimate
	Time        time.Time
	OutdoorTemp float64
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
	Of    func(*Zone) float64
}

// Table lists the facts. docs/external.md describes them, and model files hold their names.
var Table = []Fact{
	// It is rounded as in the trace, so that a replay sees the same.
	{"outdoor_c", Shared, func(z *Zone) float64 { return math.Round(z.OutdoorTemp*100) / 100 }},
	{"hour", Shared, func(z *Zone) float64 {
		hour, minute, second := z.Time.Clock()
		return float64(hour*3600+minute*60+second) / 3600
	}},

	{"temp_c", Own, func(z *Zone) float64 { return z.Air.Temp }},
	{"co2_ppm", Own, func(z *Zone) float64 { return z.Air.CO2 }},
	{"flow_kg_s", Own, func(z *Zone) float64 { return z.Held.At(sim.Fan, z.Index) }},
	{"heat_w", Own, func(z *Zone) float64 { return z.Held.At(sim.Heater, z.Index) }},
	{"cool_w", Own, func(z *Zone) float64 { return z.Held.At(sim.Cooler, z.Index) }},
	{"min_temp_c", Own, func(z *Zone) float64 { return z.Bands.Now.Min }},
	{"max_temp_c", Own, func(z *Zone) float64 { return z.Bands.Now.Max }},
	{"next_min_temp_c", Own, func(z *Zone) float64 { return z.Bands.Next.Min }},
	{"next_max_temp_c", Own, func(z *Zone) float64 { return z.Bands.Next.Max }},
	{"next_band_in_s", Own, func(z *Zone) float64 { return z.Bands.Until.Seconds() }},
	{"band_position", Own, func(z *Zone) float64 { return 2*(z.Air.Temp-z.Bands.Now.Min)/(z.Bands.Now.Max-z.Bands.Now.Min) - 1 }},
	{"co2_excess_ppm", Own, func(z *Zone) float64 { return z.Air.CO2 - z.Comfort.MaxCO2 }},

	{"filtered_temp_c", Estimated, func(z *Zone) float64 { return z.Estimate.Air.Temp }},
	{"filtered_co2_ppm", Estimated, func(z *Zone) float64 { return z.Estimate.Air.CO2 }},
	{"free_temp_c", Estimated, func(z *Zone) float64 { return z.Estimate.FreeTemp }},
	{"free_soon_k", Estimated, func(z *Zone) float64 { return z.Estimate.Soon }},
	{"free_later_k", Estimated, func(z *Zone) float64 { return z.Estimate.Later }},
	{"effect_k", Estimated, func(z *Zone) float64 { return z.Estimate.Effect }},
	{"flow_gain_k", Estimated, func(z *Zone) float64 { return z.Estimate.Gains[sim.Fan] }},
	{"heat_gain_k", Estimated, func(z *Zone) float64 { return z.Estimate.Gains[sim.Heater] }},
	{"cool_gain_k", Estimated, func(z *Zone) float64 { return z.Estimate.Gains[sim.Cooler] }},
	{"response_s", Estimated, func(z *Zone) float64 { return z.Estimate.Response.Seconds() }},
	{"lag_s", Estimated, func(z *Zone) float64 { return z.Estimate.Lag.Seconds() }},
	{"aim_min_temp_c", Estimated, func(z *Zone) float64 { return z.Estimate.Aim.Min }},
	{"aim_max_temp_c", Estimated, func(z *Zone) float64 { return z.Estimate.Aim.Max }},
	{"air_changes_per_h", Estimated, func(z *Zone) float64 { return z.Estimate.AirChanges }},
	{"co2_source_ppm_h", Estimated, func(z *Zone) float64 { return z.Estimate.Source }},
	{"co2_source_ahead_ppm_h", Estimated, func(z *Zone) float64 { return z.Estimate.SourceAhead }},
}

// Find returns the fact of a name, or nil.
func Find(name string) *Fact {
	if i := slices.IndexFunc(Table, func(fact Fact) bool { return fact.Name == name }); i >= 0 {
		return &Table[i]
	}
	return nil
}

// Names lists the facts' names.
func Names() (names []string) {
	for _, fact := range Table {
		names = append(names, fact.Name)
	}
	return names
}
