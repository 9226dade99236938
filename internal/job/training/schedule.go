package training

import (
	"fmt"
	"log/slog"
	"math"

	"github.com/hvacbridge/hvacbridge/internal/job/training/privacy"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

const daysKey, mostDays = "training.actor.days", 3660

// useEncryptedSchedule moves the keys of crypto.training into training.actor, which the learner and the
// checkpoint read. Unless the days were chosen, it takes as many as ε needs.
func (job *Job) useEncryptedSchedule() {
	s := job.Scenario
	actor, keys, usual := &s.Training.Actor, &s.Crypto.Training, s.UsualActorTraining()
	daysChosen := job.KeepDays || s.States(daysKey) || actor.Days != usual.Days
	if begun, saved := readCheckpoint(job.Out); begun != nil && saved.release().OwnDefaults && saved.encrypted() {
		daysChosen = true
		keepReleasedDefaults(s, begun, saved.Privacy)
	}
	schedule := *keys
	schedule.Epsilon, schedule.Delta, schedule.Clip = 0, 0, 0
	if given := scheduleOf(*actor); given != schedule && given != scheduleOf(usual) {
		slog.Warn("--encrypted takes updates, batch_size, rate, critic_rate and frozen_fraction from [crypto.training], and not from [training.actor]")
	}
	actor.Updates, actor.BatchSize, actor.FrozenFraction = keys.Updates, keys.BatchSize, keys.FrozenFraction
	actor.Rate, actor.CriticRate = keys.Rate, keys.CriticRate
	if needed := min(daysNeeded(s), mostDays); !daysChosen && job.LogFile == "" && needed > actor.Days {
		actor.Days = needed
		slog.Info(fmt.Sprintf("Exploring for %d days, which epsilon %g needs here. %s sets another number.",
			needed, keys.Epsilon, daysKey))
	}
}

func scheduleOf(actor scenarios.ActorTraining) scenarios.EncryptedTraining {
	return scenarios.EncryptedTraining{
		Updates: actor.Updates, BatchSize: actor.BatchSize, Rate: actor.Rate, CriticRate: actor.CriticRate,
		FrozenFraction: actor.FrozenFraction,
	}
}

// keepReleasedDefaults lets the command that began a training in an earlier release go on with it.
// budget is nil if that added no noise.
func keepReleasedDefaults(s, begun *scenarios.Scenario, budget *privacy.Budget) {
	defaults, err := scenarios.Parse("the defaults", fmt.Sprintf("training.actor.layout = %q", s.Training.Actor.Layout))
	if err != nil {
		return
	}
	keys, usual, epsilon := &s.Crypto.Training, defaults.Crypto.Training, 0.0
	if !s.States("crypto.training.frozen_fraction") && keys.FrozenFraction == usual.FrozenFraction {
		keys.FrozenFraction = begun.Training.Actor.FrozenFraction
	}
	if budget != nil {
		epsilon = budget.Epsilon
	}
	if !s.States("crypto.training.epsilon") && keys.Epsilon == usual.Epsilon && keys.Epsilon != epsilon {
		keys.Epsilon = epsilon
		slog.Warn(fmt.Sprintf("the unfinished training keeps the epsilon of %g that it was begun with", epsilon))
	}
}

// transitionsPerDay is about how many a day gives. It follows from the scenario alone, since a cloud can tell it.
func transitionsPerDay(s *scenarios.Scenario) int {
	const usualSends = 10
	zones := len(s.ControlZones())
	if Shape(s).Estimated {
		return usualSends * zones
	}
	return max(1, s.Run.StepsPerDay()/s.HoldSteps()) * zones / Shape(s).Width(zones)
}

// daysNeeded returns the days from which a training rises above its noise. The noise falls with ε times the
// transitions.
func daysNeeded(s *scenarios.Scenario) int {
	epsilon := s.Crypto.Training.Epsilon
	if epsilon == 0 {
		return 0
	}
	transitionsAtOne := 324_000.0
	if Adapts(s) {
		transitionsAtOne = 14_400
	}
	return int(math.Ceil(min(transitionsAtOne/epsilon/float64(transitionsPerDay(s)), math.MaxInt32)))
}
