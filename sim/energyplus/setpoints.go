package energyplus

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/engine"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
)

// bySetpoints leaves the model whole, and overrules its thermostats.
type bySetpoints struct {
	config *Config
	// gaps holds how far apart each zone's set points must stay, in K.
	gaps    []float64
	handles []handle
	// asked holds the set points of the coming step, or NaN for those that are left to the model.
	asked []sim.Band
	// The lists are by zone.
	people, humidity, heat, cool []float64
}

// trackedVariables are read for each zone. The powers leave out its multiplier.
var trackedVariables = []engine.Point{
	{Name: "Zone Air Temperature"}, {Name: "Zone People Occupant Count", Optional: true},
	{Name: "Zone Air Relative Humidity"}, {Name: "Zone Air System Sensible Heating Rate", Averaged: true},
	{Name: "Zone Air System Sensible Cooling Rate", Averaged: true},
}

func (h *bySetpoints) prepare(ctx context.Context, m *model) (epjson.Model, engine.Signals, error) {
	signals := engine.Signals{OwnStep: true, Variables: []engine.Point{outdoorTemp}}
	zones := len(h.config.Zones)
	h.gaps, h.asked, h.handles = make([]float64, zones), make([]sim.Band, zones), nil
	variant := m.whole()
	bySchedule := giveOwnSchedules(variant)
	for _, list := range []*[]float64{&h.people, &h.humidity, &h.heat, &h.cool} {
		*list = make([]float64, zones)
	}
	for i, zone := range h.config.Zones {
		name, err := m.zone(i, zone.Name)
		if err != nil {
			return nil, signals, err
		}
		if m.thermostats[name] == (thermostat{}) {
			return nil, signals, fault.Input(settings.Errorf(fmt.Sprint("zones.", i+1, ".name"),
				"%s has no ZoneControl:Thermostat in %s, so nothing there would take a set point", m.name, name))
		}
		for _, variable := range trackedVariables {
			variable.Key = name
			signals.Variables = append(signals.Variables, variable)
		}
		if bySchedule[name] == nil {
			bySchedule[name] = thermostatHandles(name)
		}
		for _, handle := range bySchedule[name] {
			handle.zone = i
			h.handles, signals.Actuators = append(h.handles, handle), append(signals.Actuators, handle.Point)
		}
		// EnergyPlus moves each set point towards the other by the cut-out difference, and stops if they cross.
		h.gaps[i] = 2 * m.thermostats[name].cutOut
	}
	m.warn(ctx, m.contested(signals.Actuators)...)
	m.warn(ctx, m.multiplied(h.config.zoneNames())...)
	return variant, signals, nil
}

// whole returns the model without its requests for output.
func (m *model) whole() epjson.Model {
	return m.objects.Filter(func(kind string) bool { return !epjson.IsReport(kind) || keepsFiles() })
}

func (*bySetpoints) begin(_ *engine.Run, err error) error { return err }

func (h *bySetpoints) warmUp(run *engine.Run, now time.Time, settings []float64) {
	h.apply(run, now, sim.Command{}, settings)
}

func (h *bySetpoints) apply(_ *engine.Run, now time.Time, command sim.Command, settings []float64) {
	for i := range h.config.Zones {
		band := h.config.Zones[i].Outlook(now).Now
		asked := command.Setpoints(i, band)
		if asked == band && i < len(h.config.OwnBands) && h.config.OwnBands[i] {
			asked = sim.Band{Min: math.NaN(), Max: math.NaN()}
		} else if lacking := h.gaps[i] - (asked.Max - asked.Min); lacking > 0 {
			const rounding = 1e-6
			asked = sim.Band{Min: asked.Min - lacking/2 - rounding, Max: asked.Max + lacking/2}
		}
		h.asked[i] = asked
	}
	for i, handle := range h.handles {
		asked := h.asked[handle.zone]
		settings[i] = (1-handle.cooling)*asked.Min + handle.cooling*asked.Max
	}
}

func (h *bySetpoints) sense(run *engine.Run, into *sim.Observation) {
	for i := range into.Actual {
		values := run.Values()[1+i*len(trackedVariables):]
		into.Actual[i] = sim.Air{Temp: values[0], CO2: math.NaN()}
		h.people[i], h.humidity[i], h.heat[i], h.cool[i] = values[1], math.Round(values[2]*10)/10, values[3], values[4]
	}
	into.Occupants, into.Humidity, into.Meters.Heat, into.Meters.Cool = h.people, h.humidity, h.heat, h.cool
}

// Step returns the model's own time step, or the nearest longer one of whole minutes.
func (Surveyor) Step(ctx context.Context, files Files) (time.Duration, error) {
	m, err := readModel(ctx, files, building)
	if err != nil {
		return 0, err
	}
	perHour, given := m.objects.First("Timestep")["number_of_timesteps_per_hour"].(float64)
	if !given {
		perHour = map[bool]float64{true: 4, false: 6}[m.objects.First("Timestep") == nil]
	}
	steps := min(max(int(perHour), 1), 60)
	for 60%steps != 0 {
		steps--
	}
	return time.Hour / time.Duration(steps), nil
}
