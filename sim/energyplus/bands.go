package energyplus

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/engine"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
)

const (
	// narrowestBand leaves a controller room between heating and cooling, in K.
	narrowestBand = 2
	// narrowestKept stands for one set point that both heats and cools, since a band needs two ends.
	narrowestKept = 0.02
	// A thermostat that does not heat, or does not cool, has these set points, in °C.
	noHeating, noCooling = -40, 60
	// No room for people is heated or cooled beyond these, in °C.
	hottestHeating, coldestCooling = 32, 12
	// scheduleStep fits schedules that change at tens of minutes, and at quarters of an hour.
	scheduleStep = 5 * time.Minute
)

// bands is what a model's thermostats give, with the zones that each doubt is about.
type bands struct {
	Schedules []BandSchedule
	Doubts    map[string][]string
}

var bandSchedules memo[*bands]

// Bands returns the set points of the model's thermostats, for the calendar years that a
// period touches. Unless it keeps narrow bands, it widens one of under 2 K about its middle, and warns of that.
//
// EnergyPlus itself works the schedules out, with their holidays, daylight saving and files.
func (s Surveyor) Bands(ctx context.Context, files Files, period Period) ([]BandSchedule, error) {
	m, err := readModel(ctx, files, building)
	if err != nil {
		return nil, err
	}
	weather, err := readClimate(ctx, files)
	if err != nil {
		return nil, err
	}
	if period, err = weather.year(period); err != nil {
		return nil, err
	}
	found, err := bandSchedules.keep(ctx, fmt.Sprint(m.key, weather.key, period, s), func() (*bands, error) {
		return m.readBands(ctx, weather, period, map[bool]float64{false: narrowestBand, true: narrowestKept}[s.KeepsNarrowBands])
	})
	if err != nil {
		return nil, err
	}
	m.warn(ctx, m.otherThermostats()...)
	for _, doubt := range slices.Sorted(maps.Keys(found.Doubts)) {
		m.warn(ctx, inZones(doubt, found.Doubts[doubt]))
	}
	copies := slices.Clone(found.Schedules)
	for i := range copies {
		copies[i] = copies[i].Clone()
	}
	return copies, err
}

func (m *model) readBands(ctx context.Context, weather *climate, period Period, narrowest float64) (_ *bands, err error) {
	var signals engine.Signals
	var readers []*bandReader
	thermostats, byThermostat := m.thermostats, map[thermostat]*bandReader{}
	for _, zone := range slices.Sorted(maps.Keys(thermostats)) {
		t := thermostats[zone]
		if t == (thermostat{}) {
			continue // It holds a comfort index, and no temperature.
		}
		if byThermostat[t] == nil {
			byThermostat[t] = newBandReader(t, &signals)
			byThermostat[t].narrowest = narrowest
			readers = append(readers, byThermostat[t])
		}
		byThermostat[t].Zones = append(byThermostat[t].Zones, zone)
	}
	if len(signals.Variables) == 0 {
		return &bands{}, nil
	}
	variant := m.objects.Filter(epjson.IsCalendar)
	for _, kind := range scheduleKinds {
		// EnergyPlus would work out every other schedule too, at each step of the year.
		maps.DeleteFunc(variant[kind], func(name string, _ epjson.Object) bool {
			return !slices.ContainsFunc(signals.Variables, func(p engine.Point) bool { return strings.EqualFold(p.Key, name) })
		})
	}
	silence(variant)
	run, err := m.simulate(ctx, variant, weather, scheduleStep, signals, period)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, run.Close()) }()
	for clock := time.Duration(0); run.Phase() != engine.Ended; {
		if run.Phase() == engine.Running {
			for _, reader := range readers {
				reader.add(clock, run.Values())
			}
			clock = (clock + scheduleStep) % (24 * time.Hour)
		}
		if err := run.Step(ctx, nil); err != nil {
			return nil, err
		}
	}
	return collect(readers, period), nil
}

