// Package reference simulates a building's air temperature and CO2, zone by zone.
//
// It is a heat balance model: conduction through layered constructions, convection
// that depends on temperature and wind, long-wave exchange indoors and with the
// sky, and sunlight through windows by its angle. Time and memory grow linearly
// with the zones, and a step allocates nothing.
//
// Describe a [Building], choose an [Episode], and [New] gives a [sim.Plant].
package reference

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/weather"
)

// Episode is one simulation: all the days of some weather, with one draw of the
// occupants and the sensor noise. Neither depends on how the house is controlled.
type Episode struct {
	Weather *weather.Series
	Seed    uint64
}

// A longer control step is simulated in equal parts.
const longestTimeStep = 5 * time.Minute

// House is a simulated building. It implements [sim.Plant].
type House struct {
	building Building
	step     time.Duration
	substeps int
	dt       float64 // s, one substep
	// driftingStart is set by StartAsInFormat1.
	driftingStart bool

	rooms      []room
	envelopes  []envelope
	partitions []partition
	planes     []weather.Plane

	episode, nextEpisode Episode
	now                  time.Time
	stepsLeft            int
	firstDay, plannedDay int64
	dice, noise          *dice

	sunlight                  []weather.Irradiance // by plane
	windSpeed, windConvection float64
	measured, actual          []sim.Air
	occupants                 []float64
}

// New returns a house with the given control step, which repeats the episode at
// every Reset. The building must not be changed afterwards.
func New(building Building, step time.Duration, episode Episode) (*House, error) {
	if step < time.Second || step > 24*time.Hour {
		return nil, fmt.Errorf("the control step is %v; it must be from a second to a day", step)
	}
	if err := building.check(); err != nil {
		return nil, err
	}
	zones := len(building.Zones)
	h := &House{
		building: building, step: step, substeps: int((step-1)/longestTimeStep) + 1,
		nextEpisode: episode, dice: newDice(), noise: newDice(),
		measured: make([]sim.Air, zones), actual: make([]sim.Air, zones), occupants: make([]float64, zones),
	}
	h.dt = step.Seconds() / float64(h.substeps)
	h.build()
	return h, nil
}

// SetEpisode chooses what is simulated from the next Reset on.
func (h *House) SetEpisode(episode Episode) {
	h.nextEpisode = episode
}

// Reset implements [sim.Plant].
func (h *House) Reset(ctx context.Context) (sim.Observation, error) {
	if err := ctx.Err(); err != nil {
		return sim.Observation{}, err
	}
	if h.nextEpisode.Weather == nil {
		return sim.Observation{}, errors.New("the episode has no weather")
	}
	h.episode = h.nextEpisode
	series := h.episode.Weather
	h.now = series.Start()
	h.stepsLeft = int(time.Duration(series.Days()) * 24 * time.Hour / h.step)
	_, offset := h.now.Zone()
	h.firstDay, h.plannedDay = (h.now.Unix()+int64(offset))/secondsPerDay, math.MinInt64
	h.noise.reseed(h.episode.Seed, noiseStream, h.firstDay)

	h.precondition()
	return h.observe(), nil
}

// precondition lives through the first day with the air held at its initial
// temperature, so that heavy floors and walls start near their daily cycle.
func (h *House) precondition() {
	start := h.now
	outdoorMean := 0.0
	for hour := range 24 {
		outdoorMean += h.episode.Weather.DryBulb(start.Add(time.Duration(hour)*time.Hour)) / 24
	}
	h.settle(outdoorMean)
	step, substeps, steps := h.step, h.substeps, int(24*time.Hour/h.step)
	if !h.driftingStart {
		// Over a long control step the air would drift, and take the walls with it.
		h.step, h.substeps, steps = step/time.Duration(substeps), 1, steps*substeps
	}
	for range steps {
		h.countOccupants()
		h.advance()
		for i := range h.rooms {
			r := &h.rooms[i]
			r.temp, r.co2 = r.InitialTemp, h.building.OutdoorCO2
		}
	}
	h.now, h.step, h.substeps = start, step, substeps
}

// StartAsInFormat1 holds the air of the start-up day only once a control step, which is
// what a record of format 1 needs to be replayed. It changes steps of over five minutes.
//
// Deprecated: It serves only this module.
func (h *House) StartAsInFormat1() { h.driftingStart = true }

// advance simulates one control step.
func (h *House) advance() {
	half := h.step / time.Duration(2*h.substeps)
	for i := range h.substeps {
		outdoors := h.episode.Weather.At(h.now.Add(time.Duration(2*i+1) * half))
		h.advanceHeat(&outdoors)
		h.advanceCO2()
	}
	h.now = h.now.Add(h.step)
}

// Step implements [sim.Plant]. Each amount is limited to its actuator's range, and NaN counts as 0.
func (h *House) Step(ctx context.Context, command sim.Command) (sim.Observation, error) {
	switch {
	case ctx.Err() != nil:
		return sim.Observation{}, ctx.Err()
	case h.episode.Weather == nil:
		return sim.Observation{}, errors.New("the house was stepped before its first Reset")
	case h.stepsLeft == 0:
		return sim.Observation{}, sim.ErrEnded
	case len(command.Flows) != len(h.rooms):
		return sim.Observation{}, fmt.Errorf("got %d flows for %d zones", len(command.Flows), len(h.rooms))
	case command.Heat != nil && len(command.Heat) != len(h.rooms) ||
		command.Cool != nil && len(command.Cool) != len(h.rooms):
		return sim.Observation{}, fmt.Errorf("got %d heating and %d cooling powers for %d zones",
			len(command.Heat), len(command.Cool), len(h.rooms))
	}
	for i, flow := range command.Flows {
		r := &h.rooms[i]
		r.flow = limited(flow, r.MaxFlow)
		r.emitter.input = limited(command.At(sim.Heater, i), r.MaxHeat) - limited(command.At(sim.Cooler, i), r.MaxCool)
	}
	h.advance()
	h.stepsLeft--
	return h.observe(), nil
}

func limited(amount, limit float64) float64 {
	if amount > 0 {
		return min(amount, limit)
	}
	return 0
}

func quantised(value, resolution float64) float64 {
	if resolution > 0 {
		return math.Round(value/resolution) * resolution
	}
	return value
}

func (h *House) observe() sim.Observation {
	h.countOccupants()
	for i := range h.rooms {
		r := &h.rooms[i]
		h.actual[i] = sim.Air{Temp: r.temp, CO2: r.co2}
		h.measured[i] = sim.Air{
			Temp: quantised(r.temp+h.building.TempNoise*h.noise.NormFloat64(), h.building.TempResolution),
			CO2:  quantised(r.co2+h.building.CO2Noise*h.noise.NormFloat64(), h.building.CO2Resolution),
		}
		h.occupants[i] = r.people
	}
	return sim.Observation{
		Time: h.now, Measured: h.measured, Actual: h.actual, Occupants: h.occupants,
		OutdoorTemp: h.episode.Weather.DryBulb(h.now), StepsLeft: h.stepsLeft, Last: h.stepsLeft == 0,
	}
}
