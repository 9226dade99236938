package assemble

import (
	"context"
	"errors"
	"log/slog"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// UseEncryptedSchedule moves the keys of crypto.training into s.Training.Actor, which the learner and the checkpoint read.
func UseEncryptedSchedule(s *scenarios.Scenario) {
	actor, keys := &s.Training.Actor, s.Crypto.Training
	schedule := keys
	schedule.Epsilon, schedule.Delta, schedule.Clip = 0, 0, 0
	if given := scheduleOf(*actor); given != schedule && given != scheduleOf(s.UsualActorTraining()) {
		slog.Warn("--encrypted takes updates, batch_size, rate, critic_rate and frozen_fraction from [crypto.training], and not from [training.actor]")
	}
	actor.Updates, actor.BatchSize, actor.FrozenFraction = keys.Updates, keys.BatchSize, keys.FrozenFraction
	actor.Rate, actor.CriticRate = keys.Rate, keys.CriticRate
}

// Trainers opens an encrypted training with the scenario's cloud, for each network of
// its actor. start is the model that an adaptive one goes on from, or nil. It first calls [UseEncryptedSchedule].
func Trainers(ctx context.Context, s *scenarios.Scenario, start *scenarios.Model, options Options) (trainers []*cloud.Trainer, err error) {
	UseEncryptedSchedule(s)
	actor := &s.Training.Actor
	remote, err := remoteCloud(s.Cloud)
	if err != nil {
		return nil, err
	}
	config := cloud.TrainerConfig{
		Layout: controller.Layout(actor.Layout), Zones: len(s.ControlZones()), ActorUnits: actor.Units, CriticUnits: actor.CriticUnits,
		BatchSize: actor.BatchSize, Randomness: Randomness(s, options), Remote: remote,
	}
	for ; config.Part == 0 || start != nil && config.Part < grhdp.PartCount; config.Part++ {
		if start != nil {
			if config.ActorUnits = len(start.Actor.Networks()[config.Part].Hidden); start.Critics != nil {
				config.CriticUnits = start.Critics.Units()
			}
		}
		trainer, err := cloud.NewTrainer(ctx, config)
		if err != nil {
			for _, opened := range trainers {
				err = errors.Join(err, opened.Close())
			}
			return nil, cloudError(ctx, err)
		}
		trainers = append(trainers, trainer)
	}
	return trainers, nil
}

func scheduleOf(actor scenarios.ActorTraining) scenarios.EncryptedTraining {
	return scenarios.EncryptedTraining{
		Updates: actor.Updates, BatchSize: actor.BatchSize, Rate: actor.Rate, CriticRate: actor.CriticRate, FrozenFraction: actor.FrozenFraction,
	}
}