// collect joins the readers that found the same schedule.
func collect(readers []*bandReader, period Period) *bands {
	var schedules []BandSchedule
	doubts := map[string][]string{}
	for _, reader := range readers {
		reader.FirstDay = period.Start.Format(time.DateOnly)
		for _, doubt := range reader.doubts() {
			doubts[doubt] = append(doubts[doubt], reader.Zones...)
		}
		if i := slices.IndexFunc(schedules, func(s BandSchedule) bool {
			return slices.Equal(s.Calendar, reader.Calendar) && reflect.DeepEqual(s.Days, reader.Days)
		}); i >= 0 {
			schedules[i].Zones = append(schedules[i].Zones, reader.Zones...)
		} else {
			schedules = append(schedules, reader.BandSchedule)
		}
	}
	return &bands{schedules, doubts}
}

// bandReader turns one thermostat's schedule values, step by step, into a BandSchedule.
type bandReader struct {
	BandSchedule
	// These are the schedules' places among the variables, or -1.
	kind             int
	heating, cooling [5]int

	narrowest float64
	today     BandDay
	// These tell what was ever so.
	widened, crossed, absurd, active bool
}

func (r *bandReader) doubts() (texts []string) {
	for text, applies := range map[string]bool{
		fmt.Sprintf("a band of under %d K is widened to that about its middle", narrowestBand):  r.widened,
		"the model's heating set point is at times above its cooling one, which makes no sense": r.crossed,
		fmt.Sprintf("the model's set points heat to over %d °C or cool to under %d °C, which makes no sense for people; "+
			"give min_temp_c and max_temp_c if they are placeholders", hottestHeating, coldestCooling): r.absurd,
		"the model's thermostat never asks for heating or cooling, so any temperature counts as comfortable": !r.active,
	} {
		if applies {
			texts = append(texts, text)
		}
	}
	return texts
}

func newBandReader(t thermostat, signals *engine.Signals) *bandReader {
	place := func(schedule string) int {
		point := engine.Point{Name: "Schedule Value", Key: schedule}
		if schedule != "" && !slices.Contains(signals.Variables, point) {
			signals.Variables = append(signals.Variables, point)
		}
		return slices.Index(signals.Variables, point)
	}
	r := &bandReader{kind: place(t.kind)}
	for i := range t.heating {
		r.heating[i], r.cooling[i] = place(t.heating[i]), place(t.cooling[i])
	}
	return r
}

func (r *bandReader) add(clock time.Duration, values []float64) {
	value := func(place int, otherwise float64) float64 {
		if place < 0 {
			return otherwise
		}
		return min(max(values[place], noHeating), noCooling)
	}
	kind := min(max(int(value(r.kind, dualSetpoint)), 0), dualSetpoint)
	band := sim.Band{Min: value(r.heating[kind], noHeating), Max: value(r.cooling[kind], noCooling)}
	r.crossed = r.crossed || band.Min > band.Max
	r.absurd = r.absurd || band.Min > hottestHeating || band.Max < coldestCooling
	r.active = r.active || band.Min > 0 || band.Max < 45
	if middle := (band.Min + band.Max) / 2; band.Max-band.Min < r.narrowest-1e-9 {
		band, r.widened = sim.Band{Min: middle - r.narrowest/2, Max: middle + r.narrowest/2}, r.narrowest == narrowestBand
	}
	band = sim.Band{Min: math.Round(band.Min*100) / 100, Max: math.Round(band.Max*100) / 100}
	if day := &r.today; clock == 0 || band != day.Band(len(day.FromH)-1) {
		day.FromH = append(day.FromH, math.Round(clock.Hours()*1e4)/1e4)
		day.MinTempC, day.MaxTempC = append(day.MinTempC, band.Min), append(day.MaxTempC, band.Max)
	}
	if clock+scheduleStep < 24*time.Hour {
		return
	}
	index := slices.IndexFunc(r.Days, func(day BandDay) bool { return reflect.DeepEqual(day, r.today) })
	if index < 0 {
		index, r.Days = len(r.Days), append(r.Days, r.today)
	}
	r.Calendar, r.today = append(r.Calendar, index+1), BandDay{}
}
