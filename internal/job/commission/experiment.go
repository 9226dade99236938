package commission

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/progress"
	"github.com/hvacbridge/hvacbridge/internal/stage"
	"github.com/hvacbridge/hvacbridge/sim"
)

const (
	// shortestBlock is how long each command holds.
	shortestBlock = 30 * time.Minute
	// An actuator is switched between 0 and one of these shares of its limit. Warming and cooling take turns at
	// the larger one, so that a room also meets any ideal heating or cooling that was left on.
	smallShare, largeShare = 0.2, 0.6
	turn                   = 6 * time.Hour
	// The first blocks have only the smaller share, and an actuator that moves a room by violentK in one is turned down.
	cautiousBlocks, violentK, mostHalvings = 8, 12, 2
	// strayK outside its band, a zone gets the turn that brings it back.
	strayK         = 6
	mostImpossible = 3
	// A set point is pushK beyond a room's temperature, or else slackK clear of it.
	pushK, slackK = 2, 4
)

// channel is one thing that is stepped. By set points, the heater stands for the heating set point, and the cooler for the other.
type channel struct {
	zone     int
	actuator sim.Actuator
	// The lists are by block. on is the random code, and level is the share of the limit that it switches, or by set points
	// how many K the room was asked to move.
	on    []bool
	level []float64
	// base is a share that is given whatever the code says, to a zone that has strayed far.
	base []float64
	// metered holds the means of the channel's meter, or is nil without one.
	metered  []float64
	halvings int
}

// share returns what an actuator was given in a block.
func (c *channel) share(block int) float64 {
	if c.on[block] {
		return c.base[block] + c.level[block]
	}
	return c.base[block]
}

// experiment is what was done to a plant, and what it did.
type experiment struct {
	zones    []sim.Zone
	channels []*channel
	// A block is so many control steps.
	steps int
	block time.Duration
	code  *rand.Rand
	// handWired tells that the user has joined the signals, and wholeMeter that the electricity is not the HVAC's alone.
	handWired, wholeMeter bool

	// air holds each zone's state at the start and after every control step.
	air [][]sim.Air
	// electric and fuel hold the means of each block, or are nil.
	electric, fuel []float64
	airIsMetered   bool
	// impossible counts each zone's temperatures that no room has.
	impossible []int
	// ranAway is the zone whose temperature became impossible, which ends the experiment, or -1.
	ranAway    int
	plantEnded bool
}

func newExperiment(zones []sim.Zone, step time.Duration, seed uint64) *experiment {
	const stream = 0x636865636b
	e := &experiment{zones: zones, air: make([][]sim.Air, len(zones)), code: rand.New(rand.NewPCG(seed, stream)), ranAway: -1}
	e.impossible = make([]int, len(zones))
	e.steps = int((shortestBlock + step - 1) / step)
	e.block = time.Duration(e.steps) * step
	for i, zone := range zones {
		for _, actuator := range sim.Actuators {
			if zone.Setpoints && actuator != sim.Fan || !zone.Setpoints && zone.Limit(actuator) > 0 {
				e.channels = append(e.channels, &channel{zone: i, actuator: actuator})
			}
		}
	}
	return e
}

// blocks counts those that are whole.
func (e *experiment) blocks() int { return (len(e.air[0]) - 1) / e.steps }

// at returns a zone's air at the start of a block.
func (e *experiment) at(zone, block int) sim.Air { return e.air[zone][block*e.steps] }

func (e *experiment) run(ctx context.Context, plant sim.Plant, seen sim.Observation, days int, display io.Writer) error {
	total := int(time.Duration(days) * 24 * time.Hour / e.block * time.Duration(e.steps))
	meter := progress.Start(display, "Checking", "steps", 0, total)
	defer meter.Stop()
	e.noteAir(seen)
	var command sim.Command
	for step := 0; step < total && !seen.Last && e.ranAway < 0; step++ {
		if step%e.steps == 0 {
			command = e.nextCommand()
		}
		var err error
		if seen, err = plant.Step(ctx, command); errors.Is(err, sim.ErrEnded) {
			seen.Last = true
			break
		} else if err != nil {
			return fmt.Errorf("step %d: %w", step, err)
		}
		e.noteAir(seen)
		e.noteMeters(seen.Meters, step/e.steps)
		meter.Set(step + 1)
	}
	e.plantEnded = seen.Last
	return nil
}

// possible allows for a plant room whose cooling we have switched off.
func possible(temp float64) bool { return temp > -80 && temp < 150 }

func (e *experiment) noteAir(seen sim.Observation) {
	airs := seen.Actual
	if airs == nil {
		airs = seen.Measured
	}
	for i, air := range airs {
		// One such reading may be a sensor's slip.
		if len(e.air[i]) > 0 && !possible(air.Temp) && !math.IsNaN(air.Temp) && e.air[i][0].Temp < hottestStart &&
			possible(e.air[i][0].Temp) {
			if e.impossible[i]++; e.impossible[i] >= mostImpossible {
				e.ranAway = i
			} else {
				air.Temp = math.NaN()
			}
		}
		e.air[i] = append(e.air[i], air)
	}
}

