package runs

import (
	"context"
	"errors"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// Score runs a scenario on its own plant with this model and leaves no record.
// observe, if not nil, sees every step.
func Score(
	ctx context.Context, s *scenarios.Scenario, model *scenarios.Model, options assemble.Options,
	observe func(*bridge.Step),
) (metrics.Summary, error) {
	return scoreSteps(ctx, s, model, options, func(step *bridge.Step) error {
		if observe != nil {
			observe(step)
		}
		return nil
	})
}

// Unrecorded is [Score] with the scenario's own model. An error from observe ends the run.
func Unrecorded(
	ctx context.Context, s *scenarios.Scenario, options assemble.Options, observe func(*bridge.Step) error,
) (metrics.Summary, error) {
	if err := assemble.CheckLimits(s); err != nil {
		return metrics.Summary{}, err
	}
	assemble.WarnOfIdleKeys(ctx, s, false)
	model, err := assemble.Model(s)
	if err != nil {
		return metrics.Summary{}, err
	}
	summary, err := scoreSteps(ctx, s, model, options, observe)
	if err != nil && ctx.Err() != nil {
		err = ErrInterrupted
	}
	if err != nil {
		summary.StoppedBecause = err.Error()
	}
	return summary, err
}

func scoreSteps(
	ctx context.Context, s *scenarios.Scenario, model *scenarios.Model, options assemble.Options,
	observe func(*bridge.Step) error,
) (summary metrics.Summary, err error) {
	plant, kind, err := assemble.Plant(s)
	if err != nil {
		return summary, err
	}
	defer func() { err = errors.Join(err, assemble.Close(plant)) }()
	if options.Provenance != nil { // Its files' warnings are wanted, as for a record.
		if _, err := assemble.HowRead(ctx, s, kind); err != nil {
			return summary, err
		}
	}
	loop, err := assemble.Loop(ctx, s, model, options)
	if err != nil {
		return summary, err
	}
	defer func() { err = errors.Join(err, loop.Close()) }()

	prices, err := record.PricesOf(s)
	if err != nil {
		return summary, err
	}
	scorer := record.NewScorer(s, prices)
	first, err := plant.Reset(ctx)
	if err == nil {
		err = assemble.CheckPrices(ctx, loop.Loop, s, first)
	}
	if err != nil {
		return scorer.Summary(), err
	}
	err = runFrom(ctx, s, loop, plant, first, func(step *bridge.Step) error {
		scorer.Add(step)
		if observe == nil {
			return nil
		}
		return observe(step)
	})
	summary = scorer.Summary()
	summary.Complete, summary.BOPTESTKPIs = err == nil, assemble.KPIs(plant)
	return summary, err
}
