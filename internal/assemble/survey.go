package assemble

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/diskcache"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/energyplus"
)

// Survey completes a scenario with what only its files or its plant can tell: an EnergyPlus model's zones, a band from a table
// or an FMU, and BOPTEST's period. What a record holds of those last three is read anew, since its keys may have been changed.
func Survey(ctx context.Context, s *scenarios.Scenario) error {
	if err := s.Survey(ctx); err != nil {
		return err
	}
	var err error
	switch {
	case usesBOPTEST(s):
		err = surveyBOPTEST(ctx, s)
	case s.Band.File != "" && bandIsInFMU(s):
		err = fault.Inputf("band.file: the FMU's variables give a band too; keep one of them")
	case s.Band.File != "":
		err = takeBandTable(ctx, s)
	case bandIsInFMU(s):
		err = takeFMUBands(ctx, s)
	default:
		return nil
	}
	if err != nil {
		return s.Locate(err)
	}
	return fault.Input(s.Locate(s.Check()))
}

var surveys sync.Map

// once keeps a study, and a run after its loading, from asking a plant the same again. An error is not kept.
func once[T any](key any, work func() (T, error)) (T, error) {
	if found, known := surveys.Load(key); known {
		return found.(T), nil
	}
	value, err := work()
	if err == nil {
		surveys.Store(key, value)
	}
	return value, err
}

// keyOf stands for all of a scenario that bears on its plant.
func keyOf(s *scenarios.Scenario) [sha256.Size]byte {
	plain := *s
	plain.Name, plain.Band.Schedules, plain.Controller = "", nil, scenarios.Controller{Drives: s.Controller.Drives}
	plain.Trigger, plain.Network, plain.Zones = scenarios.Trigger{}, scenarios.Network{}, slices.Clone(s.Zones)
	for i := range plain.Zones {
		plain.Zones[i].MinTempC, plain.Zones[i].MaxTempC = 0, 0
	}
	text, _ := plain.TOML() // It has been read from TOML.
	return sha256.Sum256(fmt.Append(text, diskcache.Stamp(s.FMU.File), diskcache.Stamp(s.Weather.File),
		diskcache.Stamp(s.Occupancy.File)))
}

// takeBands gives zones the bands that are sampled for them at each step of some days from the run's start. A zone with
// no samples keeps
// its own band, and so does an end that is NaN.
func takeBands(s *scenarios.Scenario, step time.Duration, samples [][]sim.Band) error {
	s.Zones, s.Band.Schedules = slices.Clone(s.Zones), nil
	own, perDay := s.ControlZones(), int(24*time.Hour/step)
	for i, bands := range samples {
		if bands == nil {
			continue
		}
		schedule := energyplus.BandSchedule{Zones: []string{s.Zones[i].Name}, FirstDay: s.Run.Start}
		for first := 0; first+perDay <= len(bands); first += perDay {
			var day energyplus.BandDay
			for n, band := range bands[first : first+perDay] {
				at := s.Run.StartDate().Add(time.Duration(first+n) * step)
				if band = completed(band, own[i].Outlook(at).Now); !(band.Min >= -50 && band.Min < band.Max && band.Max <= 80) {
					return fault.Inputf("the band of %s would be %g to %g °C at %s; check its source and its unit",
						s.Zones[i].Name, band.Min, band.Max, at.Format(time.DateTime))
				}
				if n == 0 || band != day.Band(len(day.FromH)-1) {
					day.FromH = append(day.FromH, math.Round((time.Duration(n)*step).Hours()*1e4)/1e4)
					day.MinTempC, day.MaxTempC = append(day.MinTempC, band.Min), append(day.MaxTempC, band.Max)
				}
			}
			kind := slices.IndexFunc(schedule.Days, func(other energyplus.BandDay) bool { return reflect.DeepEqual(other, day) })
			if kind < 0 {
				kind, schedule.Days = len(schedule.Days), append(schedule.Days, day)
			}
			schedule.Calendar = append(schedule.Calendar, kind+1)
		}
		// An end that stays the zone's own must be the same when the record is run again.
		occupied := schedule.Occupied()
		if !math.IsNaN(bands[0].Min) {
			s.Zones[i].MinTempC = occupied.Min
		}
		if !math.IsNaN(bands[0].Max) {
			s.Zones[i].MaxTempC = occupied.Max
		}
		s.Band.Schedules = append(s.Band.Schedules, schedule)
	}
	return nil
}

// completed rounds a band to 0.01 K, and takes each end that it lacks from another.
func completed(band, own sim.Band) sim.Band {
	end := func(value, otherwise float64) float64 {
		if math.IsNaN(value) {
			return otherwise
		}
		return math.Round(value*100) / 100
	}
	return sim.Band{Min: end(band.Min, own.Min), Max: end(band.Max, own.Max)}
}
