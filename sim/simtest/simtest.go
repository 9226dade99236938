// Package simtest holds the conformance suite that every [sim.Plant] passes.
package simtest

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/sim"
)

// Subject describes a plant under test. Its zones must be warmer than the supply
// air, and a simulation should last between 12 and a few thousand steps.
type Subject struct {
	// New returns a fresh plant, which repeats one simulation at every Reset.
	New   func(t *testing.T) sim.Plant
	Zones []sim.Zone
	Step  time.Duration
}

// TestPlant checks the contract of [sim.Plant].
func TestPlant(t *testing.T, subject Subject) {
	t.Run("more air cools every zone", func(t *testing.T) {
		closed := simulate(t, subject, subject.New(t), 0)
		open := simulate(t, subject, subject.New(t), 1)
		const settled = 10
		for i, zone := range subject.Zones {
			if open[settled][i].Temp >= closed[settled][i].Temp {
				t.Errorf("%s: %.2f °C at full flow, %.2f °C at none", zone.Name, open[settled][i].Temp, closed[settled][i].Temp)
			}
		}
	})
	t.Run("reset repeats the simulation", func(t *testing.T) {
		plant := subject.New(t)
		first, second := simulate(t, subject, plant, 0.3), simulate(t, subject, plant, 0.3)
		if !slices.EqualFunc(first, second, slices.Equal) {
			t.Error("the second simulation differs from the first")
		}
	})
	t.Run("a wrong flow count is an error", func(t *testing.T) {
		plant := subject.New(t)
		start(t, plant)
		if _, err := plant.Step(t.Context(), sim.Command{Flows: make([]float64, len(subject.Zones)+1)}); err == nil {
			t.Error("one flow too many was accepted")
		}
	})
	t.Run("a cancelled context stops it", func(t *testing.T) {
		plant := subject.New(t)
		start(t, plant)
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := plant.Step(ctx, sim.Command{Flows: make([]float64, len(subject.Zones))}); !errors.Is(err,
			context.Canceled) {
			t.Errorf("got %v, want context.Canceled", err)
		}
	})
}

func start(t *testing.T, plant sim.Plant) sim.Observation {
	t.Helper()
	observation, err := plant.Reset(t.Context())
	if err != nil {
		t.Fatalf("Reset: %v", err)
	}
	return observation
}

// simulate runs to the end at a fixed share of the largest flows and returns the readings.
func simulate(t *testing.T, subject Subject, plant sim.Plant, share float64) [][]sim.Air {
	t.Helper()
	flows := make([]float64, len(subject.Zones))
	for i, zone := range subject.Zones {
		flows[i] = share * zone.MaxFlow
	}
	command := sim.Command{Flows: slices.Clone(flows)}
	observation := start(t, plant)
	history := [][]sim.Air{readings(t, subject.Zones, observation)}
	for !observation.Last {
		next, err := plant.Step(t.Context(), command)
		if err != nil {
			t.Fatalf("step %d: %v", len(history), err)
		}
		if elapsed := next.Time.Sub(observation.Time); elapsed != subject.Step {
			t.Fatalf("step %d lasted %v, want %v", len(history), elapsed, subject.Step)
		}
		if observation.StepsLeft != 0 && next.StepsLeft != observation.StepsLeft-1 {
			t.Fatalf("StepsLeft went from %d to %d", observation.StepsLeft, next.StepsLeft)
		}
		observation = next
		history = append(history, readings(t, subject.Zones, observation))
	}
	if !slices.Equal(command.Flows, flows) {
		t.Error("Step changed the command's flows")
	}
	if _, err := plant.Step(t.Context(), command); !errors.Is(err, sim.ErrEnded) {
		t.Errorf("Step after the last observation: got %v, want sim.ErrEnded", err)
	}
	return history
}

func readings(t *testing.T, zones []sim.Zone, observation sim.Observation) []sim.Air {
	t.Helper()
	if len(observation.Measured) != len(zones) ||
		observation.Actual != nil && len(observation.Actual) != len(zones) ||
		observation.Occupants != nil && len(observation.Occupants) != len(zones) {
		t.Fatalf("the observation does not have one entry for each of %d zones: %+v", len(zones), observation)
	}
	all := make([]sim.Air, len(zones))
	for i, zone := range zones {
		var plausible bool
		all[i], plausible = zone.Reading(observation.Measured[i])
		if !plausible {
			t.Fatalf("%s reads %+v at %v", zone.Name, observation.Measured[i], observation.Time)
		}
	}
	return all
}
