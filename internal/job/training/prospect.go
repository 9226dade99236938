package training

import (
	"context"
	"errors"
	"fmt"
	"log/slog"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/job/runs"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// tellProspects says, before an encrypted training begins, what it needs and whether it can gain anything.
// It never stops one, since a cloud would see that.
func (s *session) tellProspects(ctx context.Context) error {
	if !s.encrypted() {
		return nil
	}
	scenario := s.Scenario
	if needed := daysNeeded(scenario); s.LogFile == "" && 2*scenario.Training.Actor.Days < needed {
		slog.Warn(fmt.Sprintf("at epsilon %g this building needs about %d days, and with %d the noise may drown what they teach; raise %s or crypto.training.epsilon",
			scenario.Crypto.Training.Epsilon, needed, scenario.Training.Actor.Days, daysKey))
	}
	if !Adapts(scenario) {
		return nil
	}
	reason, err := s.littleToLearn(ctx)
	if reason != "" {
		slog.Warn("the starting model leaves next to nothing to learn: " + reason + ". Expect it to be kept")
	}
	return err
}

// littleToLearn returns why, or "" if the starting model leaves room.
func (s *session) littleToLearn(ctx context.Context) (string, error) {
	if s.Foreign || s.Attached {
		if s.Scenario.Controller.Model == scenarios.DefaultModel {
			return "on most buildings the built-in one is near a thermostat already", nil
		}
		return "", nil // Such a plant cannot repeat its days.
	}
	const days, nearEnergy, nearViolation = 28, 1.15, 0.5
	scored := forContest(s.Scenario)
	scored.Run.Days, scored.Crypto.Circuit, scored.Cloud.URL = min(scored.Run.Days, days), "none", ""
	got, err := runs.Score(ctx, scored, s.model, assemble.Options{}, nil)
	yardstick, yardstickErr := scoreThermostat(ctx, scored)
	outcome := metrics.Against(got, yardstick, scored.Run.Step())
	if err := errors.Join(err, yardstickErr); err != nil || outcome.EnergyRatio > nearEnergy || max(outcome.ExtraTemp, outcome.ExtraCO2) > nearViolation {
		return "", err
	}
	return fmt.Sprintf("here it uses %.2f times a thermostat's energy, and is as comfortable", outcome.EnergyRatio), nil
}

func scoreThermostat(ctx context.Context, s *scenarios.Scenario) (metrics.Summary, error) {
	local := *s
	local.Controller.Kind = "thermostat"
	return runs.Score(ctx, &local, nil, assemble.Options{}, nil)
}
