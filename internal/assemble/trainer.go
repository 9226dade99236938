package assemble

import (
	"context"
	"log/slog"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// Trainer opens an encrypted training with the scenario's cloud. It first moves the
// keys of crypto.training into s.Training.Actor, which the learner and the checkpoint read.
func Trainer(ctx context.Context, s *scenarios.Scenario, options Options) (*cloud.Trainer, error) {
	actor, keys := &s.Training.Actor, s.Crypto.Training
	if given := scheduleOf(*actor); given != keys && given != scheduleOf(scenarios.Default().Training.Actor) {
		slog.Warn("--encrypted takes updates, batch_size, rate, critic_rate and frozen_fraction from [crypto.training], and not from [training.actor]")
	}
	actor.Updates, actor.BatchSize, actor.FrozenFraction = keys.Updates, keys.BatchSize, keys.FrozenFraction
	actor.Rate, actor.CriticRate = keys.Rate, keys.CriticRate

	remote, err := remoteCloud(s.Cloud)
	if err != nil {
		return nil, err
	}
	trainer, err := cloud.NewTrainer(ctx, cloud.TrainerConfig{
		Layout: controller.Layout(actor.Layout), Zones: len(s.ControlZones()), ActorUnits: actor.Units, CriticUnits: actor.CriticUnits,
		BatchSize: actor.BatchSize, Randomness: Randomness(s, options), Remote: remote,
	})
	if err != nil {
		return nil, cloudError(ctx, err)
	}
	return trainer, nil
}

func scheduleOf(actor scenarios.ActorTraining) scenarios.EncryptedTraining {
	return scenarios.EncryptedTraining{
		Updates: actor.Updates, BatchSize: actor.BatchSize, Rate: actor.Rate, CriticRate: actor.CriticRate, FrozenFraction: actor.FrozenFraction,
	}
}
