package energyplus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/engine"
	"github.com/hvacbridge/hvacbridge/sim/energyplus/internal/epjson"
)

// hvac joins our signals to a variant of the model: with our equipment, or with its own.
type hvac interface {
	// prepare returns the variant and its signals. The first variable is the outdoor temperature.
	prepare(ctx context.Context, m *model) (epjson.Model, engine.Signals, error)
	// begin is given a run at its first step, or the error that kept it from getting there.
	begin(run *engine.Run, err error) error
	// warmUp and apply fill in the actuators for the run's coming step.
	warmUp(run *engine.Run, now time.Time, settings []float64)
	apply(run *engine.Run, now time.Time, command sim.Command, settings []float64)
	// sense fills in the actual air, and what else the model reports.
	sense(run *engine.Run, into *sim.Observation)
}

var outdoorTemp = engine.Point{Name: "Site Outdoor Air Drybulb Temperature", Key: "Environment"}

// Plant is an EnergyPlus model as a [sim.Plant]. Use and close it from one goroutine.
type Plant struct {
	config Config
	hvac   hvac
	extras extras
	model  *model

	run      *engine.Run
	settings []float64
	// means lists the places of the variables that are means, and sums adds them up over a control step.
	means []int
	sums  []float64
	noise *rand.Rand
	state sim.Observation
}

// Installed reports whether EnergyPlus is found without being told its folder.
func Installed() bool {
	_, err := engine.Find("", "")
	return err == nil
}

// Open checks the configuration. EnergyPlus starts at each [Plant.Reset].
func Open(config Config) (*Plant, error) {
	if err := config.check(); err != nil {
		return nil, err
	}
	p := &Plant{config: config}
	if config.Zones[0].Setpoints {
		p.hvac = &bySetpoints{config: &p.config}
	} else if config.Signals != nil {
		p.hvac = &ownHVAC{config: &p.config}
	} else {
		p.hvac = &ourHVAC{config: &p.config}
	}
	return p, nil
}

// read returns the model and the weather of a configuration.
func read(ctx context.Context, config *Config) (*model, *climate, error) {
	config.OutdoorCO2, config.AirDensity = cmp.Or(config.OutdoorCO2, 400), cmp.Or(config.AirDensity, usualDensity)
	if err := config.check(); err != nil {
		return nil, nil, err
	}
	weather, err := readClimate(ctx, config.Files)
	if err != nil {
		return nil, nil, err
	}
	m, err := readModel(ctx, config.Files, config.extent())
	return m, weather, err
}

// Reset starts EnergyPlus anew and takes it through its warm-up.
func (p *Plant) Reset(ctx context.Context) (sim.Observation, error) {
	if err := p.Close(); err != nil {
		return sim.Observation{}, err
	}
	period := p.config.Period
	if p.config.NextPeriod != nil {
		period = p.config.NextPeriod()
	}
	if p.noise == nil || p.config.NextPeriod == nil {
		const stream = 0x65706c7573
		p.noise = rand.New(rand.NewPCG(p.config.Seed, stream))
	}
	if err := p.start(ctx, period); err != nil {
		return sim.Observation{}, errors.Join(err, p.Close())
	}
	return p.observe(), nil
}

func (p *Plant) start(ctx context.Context, period Period) error {
	m, weather, err := read(ctx, &p.config)
	if err != nil {
		return err
	}
	series, err := weather.Series(period.Start, period.Days)
	if err != nil {
		return err
	}
	variant, signals, err := p.hvac.prepare(ctx, m)
	if err != nil {
		return err
	}
	if err := p.extras.add(ctx, &p.config, m, variant, &signals); err != nil {
		return err
	}
	if !keepsFiles() {
		silence(variant)
	}
	p.model = m
	if weather = weather.with(&p.config, period); p.config.Untouched {
		p.run, err = m.simulateUntouched(ctx, weather, signals, period)
	} else {
		p.run, err = m.simulate(ctx, variant, weather, p.config.Step, signals, period)
	}
	if err := p.hvac.begin(p.run, p.extras.begin(p.run, err)); err != nil {
		return err
	}
	zones := len(p.config.Zones)
	p.settings = make([]float64, len(signals.Actuators))
	p.means, p.sums = nil, make([]float64, len(signals.Variables))
	for place, variable := range signals.Variables {
		if variable.IsMean() && !slices.Contains(p.run.Absent, place) {
			p.means = append(p.means, place)
		}
	}
	p.state = sim.Observation{
		Time: series.Start(), StepsLeft: period.Days * int(24*time.Hour/p.config.Step),
		Measured: make([]sim.Air, zones), Actual: make([]sim.Air, zones),
	}
	for p.run.Phase() == engine.WarmingUp {
		if now := p.run.Time(period.Start.Year()); p.config.WarmUp != nil {
			p.hvac.apply(p.run, now, *p.config.WarmUp, p.settings)
		} else {
			p.hvac.warmUp(p.run, now, p.settings)
		}
		p.extras.apply(nil, p.settings)
		if err := p.advance(ctx); err != nil {
			return err
		}
	}
	m.warn(ctx, p.run.Warnings()...)
	return p.checkClock()
}

