// Package energyplus makes an EnergyPlus model a [sim.Plant].
//
// By default the model keeps its fabric, people and gains, and its HVAC gives way to
// supply air, a heater and a cooler in each zone. With [Config.Signals], or zones that
// take set points, it keeps its own HVAC instead. [Open] returns the plant. A [Surveyor] finds a model's zones, reads their
// bands from its thermostats, and sizes their actuators.
//
// EnergyPlus must be installed. Each simulation runs it in a child process, which is this
// same program started again, and in a temporary folder. docs/energyplus.md has the rest.
package energyplus

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/mapping"
	"github.com/hvacbridge/hvacbridge/sim"
)

// IsModel reports whether a path ends as an EnergyPlus model's does, or is a name for [Public].
func IsModel(path string) bool {
	extension := strings.ToLower(filepath.Ext(path))
	// The last two are refused, with what to do about them.
	return strings.HasPrefix(path, settings.PublicPrefix) ||
		slices.Contains([]string{".idf", ".epjson", ".expidf", ".imf", ".osm"}, extension)
}

// Files names what EnergyPlus needs. None of them is ever changed.
type Files struct {
	// Model is an IDF or epJSON file, and Weather an EPW file. Either may be a name for [Public].
	Model, Weather string
	// Home is EnergyPlus's folder. If it is empty, HVACBRIDGE_ENERGYPLUS names it, or else
	// it is looked for in the usual places.
	Home string
}

// Period is whole days of the calendar, whose year sets the days of the week.
type Period struct {
	Start time.Time
	Days  int
}

// Last returns the start of the last day.
func (p Period) Last() time.Time { return p.Start.AddDate(0, 0, p.Days-1) }

// ZoneSignals names one zone's variables and actuators, as [energyplus.zones] does.
type ZoneSignals = mapping.ZoneSignals

// Config describes a model as a plant. Errors name the keys of a scenario.
type Config struct {
	Files
	// Zones have the names of the model's zones, unless Signals is given.
	Zones []sim.Zone
	// Emitters describes each zone's heater and cooler. Nil means that they act on the air at once.
	Emitters []Emitter
	// Signals, if not nil, keeps the model's own HVAC. It is in the order of Zones.
	Signals []ZoneSignals
	// OwnBands marks the zones that take set points and whose band is their own thermostat's. While their
	// set points are that band, the model's thermostat is left alone.
	OwnBands []bool
	// WholeMeter reports the electricity that the whole building buys, and not the HVAC's alone.
	WholeMeter bool
	// Untouched runs the user's own file, with no change but to its period and its reports, and ignores all commands. It is for
	// comparison with zones that take set points. Its Step must be a multiple of the model's own, as an hour is.
	Untouched bool
	// Observe and Act hold further signals by the user's names, as in [energyplus] of a scenario.
	Observe, Act map[string]string
	// WarmUp, if not nil, is the command during EnergyPlus's own warm-up, which comes before the
	// first step. Otherwise the zones are held in their bands, or left to the model's own HVAC.
	WarmUp *sim.Command

	Period Period
	// NextPeriod, if not nil, replaces Period at every Reset.
	NextPeriod func() Period
	// Step is the control step, in whole minutes.
	Step time.Duration

	OutdoorCO2 float64 // ppm
	AirDensity float64 // kg/m³, for an actuator that takes a flow by volume
	// TempNoise and CO2Noise are the standard deviations of the readings, drawn from Seed.
	TempNoise, CO2Noise float64
	// WeatherNoise is the spread of a [weather.Noise] with that seed.
	WeatherNoise float64
	Seed         uint64
}

// Emitter is how a heater's and a cooler's power reaches a zone.
type Emitter struct {
	// Lag is the time constant of the output.
	Lag time.Duration
	// RadiantFraction goes to the surfaces, and the rest to the air.
	RadiantFraction float64
}

// extent returns how much of the model runs.
func (c *Config) extent() extent { return extent(c.Signals != nil || c.Zones[0].Setpoints) }

func (c *Config) zoneNames() []string {
	names := make([]string, len(c.Zones))
	for i, zone := range c.Zones {
		names[i] = zone.Name
	}
	return names
}

func (c *Config) check() error {
	switch zones := len(c.Zones); {
	case zones == 0 || c.Signals != nil && len(c.Signals) != zones || c.Emitters != nil && len(c.Emitters) != zones:
		return errors.New("an EnergyPlus plant needs zones, and their signals or emitters for all or for none")
	case c.Step <= 0 || c.Step%time.Minute != 0 || 24*time.Hour%c.Step != 0:
		return fmt.Errorf("EnergyPlus needs a control step of whole minutes that divides a day, not %v", c.Step)
	case c.NextPeriod == nil && c.Period.Days < 1:
		return errors.New("an EnergyPlus plant needs a period of a day or more")
	}
	return nil
}
