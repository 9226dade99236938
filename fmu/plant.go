package fmu

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/part/fmi"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/weather"
)

// Plant is an FMU as a [sim.Plant]. Use and close it from one goroutine.
type Plant struct {
	config  Config
	mapping *mapping
	model   *fmi.Model

	instance      *fmi.Instance
	read, written *fmi.Group
	// start is the FMU's time at step 0, and steps counts its steps since.
	start float64
	steps int

	// around is the surroundings at the start of the coming step.
	around          sim.Observation
	outdoors        weather.Conditions
	state           sim.Observation
	measured        []sim.Air
	inputs, outputs []float64
	doubted         bool
}

// Open checks the mapping against the FMU's description, and then loads its code.
func Open(config Config) (*Plant, error) {
	if len(config.Zones) == 0 || len(config.Variables) != len(config.Zones) || config.Step <= 0 || config.Surroundings == nil {
		return nil, errors.New("an FMU plant needs zones with their variables, a control step and surroundings")
	}
	config.Substeps, config.AirDensity = max(1, config.Substeps), cmp.Or(config.AirDensity, 1.2)
	description, err := fmi.Describe(config.File)
	if err != nil {
		return nil, err
	}
	p := &Plant{config: config, measured: make([]sim.Air, len(config.Zones))}
	if err = description.Runnable(); err == nil {
		p.mapping, err = newMapping(&config, description)
	}
	if err != nil {
		return nil, fault.Inputf("%s: %w", config.File, err)
	}
	if p.model, err = fmi.Load(config.File); err != nil {
		return nil, err
	}
	p.state, p.inputs = p.mapping.wiring.NewObservation(), make([]float64, len(p.mapping.read))
	return p, nil
}

// Reset starts a new instance, since many FMUs cannot be reset.
func (p *Plant) Reset(ctx context.Context) (observation sim.Observation, err error) {
	p.free()
	if p.around, err = p.config.Surroundings.Reset(ctx); err != nil {
		return observation, err
	}
	if p.instance, err = p.model.Instantiate(); err != nil {
		return observation, err
	}
	if err = p.initialize(); err == nil {
		observation, err = p.observe()
	}
	if err != nil {
		p.free()
	}
	return observation, err
}

func (p *Plant) initialize() (err error) {
	if p.read, err = p.instance.Group(p.mapping.read...); err != nil {
		return err
	}
	if p.written, err = p.instance.Group(p.mapping.written...); err != nil {
		return err
	}
	if err := p.setParameters(false); err != nil {
		return err
	}
	p.start, p.steps = secondsIntoYear(p.around.Time), 0
	if p.config.Start != nil {
		p.start = *p.config.Start
	}
	if err := p.instance.EnterInitialization(p.start, p.timeAt(p.around.StepsLeft*p.config.Substeps)); err != nil {
		return err
	}
	if err := p.setParameters(true); err != nil {
		return err
	}
	if err := p.apply(sim.Command{Flows: make([]float64, len(p.config.Zones))}, 0); err != nil {
		return err
	}
	return p.instance.ExitInitialization()
}

// setParameters sets either the inputs that are held constant, or all the others.
// FMI 2 takes inputs only once initialisation has begun.
func (p *Plant) setParameters(inputs bool) error {
	for _, parameter := range p.mapping.parameters {
		var err error
		switch {
		case (parameter.Causality == "input") != inputs:
		case parameter.Type == "String":
			err = p.instance.SetString(parameter.Variable, parameter.text)
		default:
			var group *fmi.Group
			if group, err = p.instance.Group(parameter.Variable); err == nil {
				err = group.Set([]float64{parameter.number})
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func secondsIntoYear(t time.Time) float64 {
	const commonYear = 2001
	sameDay := time.Date(commonYear, t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), 0, time.UTC)
	return sameDay.Sub(time.Date(commonYear, 1, 1, 0, 0, 0, 0, time.UTC)).Seconds()
}

// timeAt multiplies and never adds up, so that the last step ends on the stop time.
func (p *Plant) timeAt(steps int) float64 {
	return p.start + float64(steps)*p.config.Step.Seconds()/float64(p.config.Substeps)
}

// apply sets the actuators, and the surroundings as they are this far into the control step.
func (p *Plant) apply(command sim.Command, elapsed time.Duration) error {
	if p.mapping.feedsWeather {
		p.outdoors = p.config.Surroundings.Weather().At(p.around.Time.Add(elapsed))
	}
	p.outputs = p.mapping.wiring.AppendOutputs(p.outputs[:0], command)
	for _, feed := range p.mapping.feeds {
		p.outputs = append(p.outputs, feed(&p.outdoors, p.around.Occupants))
	}
	return p.written.Set(p.outputs)
}

// Step implements [sim.Plant]. Inputs are held through each of the FMU's steps, so
// they are given the weather at its middle.
func (p *Plant) Step(ctx context.Context, command sim.Command) (sim.Observation, error) {
	if err := cmp.Or(ctx.Err(), p.mapping.wiring.Check(command)); err != nil {
		return sim.Observation{}, err
	}
	if p.around.Last {
		return sim.Observation{}, sim.ErrEnded
	}
	if p.instance == nil {
		return sim.Observation{}, errors.New("the FMU is not running; it needs a Reset")
	}
	observation, err := p.advance(command)
	if err != nil || observation.Last {
		p.free()
	}
	return observation, err
}

func (p *Plant) advance(command sim.Command) (sim.Observation, error) {
	substeps := p.config.Substeps
	for i := range substeps {
		if err := p.apply(command, p.config.Step*time.Duration(2*i+1)/time.Duration(2*substeps)); err != nil {
			return sim.Observation{}, err
		}
		now := p.timeAt(p.steps)
		p.steps++
		err := p.instance.DoStep(now, p.timeAt(p.steps)-now)
		if isLast := p.around.StepsLeft == 1 && i == substeps-1; err != nil && (!isLast || !errors.Is(err, fmi.ErrTerminated)) {
			return sim.Observation{}, err
		}
	}
	p.around = p.config.Surroundings.Skip()
	return p.observe()
}

func (p *Plant) observe() (sim.Observation, error) {
	if err := p.read.Get(p.inputs); err != nil {
		return sim.Observation{}, err
	}
	if !p.doubted && p.steps > 0 {
		p.doubted = true
		for _, doubt := range p.mapping.wiring.Doubts(p.inputs) {
			slog.Warn(doubt)
		}
	}
	p.state.OutdoorTemp = math.NaN()
	p.mapping.wiring.Observe(p.inputs, &p.state)
	for i, air := range p.state.Measured {
		noisy, exact := p.around.Measured[i], p.around.Actual[i]
		p.measured[i] = sim.Air{Temp: air.Temp + (noisy.Temp - exact.Temp), CO2: air.CO2 + (noisy.CO2 - exact.CO2)}
	}
	observation := p.around
	observation.Measured, observation.Actual = p.measured, p.state.Measured
	// The record must not show weather or people that the FMU never had.
	if !p.mapping.feedsOutdoorTemp {
		observation.OutdoorTemp = p.state.OutdoorTemp
	}
	if !p.mapping.feedsOccupants {
		observation.Occupants = nil
	}
	return observation, nil
}

func (p *Plant) free() {
	if p.instance != nil {
		p.instance.Free()
		p.instance = nil
	}
}

// Close unloads the FMU and removes its unpacked files.
func (p *Plant) Close() error {
	p.free()
	return p.model.Close()
}
