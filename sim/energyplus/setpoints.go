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
	gaps      []float64
	toldOfGap bool
	handles   []handle
	// asked holds the set points of the coming step, or NaN for those that are left to the model.
	asked   []sim.Band
	radiant []radiantRate
	// controlTypes holds the place of that variable for each zone whose thermostat may have one set point for both, or else 0.
	controlTypes []int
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
	h.radiant, h.controlTypes = nil, make([]int, zones)
	variant := m.whole()
	bySchedule := giveOwnSchedules(variant)
	for _, list := range []*[]float64{&h.people, &h.humidity, &h.heat, &h.cool} {
		*list = make([]float64, zones)
	}
	var names, deaf []string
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
		names = append(names, name)
	}
	for i, name := range names {
		if bySchedule[name] == nil {
			bySchedule[name] = thermostatHandles(name)
		}
		radiant, isDeaf := h.joinRadiant(m, variant, &signals, i, name)
		if isDeaf {
			deaf = append(deaf, name)
		}
		for _, handle := range append(bySchedule[name], radiant...) {
			handle.zone = i
			h.handles, signals.Actuators = append(h.handles, handle), append(signals.Actuators, handle.Point)
		}
		// EnergyPlus moves each set point towards the other by the cut-out difference, and stops if they cross.
		if h.gaps[i] = 2 * m.thermostats[name].cutOut; m.thermostats[name].heating[oneSetpoint] != "" {
			h.controlTypes[i] = len(signals.Variables)
			signals.Variables = append(signals.Variables, engine.Point{Name: "Zone Thermostat Control Type", Key: name})
		}
	}
	if h.config.Untouched {
		h.handles, signals.Actuators = nil, nil
	}
	if deaf != nil {
		m.warn(ctx, inZones("a radiant system follows a schedule of its own, so our set points do not reach it; "+
			"give it the thermostat's schedule if they should", deaf))
	}
	m.warn(ctx, m.contested(signals.Actuators)...)
	m.warn(ctx, m.multiplied(h.config.zoneNames())...)
	return variant, signals, nil
}

// admit refuses set points that the model cannot take, and warns of those that it takes otherwise than they are given.
func (h *bySetpoints) admit(ctx context.Context, m *model, run *engine.Run, now time.Time, command sim.Command) error {
	for i := range h.config.Zones {
		if h.controlTypes[i] == 0 && h.gaps[i] == 0 || h.config.Untouched {
			continue
		}
		zone := &h.config.Zones[i]
		asked, leftToModel := h.wanted(i, now, command)
		switch width := asked.Max - asked.Min; {
		case leftToModel:
		case h.controlTypes[i] != 0 && run.Values()[h.controlTypes[i]] == oneSetpoint && width > 2*narrowestKept:
			return fault.Inputf("%s: the thermostat of %s has one set point for heating and cooling (control type 3), so it cannot take %g and %g °C; "+
				"give it a ThermostatSetpoint:DualSetpoint and control type 4", m.name, zone.Name, asked.Min, asked.Max)
		case width < h.gaps[i] && !h.toldOfGap:
			h.toldOfGap = true
			m.warn(ctx, fmt.Sprintf("the thermostat of %s has a cut-out difference, so set points that are under %g K apart are moved "+
				"that far apart; the trace has them as they were asked for", zone.Name, h.gaps[i]))
		}
	}
	return nil
}

// wanted returns a zone's set points, and whether they are those that its thermostat has anyway.
func (h *bySetpoints) wanted(zone int, now time.Time, command sim.Command) (asked sim.Band, leftToModel bool) {
	band := h.config.Zones[zone].Outlook(now).Now
	asked = command.Setpoints(zone, band)
	return asked, asked == band && zone < len(h.config.OwnBands) && h.config.OwnBands[zone]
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
		asked, leftToModel := h.wanted(i, now, command)
		if leftToModel {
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
	for _, rate := range h.radiant {
		h.heat[rate.zone] += rate.share * run.Values()[rate.place]
		h.cool[rate.zone] += rate.share * run.Values()[rate.place+1]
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
