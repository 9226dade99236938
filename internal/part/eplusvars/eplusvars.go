// Package eplusvars holds what a scenario knows of an EnergyPlus model, so that one can
// be read without the code that loads EnergyPlus.
package eplusvars

import (
	"context"
	"path/filepath"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
)

// IsModel reports whether a path ends as an EnergyPlus model's does.
func IsModel(path string) bool {
	extension := strings.ToLower(filepath.Ext(path))
	return extension == ".idf" || extension == ".epjson"
}

// Files names what EnergyPlus needs. None of them is ever changed.
type Files struct {
	// Model is an IDF or epJSON file, and Weather an EPW file.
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

// Sizes holds the limits of a zone's actuators.
type Sizes struct {
	MaxFlow float64 // kg/s
	MaxHeat float64 // W
}

// Surveyor has EnergyPlus work out what a scenario leaves to its model.
type Surveyor interface {
	// Thermostats returns the names of the zones that have one.
	Thermostats(ctx context.Context, files Files) ([]string, error)
	// Bands returns their set points.
	Bands(ctx context.Context, files Files, period Period) ([]BandSchedule, error)
	// Size returns actuators that suit the zones' goals.
	Size(ctx context.Context, files Files, period Period, zones []sim.Zone, outdoorCO2 float64) ([]Sizes, error)
}

// Installed is set by importing sim/energyplus, and is nil otherwise.
var Installed Surveyor
