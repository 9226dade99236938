package assemble

import (
	"context"
	"errors"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// Trainers opens an encrypted training with the scenario's cloud, for each network of
// its actor. start is the model that an adaptive one goes on from, or nil.
func Trainers(
	ctx context.Context, s *scenarios.Scenario, start *scenarios.Model, options Options,
) (trainers []*cloud.Trainer, err error) {
	actor := &s.Training.Actor
	remote, err := remoteCloud(s.Cloud)
	if err != nil {
		return nil, err
	}
	config := cloud.TrainerConfig{
		Layout: controller.Layout(actor.Layout), Zones: len(s.ControlZones()), ActorUnits: actor.Units,
		CriticUnits: actor.CriticUnits,
		BatchSize:   actor.BatchSize, Randomness: Randomness(s, options), Remote: remote,
	}
	for ; config.Part == 0 || start != nil && config.Part < grhdp.PartCount; config.Part++ {
		if start != nil {
			config.ActorUnits = len(start.Actor.Networks()[config.Part].Hidden)
			if start.Critics != nil {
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
