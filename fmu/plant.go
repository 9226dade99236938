package fmu

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/fmi"
	"github.com/hvacbridge/hvacbridge/internal/mapping"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/weather"
)

// Plant is an FMU as a [sim.Plant]. Use and close it from one goroutine.
type Plant struct {
	config  Config
	mapping *resolved

	// process runs the present simulation. Open starts the first, to report an FMU that cannot be loaded.
	process       fmi.Simulation
	begun, closed bool
	// start is the FMU's time at step 0, and steps counts its steps since.
	start float64
	steps int

	// around is the surroundings at the start of the coming step.
	around   sim.Observation
	outdoors weather.Conditions
	command  sim.Command
	state    sim.Observation
	measured []sim.Air
	// read holds the variables of the FMU, and inputs those of the wiring.
	read, inputs, outputs []float64
	// outside holds how far each zone is now outside its band, and discomfort the mean of that over the control step.
	outside, discomfort []float64
	// cut marks the commands that have been cut to their input's range.
	cut     []bool
	means   mapping.Means
	doubted bool
}

// Open checks the mapping against the FMU's description, and then loads its code.
func Open(config Config) (*Plant, error) {
	if len(config.Zones) == 0 || len(config.Variables) != len(config.Zones) || config.Step <= 0 ||
		config.Surroundings == nil {
		return nil, errors.New("an FMU plant needs zones with their variables, a control step and surroundings")
	}
	config.Substeps, config.AirDensity = max(1, config.Substeps), cmp.Or(config.AirDensity, 1.2)
	zones := len(config.Zones)
	p := &Plant{config: config, measured: make([]sim.Air, zones)}
	if err := p.resolve(); err != nil {
		return nil, err
	}
	if err := p.startProcess(context.Background()); err != nil {
		return nil, err
	}
	m := p.mapping
	p.state, p.read, p.inputs = m.wiring.NewObservation(), make([]float64, len(m.setup.Read)), make([]float64, len(m.sources))
	if p.cut = make([]bool, len(m.drives)); config.Substeps > 1 {
		p.outside, p.discomfort = make([]float64, zones), make([]float64, zones)
	}
	return p, nil
}

func (p *Plant) resolve() (err error) {
	config := &p.config
	if config.Service != nil {
		p.mapping, err = newMapping(config, fmi.DescribeService(config.Service))
		return fault.Input(err)
	}
	description, err := fmi.Describe(config.File)
	if err != nil {
		return err
	}
	if err = description.Runnable(); err == nil {
		p.mapping, err = newMapping(config, description)
	}
	if err != nil {
		return fault.Inputf("%s: %w", config.File, err)
	}
	// The working folder may change before the next simulation.
	p.mapping.setup.File, err = filepath.Abs(config.File)
	return err
}

func (p *Plant) startProcess(ctx context.Context) error {
	if p.config.Service != nil {
		p.process = p.config.Service.Start(p.mapping.setup)
		return nil
	}
	process, err := fmi.Start(ctx, p.mapping.setup)
	if err == nil {
		p.process = process
	}
	return err
}

