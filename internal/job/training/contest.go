package training

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/job/runs"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// Comparison is how the model that a training started from and the trained one did, on
// days that were not trained on.
type Comparison struct {
	// Days says which days those were.
	Days    string          `json:"days"`
	Old     metrics.Summary `json:"old"`
	New     metrics.Summary `json:"new"`
	KeptNew bool            `json:"kept_new"`
}

// longestContestDays bounds the days on which a plant that can repeat them scores both models.
const longestContestDays = 92

// forContest returns the scenario with a period short enough that a training keeps clear of it.
func forContest(s *scenarios.Scenario) *scenarios.Scenario {
	short := *s
	short.Network, short.Faults = scenarios.Network{}, nil
	short.Run.Days = max(1, min(s.Run.Days, longestContestDays-s.Run.WarmupDays))
	return &short
}

// contest scores an old model and a new one. On the scenario's own plant both get the
// same days. Any other plant cannot repeat its days, so there the two take turns by day.
type contest struct {
	models    [2]*scenarios.Model
	scores    [2]metrics.Summary
	days      string
	step      time.Duration
	weight    float64
	terms     adaptive.Terms
	actors    [2]controller.Controller
	scorers   [2]*metrics.Scorer
	stepsLeft int
	perDay    int
}

// contestSteps counts the plant's steps that a contest takes.
func contestSteps(job Job) int {
	if !job.Foreign && !job.Attached {
		return 0
	}
	return 2 * job.Scenario.Training.Actor.CompareDays * job.Scenario.Run.StepsPerDay()
}

func newContest(ctx context.Context, job Job, terms adaptive.Terms, old, trained *scenarios.Model) (*contest, error) {
	s := forContest(job.Scenario)
	c := &contest{
		models: [2]*scenarios.Model{old, trained}, step: s.Run.Step(), weight: s.Training.Actor.EnergyWeight,
		stepsLeft: contestSteps(job), perDay: s.Run.StepsPerDay(), terms: terms,
	}
	var errs [2]error
	if c.stepsLeft > 0 {
		c.days = fmt.Sprintf("%d further days each, in turns", s.Training.Actor.CompareDays)
		for i, model := range c.models {
			c.scorers[i] = record.NewScorer(s, metrics.Prices{})
			c.actors[i], errs[i] = assemble.Actor(s, model)
		}
		return c, errors.Join(errs[:]...)
	}
	// The building holds both actors, so this needs no cloud.
	s.Crypto.Circuit, s.Cloud.URL = "none", ""
	c.days = fmt.Sprintf("%d days of the scenario's own period and plant", s.Run.Days)
	for i, model := range c.models {
		c.scores[i], errs[i] = runs.Score(ctx, s, model, assemble.Options{}, nil)
	}
	return c, errors.Join(errs[:]...)
}

func (c *contest) turn() int { return max(c.stepsLeft-1, 0) / c.perDay % 2 }

func (c *contest) onTurn() controller.Controller { return c.actors[c.turn()] }

func (c *contest) observe(step *bridge.Step) {
	scored := *step
	scored.Scored = true
	c.scorers[c.turn()].Add(&scored)
	c.stepsLeft--
}

// winner keeps the old model unless the new one is clearly better.
func (c *contest) winner() (*scenarios.Model, Comparison) {
	for i, scorer := range c.scorers {
		if scorer != nil {
			c.scores[i] = scorer.Summary()
		}
	}
	const clearly = 0.005
	old, trained := c.scores[0], c.scores[1]
	regret := func(got metrics.Summary) float64 { return metrics.Against(got, old, c.step).Regret(c.terms, c.weight) }
	comparison := Comparison{c.days, old, trained, regret(trained) < regret(old)-clearly}
	if comparison.KeptNew {
		return c.models[1], comparison
	}
	return c.models[0], comparison
}
