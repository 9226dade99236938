package training

import (
	"context"
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// fadingCloud is lost for good after so many optimiser steps.
type fadingCloud struct {
	*cloud.Trainer
	stepsLeft int
}

func (f *fadingCloud) Step(
	ctx context.Context, networks grhdp.Networks, of grhdp.Network, gradient []float64, rate float64,
) (grhdp.Networks, error) {
	if f.stepsLeft == 0 {
		return grhdp.Networks{}, cloud.ErrUnreachable
	}
	f.stepsLeft--
	return f.Trainer.Step(ctx, networks, of, gradient, rate)
}

func TestEncryptedTrainingResumesUnderANewKey(t *testing.T) {
	out := filepath.Join(t.TempDir(), "model.json")
	train := func(steps int) (left int, err error) {
		scenario, err := scenarios.Parse("test", `
			format_version = 1
			trigger.kind = "delta"
			zones = [{name = "room"}]
			training.actor = {days = 2, hold_s = 1200}
			crypto.training = {updates = 6, frozen_fraction = 0}`)
		if err != nil {
			return 0, err
		}
		job := Job{Scenario: scenario, Out: out}
		trainers, trainerErr := job.Encrypt(t.Context(), assemble.Options{})
		plant, plantErr := assemble.TrainingPlant(scenario)
		if err := errors.Join(trainerErr, plantErr); err != nil {
			return 0, err
		}
		provider := &fadingCloud{trainers[0], steps}
		job.Plant, job.Providers = plant, []Provider{provider}
		_, err = Train(t.Context(), job)
		return provider.stepsLeft, err
	}
	// The cloud goes in the middle of the fifth update.
	if _, err := train(4*3 + 1); !errors.Is(err, cloud.ErrUnreachable) || !strings.Contains(err.Error(), "goes on from") {
		t.Fatalf("got %v", err)
	}
	if left, err := train(2 * 3); err != nil || left != 0 {
		t.Fatalf("the last two updates ended with %v and %d steps to spare", err, left)
	}
	if model, err := scenarios.LoadModel(out); err != nil || model.Actor == nil {
		t.Errorf("got %v, %v", model, err)
	}
}
