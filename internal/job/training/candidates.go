package training

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

const (
	usualCandidates = 12
	// A candidate passes if none of so many months has more than this violation, of temperature and CO2 together.
	checkedMonths, passingPct = 24, 0.1
)

// candidates returns how many models the job may train. Only the house has further months to spare, and each
// encrypted training would spend its privacy again.
func (job Job) candidates() (int, error) {
	s := job.Scenario
	asked := s.Training.Candidates
	switch {
	case job.Foreign || job.Attached || job.encrypted() || job.LogFile != "" || !assemble.RunsOnHouse(s) || Adapts(s):
		if asked > 1 {
			return 0, fault.Inputf("training.candidates is for the per-zone and dense layouts on the built-in house, " +
				"and does not go with --listen, --from or --encrypted")
		}
	case asked > 0:
		return asked, nil
	case RequireActor(s) == nil && controller.Layout(s.Training.Actor.Layout) == controller.PerZone &&
		assemble.LearnedTrigger(s) && s.Training.Trigger.Days >= scenarios.Default().Training.Trigger.Days:
		return usualCandidates, nil
	}
	return 1, nil
}

// keepBest checks the model that has been trained, and trains others until one passes.
func (s *session) keepBest(ctx context.Context, count int) error {
	if count == 1 {
		return nil
	}
	var least float64
	for place, model := 1, s.model; ; place++ {
		mean, worst, err := checkCandidate(ctx, *s.Scenario, model)
		if err != nil {
			return s.withBestSoFar(ctx, err)
		}
		if s.Progress != nil {
			slog.Info(fmt.Sprintf("Candidate %d has %.3f%% violation in %d further months, and %.2f%% in the worst.",
				place, mean, checkedMonths, worst))
		}
		if place == 1 || mean < least {
			s.model, least = model, mean
			if err := s.saveModel(); err != nil {
				return err
			}
		}
		if worst <= passingPct {
			return nil
		} else if place == count {
			fault.Warn(ctx, fmt.Sprintf("none of the %d candidates stayed under %g%% violation in every month, so the best is kept", count, passingPct))
			return nil
		}
		if model, err = s.trainCandidate(ctx, place+1); err != nil {
			return s.withBestSoFar(ctx, err)
		}
	}
}

func (s *session) withBestSoFar(ctx context.Context, cause error) error {
	if ctx.Err() != nil {
		cause = errors.New("interrupted")
	}
	if s.Out == "" {
		return cause
	}
	return fmt.Errorf("%w\n%s holds the best candidate so far", cause, s.Out)
}

// reseeded gives a scenario draws that its own seed fixes, and that no other use has.
func reseeded(s scenarios.Scenario, use string) *scenarios.Scenario {
	s.Run.Seed = rng.New(s.Run.Seed, use).Uint64() >> 1
	return &s
}

func (s *session) trainCandidate(ctx context.Context, place int) (*scenarios.Model, error) {
	scenario := reseeded(*s.Scenario, fmt.Sprint("candidate ", place))
	scenario.Training.Candidates = 1
	plant, err := Plant(scenario)
	if err != nil {
		return nil, err
	}
	model, err := Train(ctx, Job{Scenario: scenario, Plant: plant, Observe: s.Observe, Progress: s.Progress})
	if err == nil {
		model.Seed = s.Scenario.Run.Seed
	}
	return model, errors.Join(err, assemble.Close(plant))
}

// checkCandidate returns a model's violation on months that are the same for every candidate, and are not the run's.
func checkCandidate(ctx context.Context, s scenarios.Scenario, model *scenarios.Model) (mean, worst float64, err error) {
	s.Crypto.Circuit, s.Cloud.URL, s.Network, s.Faults = "none", "", scenarios.Network{}, nil
	s.Tariff, s.Run.WarmupDays = scenarios.Tariff{}, 1
	plant, err := Plant(reseeded(s, "checked months"))
	if err != nil {
		return 0, 0, err
	}
	defer func() { err = errors.Join(err, assemble.Close(plant)) }()
	for range checkedMonths {
		loop, err := assemble.Loop(ctx, &s, model, assemble.Options{})
		if err != nil {
			return 0, 0, err
		}
		scorer := record.NewScorer(&s, metrics.Prices{})
		scorer.SkipWiring = true
		err = loop.Run(ctx, plant, func(step *bridge.Step) error { scorer.Add(step); return nil })
		if err := errors.Join(err, loop.Close()); err != nil {
			return 0, 0, err
		}
		summary := scorer.Summary()
		violation := summary.TempViolationPct + *cmp.Or(summary.CO2ViolationPct, new(0.0))
		mean, worst = mean+violation/checkedMonths, max(worst, violation)
	}
	return mean, worst, nil
}
