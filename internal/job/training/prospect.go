package training

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/job/runs"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// warnOfTooFewDays says so where the noise will drown what so many days teach.
func (job Job) warnOfTooFewDays(days int) {
	if job.budget == nil {
		return
	}
	epsilon, needed := job.Scenario.Crypto.Training.Epsilon, daysNeeded(job.Scenario)
	if 2*days < needed {
		slog.Warn(fmt.Sprintf("at epsilon %g this building needs about %d days, and with %d the noise may drown what they teach; "+
			"give it more days, or set crypto.training.epsilon to about %.0f, which protects less", epsilon,
			needed, days, epsilon*float64(needed)/float64(days)))
	}
	if job.Scenario.Occupancy.File != "" && job.LogFile == "" {
		slog.Warn("the training repeats occupancy.file as often as its days need, and epsilon counts anew for each repeat of a real visit")
	}
}

// warnOfLittleToLearn comes before an encrypted training begins. It never stops one, since a cloud would see that.
func (s *session) warnOfLittleToLearn(ctx context.Context) {
	if !s.encrypted() || !Adapts(s.Scenario) || s.resumedFormat != 0 {
		return
	}
	if reason := s.littleToLearn(ctx); reason != "" {
		slog.Warn("the starting model leaves next to nothing to learn: " + reason + ". Expect it to be kept")
	}
}

// littleToLearn returns why, or "" if the starting model leaves room.
func (s *session) littleToLearn(ctx context.Context) string {
	if s.Foreign || s.Attached {
		if s.Scenario.Controller.Model == scenarios.DefaultModel {
			return "on most buildings the built-in one is near a thermostat already"
		}
		return "" // Such a plant cannot repeat its days.
	}
	const days, nearEnergy, nearViolation = 28, 1.15, 0.5
	scored := forContest(s.Scenario)
	scored.Run.Days, scored.Crypto.Circuit, scored.Cloud.URL = min(scored.Run.Days, days), "none", ""
	got, err := runs.Score(ctx, scored, s.model, assemble.Options{}, nil)
	baseline, yardstickErr := scoreThermostat(ctx, scored)
	outcome := metrics.Against(got, baseline, scored.Run.Step())
	if err != nil || yardstickErr != nil || outcome.EnergyRatio > nearEnergy ||
		max(outcome.ExtraTemp, outcome.ExtraCO2) > nearViolation {
		return ""
	}
	return fmt.Sprintf("here it uses %.2f times a thermostat's energy, and is as comfortable", outcome.EnergyRatio)
}

func scoreThermostat(ctx context.Context, s *scenarios.Scenario) (metrics.Summary, error) {
	local := *s
	local.Controller.Kind = "thermostat"
	return runs.Score(ctx, &local, nil, assemble.Options{}, nil)
}
