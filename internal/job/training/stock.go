package training

import (
	"context"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/job/pretrain"
	"github.com/hvacbridge/hvacbridge/internal/legacy"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// trainOnStock makes a new adaptive model, on generated buildings. It takes
// minutes and needs no plant, so it keeps no checkpoint.
func trainOnStock(ctx context.Context, job Job) (*scenarios.Model, error) {
	s := job.Scenario
	if job.Attached || job.LogFile != "" || job.encrypted() || !Shape(s).Estimated {
		return nil, fault.Inputf("training.stock.rounds trains the adaptive layout on generated buildings, so it takes no other layout, and no --listen, --from or --encrypted")
	}
	session := &session{
		Job: job, model: &scenarios.Model{Scenario: s.Name, Seed: s.Run.Seed},
	}
	if err := session.checkOut(); err != nil {
		return nil, err
	}
	keys := s.Training.Stock
	trained, err := pretrain.Train(ctx, pretrain.Config{
		Actor: actorConfig(s), Rounds: keys.Rounds, Buildings: keys.Buildings, Generations: keys.Generations,
		Answers: pretrain.Answers(keys.Answers), EnergyWeight: s.Training.Actor.EnergyWeight, Progress: job.Progress,
	})
	if err != nil {
		return nil, session.suspend(ctx, err)
	}
	session.model.FormatVersion = legacy.ActorWith(trained.Actor.Rule).Format
	session.model.Actor, session.model.Critics, session.model.AdaptiveTrigger = &trained.Actor, trained.Critics,
		&trained.Trigger
	return session.model, session.saveModel()
}