func (e *experiment) noteMeters(meters sim.Meters, block int) {
	note := func(means *[]float64, value float64) {
		if stage.IsPlaceholder(value) {
			value = math.NaN()
		}
		*means = append(*means, make([]float64, block+1-len(*means))...)
		(*means)[block] += value / float64(e.steps)
	}
	for _, c := range e.channels {
		if values := (sim.Command{Flows: meters.Flows, Heat: meters.Heat, Cool: meters.Cool}).Of(c.actuator); values != nil {
			note(&c.metered, values[c.zone])
		}
	}
	e.airIsMetered = meters.Flows != nil
	if meters.Electric != nil {
		note(&e.electric, *meters.Electric)
	}
	if meters.Fuel != nil {
		note(&e.fuel, *meters.Fuel)
	}
}

// nextCommand draws each channel's code for the coming block.
func (e *experiment) nextCommand() sim.Command {
	command, block := sim.NewCommand(len(e.zones)), e.blocks()
	if e.zones[0].Setpoints {
		for pair := range slices.Chunk(e.channels, 2) {
			asked := e.nextSetpoints(pair[0], pair[1], e.at(pair[0].zone, block).Temp)
			command.HeatSetpoint, command.CoolSetpoint = append(command.HeatSetpoint, asked.Min), append(command.CoolSetpoint, asked.Max)
		}
		return command
	}
	for _, c := range e.channels {
		zone, temp := &e.zones[c.zone], e.at(c.zone, block).Temp
		warming := e.warms(c.zone, block)
		if zone.Comfort.TempExcess(temp) > strayK {
			warming = temp < zone.Comfort.MinTemp
		}
		level := smallShare
		if block > 0 && c.on[block-1] && math.Abs(temp-e.at(c.zone, block-1).Temp) > violentK {
			c.halvings++
		}
		if block >= cautiousBlocks && warming == (c.actuator == sim.Heater || c.actuator == sim.Fan &&
			zone.SupplyTemp > zone.Comfort.ReferenceTemp) {
			level = largeShare
		}
		level = math.Ldexp(level*restraint(zone, c.actuator), -min(c.halvings, mostHalvings))
		base := 0.0
		if warms := c.actuator == sim.Heater || c.actuator == sim.Fan &&
			zone.SupplyTemp > temp; zone.Comfort.TempExcess(temp) > 2*strayK &&
			warms == (temp < zone.Comfort.MinTemp) {
			base = 1 - largeShare
		}
		c.on, c.level, c.base = append(c.on, e.code.IntN(2) == 0), append(c.level, level), append(c.base, base)
		command.Of(c.actuator)[c.zone] = c.share(block) * zone.Limit(c.actuator)
	}
	return command
}

// watts is an actuator's limit as a power.
func watts(zone *sim.Zone, actuator sim.Actuator) float64 {
	if actuator == sim.Fan {
		return zone.MaxFlow * sim.AirSpecificHeat * usualGapK
	}
	return zone.Limit(actuator)
}

// restraint keeps a large actuator from hiding what a small one in the same zone does.
func restraint(zone *sim.Zone, actuator sim.Actuator) float64 {
	const mostRatio, least = 3, 0.2
	share := 1.0
	for _, other := range sim.Actuators {
		if zone.Limit(other) > 0 {
			share = min(share, mostRatio*watts(zone, other)/watts(zone, actuator))
		}
	}
	return max(share, least)
}

// warms tells whose turn it is in a zone. Each pair of turns has one of each kind, in an order of the zone's own.
func (e *experiment) warms(zone, block int) bool {
	number := uint64(time.Duration(block) * e.block / turn)
	return rand.NewPCG(uint64(zone), number/2).Uint64()>>63 == number%2
}

// nextSetpoints asks a room to warm, to cool or to float from where it is, so that each side is tested in any season.
func (e *experiment) nextSetpoints(heating, cooling *channel, temp float64) sim.Band {
	const coolest, warmest = 16, 30
	if math.IsNaN(temp) {
		temp = coolest
	}
	from, choice := math.Round(min(max(temp, coolest), warmest)*10)/10, e.code.IntN(3)
	heating.on, heating.level = append(heating.on, choice == 0), append(heating.level, from+pushK-temp)
	cooling.on, cooling.level = append(cooling.on, choice == 1), append(cooling.level, temp-from+pushK)
	return [...]sim.Band{
		{Min: from + pushK, Max: from + pushK + slackK}, {Min: from - pushK - slackK, Max: from - pushK},
		{Min: from - slackK, Max: from + slackK},
	}[choice]
}
