package runs

import (
	"context"
	"errors"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// Score runs a scenario on its own plant with this model and leaves no record.
// observe, if not nil, sees every step.
func Score(ctx context.Context, s *scenarios.Scenario, model *scenarios.Model, options assemble.Options, observe func(*bridge.Step)) (summary metrics.Summary, err error) {
	plant, _, err := assemble.Plant(s)
	if err != nil {
		return summary, err
	}
	defer func() { err = errors.Join(err, assemble.Close(plant)) }()
	loop, err := assemble.Loop(ctx, s, model, options)
	if err != nil {
		return summary, err
	}
	defer func() { err = errors.Join(err, assemble.CloseLoop(loop)) }()

	scorer := metrics.NewScorer(loop.Zones, s.Run.Step())
	err = loop.Run(ctx, plant, func(step *bridge.Step) error {
		scorer.Add(step)
		if observe != nil {
			observe(step)
		}
		return nil
	})
	summary = scorer.Summary()
	summary.Complete = err == nil
	return summary, err
}
