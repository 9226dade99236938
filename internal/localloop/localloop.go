// Package localloop gives a plant that takes actuators a loop in each zone, so that it takes set points.
package localloop

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/internal/adaptive/estimate"
	"github.com/hvacbridge/hvacbridge/internal/stage"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Plant tracks set points and ventilates by CO2, by the law of the self-tuning thermostat. It sees
// only the sensors, knows of no set point in advance, and reports what it delivers.
type Plant struct {
	plant sim.Plant
	zones []sim.Zone
	step  time.Duration

	latest     sim.Observation
	sensors    stage.Sensors
	estimator  stage.Estimator
	sensed     stage.Sensed
	known      stage.Known
	held, next sim.Command
	// elapsed is 0 before the first step.
	elapsed time.Duration
}

// Around returns the plant with the loops, for zones that have their actuators' limits.
func Around(plant sim.Plant, zones []sim.Zone, step time.Duration) *Plant {
	return &Plant{plant: plant, zones: slices.Clone(zones), step: step}
}

// Reset implements [sim.Plant].
func (p *Plant) Reset(ctx context.Context) (sim.Observation, error) {
	zones := len(p.zones)
	p.held, p.next, p.elapsed = sim.NewCommand(zones), sim.NewCommand(zones), 0
	p.sensors, p.estimator = stage.NewRangeCheck(p.zones), stage.NewZoneEstimator(p.zones, estimate.Options{}, false)
	p.sensed = stage.NewSensed(zones)
	p.sensed.Commanded = p.held
	return p.report(p.plant.Reset(ctx))
}

// Step implements [sim.Plant].
func (p *Plant) Step(ctx context.Context, command sim.Command) (sim.Observation, error) {
	for _, list := range [][]float64{command.HeatSetpoint, command.CoolSetpoint} {
		if list != nil && len(list) != len(p.zones) {
			return sim.Observation{}, fmt.Errorf("got %d set points for %d zones", len(list), len(p.zones))
		}
	}
	if p.estimator == nil || p.latest.Last {
		return p.plant.Step(ctx, command) // It says what is wrong.
	}
	p.estimate(command)
	adaptive.Baseline.Command(p.next, p.zones, p.known.Estimates, p.held, p.elapsed)
	for i, zone := range p.zones {
		for _, actuator := range sim.Actuators {
			const flowResolution = 1e-4 // kg/s
			p.held.Of(actuator)[i] = zone.Deliver(actuator, p.next.At(actuator, i), flowResolution)
		}
	}
	p.elapsed = p.step
	return p.report(p.plant.Step(ctx, p.held))
}

// estimate shows the estimator the set points as each zone's band.
func (p *Plant) estimate(command sim.Command) {
	// The law aims 0.5 K inside what it is given. A loop should hold the air just inside its set points.
	const widening = 0.5 - 0.2 // K
	sensed := &p.sensed
	sensed.Time, sensed.Measured = p.latest.Time, p.latest.Measured
	for i := range p.zones {
		zone := &p.zones[i]
		band := command.Setpoints(i, zone.Outlook(sensed.Time).Now)
		band = sim.Band{Min: band.Min - widening, Max: band.Max + widening}
		sensed.Bands[i] = sim.Outlook{Now: band, Next: band}
	}
	p.sensors.Read(sensed)
	p.estimator.Update(sensed, &p.known)
	for i := range p.zones {
		p.known.Estimates[i].Aim = sensed.Bands[i].Now // A zone with no reading follows its set points too.
	}
}

func (p *Plant) report(observation sim.Observation, err error) (sim.Observation, error) {
	if err != nil {
		return observation, err
	}
	observation.Meters.Flows, observation.Meters.Heat, observation.Meters.Cool = p.held.Flows, p.held.Heat, p.held.Cool
	p.latest = observation
	return observation, nil
}
