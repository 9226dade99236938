package training

import (
	"log/slog"
	"math/rand/v2"

	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/internal/job/training/privacy"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
)

// Provider gives the gradients of one of the actor's networks.
type Provider interface {
	grhdp.Gradients
	// MinReplay counts the transitions that it needs before a gradient without noise.
	MinReplay() int
}

// minReplay counts the transitions that a part waits for. Under a budget the noise protects even one.
func (job Job) minReplay(part grhdp.Part) int {
	if !job.encrypted() || job.budget != nil {
		return 1
	}
	return job.Providers[part].MinReplay()
}

// secret tells that the cloud must not be able to repeat the training's random choices.
func (job Job) secret() bool { return job.encrypted() && !job.Reproducible }

// planBudget gives an encrypted training its account, unless it is to have no noise.
func (s *session) planBudget() {
	keys := s.Scenario.Crypto.Training
	if !s.encrypted() || keys.Epsilon == 0 {
		return
	}
	limit := privacy.Limit{Epsilon: keys.Epsilon, Delta: keys.Delta, Clip: keys.Clip}
	// A transition of the adaptive actor serves both its networks, so both are paid for.
	s.budget = privacy.NewBudget(limit, s.Scenario.Training.Actor.Updates*len(s.Providers), s.saveCheckpoint)
	if s.Reproducible {
		s.budget.Void = "the draws and the noise follow from the seed"
	}
}

// source returns what a part learns through, from so many days: its provider, behind the budget if there is one.
func (job Job) source(part grhdp.Part, days int) grhdp.Gradients {
	if !job.encrypted() {
		return grhdp.Plaintext{}
	}
	var provider grhdp.Gradients = job.Providers[part]
	if job.budget != nil {
		random := rng.Secret()
		if job.Reproducible {
			random = rng.New(job.Scenario.Run.Seed, "privacy "+string(rune('a'+part))).Rand
		}
		planned := days * transitionsPerDay(job.Scenario)
		if Adapts(job.Scenario) {
			planned = min(planned, mostTransitions)
		}
		provider = &privacy.Gradients{Gradients: provider, Budget: job.budget, Planned: planned, Random: random}
	}
	if job.Drawn == nil {
		return provider
	}
	return watchedDraws{provider, func(replay []grhdp.Transition, picks []int) { job.Drawn(part, replay, picks) }}
}

type watchedDraws struct {
	grhdp.Gradients
	drawn func(replay []grhdp.Transition, picks []int)
}

func (w watchedDraws) Draw(replay []grhdp.Transition, size int, seeded *rand.Rand) ([]int, bool, error) {
	picks, due, err := grhdp.Draw(w.Gradients, replay, size, seeded)
	if due {
		w.drawn(replay, picks)
	}
	return picks, due, err
}

// resumeBudget goes on with a checkpoint's account.
func (s *session) resumeBudget(saved *privacy.Budget) error {
	if s.budget == nil && saved != nil {
		return errOtherSettings
	} else if s.budget == nil {
		return nil
	}
	return s.budget.Resume(saved)
}

func (s *session) reportBudget() {
	if s.budget == nil {
		return
	}
	if s.budget.Begun == s.budget.Allowed {
		slog.Warn("interruptions used up the privacy budget, so the last updates may have been left out")
	}
	if s.Spent != nil {
		s.Spent(s.budget.Report())
	}
}

// standIn is a cloud's part in a training, on plaintext.
type standIn struct{ grhdp.Plaintext }

func (standIn) MinReplay() int { return new(cloud.Trainer).MinReplay() }

// StandIn is [Job.Encrypt] without a cloud or ciphertext: the schedule, the draws and
// the noise are the same. It is for studies of those.
func (job *Job) StandIn() {
	job.useEncryptedSchedule()
	job.Providers = []Provider{standIn{}}
	if Adapts(job.Scenario) {
		job.Providers = append(job.Providers, standIn{})
	}
}