// Step implements [sim.Plant].
func (p *Plant) Step(ctx context.Context, command sim.Command) (sim.Observation, error) {
	if err := ctx.Err(); err != nil {
		return sim.Observation{}, err
	}
	for _, actuator := range sim.Actuators {
		if amounts := command.Of(actuator); len(amounts) != len(p.config.Zones) && amounts != nil {
			return sim.Observation{}, fmt.Errorf("the command has %d values of %s for %d zones",
				len(amounts), actuator, len(p.config.Zones))
		}
	}
	for _, list := range [][]float64{command.HeatSetpoint, command.CoolSetpoint} {
		if list != nil && len(list) != len(p.config.Zones) {
			return sim.Observation{}, fmt.Errorf("the command has %d set points for %d zones", len(list), len(p.config.Zones))
		}
	}
	if p.state.Last {
		return sim.Observation{}, sim.ErrEnded
	}
	if p.run == nil {
		return sim.Observation{}, errors.New("EnergyPlus is not running; it needs a Reset")
	}
	var err error
	if thermostats, drives := p.hvac.(*bySetpoints); drives {
		err = thermostats.admit(ctx, p.model, p.run, p.state.Time, command)
	}
	p.extras.apply(command.Act, p.settings)
	for left := p.config.Step; left > 0 && err == nil; left -= p.run.ZoneStep {
		p.hvac.apply(p.run, p.state.Time, command, p.settings)
		err = p.advance(ctx)
		for _, place := range p.means {
			p.sums[place] += p.run.Values()[place] * p.run.ZoneStep.Seconds() / p.config.Step.Seconds()
		}
	}
	p.state.Time, p.state.StepsLeft = p.state.Time.Add(p.config.Step), p.state.StepsLeft-1
	if err == nil {
		err = p.checkClock()
	}
	if err != nil {
		return sim.Observation{}, errors.Join(err, p.Close())
	}
	observation := p.observe()
	if p.extras.warnOfCooling(ctx, p.model); observation.Last {
		p.model.warn(ctx, p.run.Warnings()...)
		return observation, p.Close()
	}
	return p.state, nil
}

func (p *Plant) advance(ctx context.Context) error {
	// The weather runs a step ahead, so this is the temperature at the coming step's end.
	p.state.OutdoorTemp = p.run.Values()[0]
	return p.run.Step(ctx, p.settings)
}

// checkClock makes sure that counting steps has kept us at EnergyPlus's date and time.
func (p *Plant) checkClock() error {
	ours, ended := p.state.Time, p.run.Phase() == engine.Ended
	if ended && p.state.StepsLeft > 0 {
		return fmt.Errorf("EnergyPlus ended early, at %s", ours.Format(time.DateTime))
	}
	_, offset := ours.Zone()
	if theirs := p.run.Time(ours.Year()); !ended && theirs.Unix() != ours.Unix()+int64(offset) {
		return fmt.Errorf("EnergyPlus is at %s, and the bridge at %s; check the weather file's dates",
			theirs.Format(time.DateTime), ours.Format(time.DateTime))
	}
	return nil
}

func (p *Plant) observe() sim.Observation {
	state := &p.state
	for _, place := range p.means {
		p.run.Values()[place], p.sums[place] = p.sums[place], 0
	}
	p.hvac.sense(p.run, state)
	p.extras.sense(p.run.Values(), state)
	state.Last = state.StepsLeft == 0
	for i, air := range state.Actual {
		state.Measured[i] = sim.Air{
			Temp: air.Temp + p.config.TempNoise*p.noise.NormFloat64(), CO2: air.CO2 + p.config.CO2Noise*p.noise.NormFloat64(),
		}
	}
	return *state
}

// Close ends the simulation's process and removes its folder.
func (p *Plant) Close() error {
	if p.run == nil {
		return nil
	}
	run := p.run
	p.run = nil
	return run.Close()
}