// Reset starts a new process, since many FMUs can neither be reset nor run twice in one.
func (p *Plant) Reset(ctx context.Context) (observation sim.Observation, err error) {
	if p.closed {
		return observation, errors.New("the FMU is closed")
	}
	if p.begun {
		if err := p.end(); err != nil {
			return observation, err
		}
	}
	if p.around, err = p.config.Surroundings.Reset(ctx); err != nil {
		return observation, err
	}
	if p.process == nil {
		if err := p.startProcess(ctx); err != nil {
			return observation, err
		}
	}
	p.start, p.steps, p.begun, p.means = secondsIntoYear(p.around.Time), 0, true, mapping.Means{}
	if p.config.Start != nil {
		p.start = *p.config.Start
	}
	p.prepare(ctx, sim.Command{}, 0)
	if err := p.process.Initialize(ctx, p.start, p.timeAt(p.around.StepsLeft*p.config.Substeps), p.outputs,
		p.read); err != nil {
		return observation, errors.Join(err, p.end())
	}
	p.take(0)
	clear(p.discomfort)
	return p.observe(ctx), nil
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

// prepare works out the values to set: the actuators, and the surroundings as they are this far into the control step.
func (p *Plant) prepare(ctx context.Context, command sim.Command, elapsed time.Duration) {
	if p.mapping.feedsWeather {
		p.outdoors = p.config.Surroundings.Weather().At(p.around.Time.Add(elapsed))
	}
	p.outputs = p.mapping.wiring.AppendOutputs(p.outputs[:0], command)
	for i, d := range p.mapping.drives {
		value := p.outputs[i]
		if port := &p.mapping.wiring.Outputs[i]; d.unsigned && command.At(sim.Cooler, port.Zone) > command.At(sim.Heater, port.Zone) {
			value = 2*d.off - value
		}
		p.outputs[i] = min(max(value, d.low), d.high)
		if math.Abs(p.outputs[i]-value) > 1e-9*(1+math.Abs(value)) && !p.cut[i] && elapsed > 0 {
			p.cut[i] = true
			fault.Warn(ctx, fmt.Sprintf("%s takes %v to %v, so commands beyond that are cut to it, and the trace has them uncut; "+
				"check the zone's limits, or give the input's range under [fmu.ranges]", p.mapping.wiring.Outputs[i].Name, d.low, d.high))
		}
	}
	p.command = command
	for _, feed := range p.mapping.feeds {
		p.outputs = append(p.outputs, feed(&p.command, &p.outdoors, p.around.Occupants))
	}
}

// take works with what has been read, this far into the control step. Discomfort is integrated by the trapezoidal rule.
func (p *Plant) take(elapsed time.Duration) {
	for i, source := range p.mapping.sources {
		p.inputs[i] = source(p.read)
	}
	if p.discomfort == nil {
		return
	}
	p.mapping.wiring.Observe(p.inputs, &p.state)
	for i, air := range p.state.Measured {
		band := p.config.Zones[i].Outlook(p.around.Time.Add(elapsed)).Now
		outside := max(0, band.Min-air.Temp, air.Temp-band.Max)
		p.discomfort[i] += (p.outside[i] + outside) / 2 / float64(p.config.Substeps)
		p.outside[i] = outside
	}
}

// OwnBand returns what the FMU's variables now say of a zone's band. An end that is not mapped is NaN.
//
// Deprecated: It serves only this module.
func (p *Plant) OwnBand(zone int) sim.Band {
	ends := [2]float64{math.NaN(), math.NaN()}
	for side, source := range p.mapping.bands[zone] {
		if source != nil {
			ends[side] = source(p.read)
		}
	}
	return sim.Band{Min: ends[0], Max: ends[1]}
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
	if !p.begun {
		return sim.Observation{}, errors.New("the FMU is not running; it needs a Reset")
	}
	substeps := p.config.Substeps
	clear(p.discomfort)
	for i := range substeps {
		p.prepare(ctx, command, p.config.Step*time.Duration(2*i+1)/time.Duration(2*substeps))
		now, isLast := p.timeAt(p.steps), p.around.StepsLeft == 1 && i == substeps-1
		p.steps++
		if err := p.process.Step(ctx, now, p.timeAt(p.steps)-now, isLast, p.outputs, p.read); err != nil {
			return sim.Observation{}, errors.Join(err, p.end())
		}
		p.take(p.config.Step * time.Duration(i+1) / time.Duration(substeps))
		p.means.Add(p.inputs)
	}
	p.around = p.config.Surroundings.Skip()
	if p.around.Last {
		return p.observe(ctx), p.end()
	}
	return p.observe(ctx), nil
}

func (p *Plant) observe(ctx context.Context) sim.Observation {
	if !p.doubted && p.steps > 0 {
		p.doubted = true
		fault.Warn(ctx, p.mapping.wiring.Doubts(p.inputs)...)
	}
	p.state.OutdoorTemp = math.NaN()
	p.means.Settle(p.mapping.wiring.Inputs, p.inputs)
	p.mapping.wiring.Observe(p.inputs, &p.state)
	for i, air := range p.state.Measured {
		noisy, exact := p.around.Measured[i], p.around.Actual[i]
		p.measured[i] = sim.Air{Temp: air.Temp + (noisy.Temp - exact.Temp), CO2: air.CO2 + (noisy.CO2 - exact.CO2)}
	}
	observation := p.around
	observation.Measured, observation.Actual, observation.Meters = p.measured, p.state.Measured, p.state.Meters
	observation.Meters.Discomfort = p.discomfort
	// The record must not show weather or people that the FMU never had.
	if !p.mapping.feedsOutdoorTemp {
		observation.OutdoorTemp = p.state.OutdoorTemp
	}
	for _, report := range signal.Reports {
		if report.ID != signal.Occupants || !p.mapping.feedsOccupants {
			*report.List(&observation) = *report.List(&p.state)
		}
	}
	return observation
}

func (p *Plant) end() (err error) {
	if p.process != nil {
		err = p.process.Close()
	}
	p.process, p.begun = nil, false
	return err
}

// Close ends the FMU's process and removes its folder.
func (p *Plant) Close() error {
	p.closed = true
	return p.end()
}
