// Package audit measures what a cloud can learn about occupancy.
//
// Encryption hides what is sent, but not when or how much. An eavesdropper learns to
// tell whether anyone is home from some simulated months, and is scored on others.
// Its score is a lower bound on the leak: a cleverer one may do better.
package audit

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/parallel"
	"github.com/hvacbridge/hvacbridge/internal/base/progress"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// Job is one audit.
type Job struct {
	Scenario *scenarios.Scenario
	Options  assemble.Options
	// Months is how many are simulated to train on. As many others are scored.
	Months int
	// Progress receives the progress display; nil shows none.
	Progress io.Writer
}

// Result holds the scores of three eavesdroppers, who all know the time and weekday.
type Result struct {
	Scenario string `json:"scenario"`
	Circuit  string `json:"circuit"`
	Months   int    `json:"months"`
	// These two cover the scored months.
	HomePct              float64 `json:"home_pct"`
	CommunicationRatePct float64 `json:"communication_rate_pct"`

	Clock   Score `json:"clock"`
	CO2     Score `json:"plaintext_co2"`
	Traffic Score `json:"send_times_and_sizes"`
	// Leaks tells that the traffic beat the clock beyond doubt, on all days or at weekends.
	Leaks bool `json:"leaks"`
	// SameTraffic tells that all months had the same sends and sizes, step for step.
	SameTraffic bool `json:"same_traffic_every_month"`
	// InTheClear says what else the cloud is shown, for a controller that plans.
	InTheClear string `json:"in_the_clear,omitempty"`
}

// Score is one eavesdropper's balanced accuracy for "anyone home".
type Score struct {
	Accuracy *Estimate `json:"balanced_accuracy_pct"`
	// Gain is in points over the clock alone, on the same months.
	Gain *Estimate `json:"gain_over_clock_pct"`
	// Weekends is nil where they are all spent at home, or all away.
	Weekends *Estimate `json:"weekend_balanced_accuracy_pct"`
}

// Run simulates the months, and trains and scores the eavesdroppers.
func Run(ctx context.Context, job Job) (*Result, error) {
	s := *job.Scenario
	s.Cloud.URL, s.Cloud.Model = "", "own" // The embedded cloud is sent to at the same times.
	if s.Occupancy.File != "" {
		return nil, fault.Inputf("an audit needs occupants that differ from month to month, and occupancy.file repeats; audit the schedules with --set occupancy.file=")
	}
	if s.EnergyPlus.File != "" {
		return nil, fault.Inputf("an audit needs occupants that differ from month to month, and those of an EnergyPlus model repeat; audit a scenario of the built-in house")
	}
	if s.BOPTEST.Case != "" {
		return nil, fault.Inputf("an audit needs occupants that differ from month to month, and BOPTEST's repeat; audit a scenario of the built-in house")
	}
	if s.FMU.File != "" {
		slog.Warn("the audit runs on the built-in house with this scenario's zones, not on its FMU")
	}
	job.Scenario, job.Options.AnyDates = &s, true
	months, err := job.simulate(ctx)
	if err != nil {
		return nil, err
	}
	result, err := assess(months[:job.Months], months[job.Months:])
	if err != nil {
		return nil, err
	}
	result.Scenario, result.Circuit = s.Name, assemble.Circuit(&s)
	if s.Controller.Kind == assemble.Plan && result.Circuit != "none" {
		result.InTheClear = "Beside the times of the sends, a plan shows the cloud the number of zones, and one matrix that is the same " +
			"for every building. Prices, forecasts, the rooms' response and the plan itself stay hidden."
	}
	return result, ctx.Err()
}

func (job Job) simulate(ctx context.Context) ([]*month, error) {
	model, err := assemble.Model(job.Scenario)
	if err != nil {
		return nil, err
	}
	months, seeds := make([]*month, 2*job.Months), rng.New(job.Scenario.Run.Seed, "audit")
	meter := progress.Start(job.Progress, "Simulating", "months", 0, len(months))
	defer meter.Stop()
	drawn := make([]uint64, len(months))
	for i := range drawn {
		drawn[i] = seeds.Uint64()
	}
	var done atomic.Int64
	return months, parallel.Each(ctx, len(months), func(ctx context.Context, i int) (err error) {
		months[i], err = job.watch(ctx, model, drawn[i])
		meter.Set(int(done.Add(1)))
		return err
	})
}

// watch simulates one month, and keeps all of it but the first day.
func (job Job) watch(ctx context.Context, model *scenarios.Model, seed uint64) (_ *month, err error) {
	s := job.Scenario
	house, err := assemble.TrainingHouse(s, seed)
	if err != nil {
		return nil, err
	}
	loop, err := assemble.Loop(ctx, s, model, job.Options)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, loop.Close()) }()
	loop.WarmupSteps = s.Run.StepsPerDay()
	m := &month{step: s.Run.Step()}
	return m, loop.Run(ctx, house, func(step *bridge.Step) error {
		if step.Scored {
			m.add(step)
		}
		return nil
	})
}

func (m *month) add(step *bridge.Step) {
	if m.start.IsZero() {
		m.start = step.Start.Time
	}
	var peak, mean, sent float64
	for _, air := range step.Readings {
		peak, mean = max(peak, air.CO2), mean+air.CO2/float64(len(step.Readings))
	}
	if step.Sent {
		sent = 1
	}
	m.home, m.peakCO2, m.meanCO2 = append(m.home, slices.Max(step.Start.Occupants) > 0), append(m.peakCO2, peak),
		append(m.meanCO2, mean)
	m.sent, m.up, m.down = append(m.sent, sent), append(m.up, float64(step.Reply.BytesUp)),
		append(m.down, float64(step.Reply.BytesDown))
}

// marks holds an eavesdropper's tally for each scored month.
type marks struct{ all, weekends []tally }

func eavesdrop(known, scored []*month, views ...view) marks {
	var data examples
	for _, m := range known {
		data.append(m.examples(views...))
	}
	guesser, result := train(data), marks{make([]tally, len(scored)), make([]tally, len(scored))}
	for i, m := range scored {
		guesses := guesser.predict(m.examples(views...))
		for row, step := range m.guessedSteps() {
			result.all[i].count(m.home[step], guesses[row])
			if day := m.timeOf(step).Weekday(); day == time.Saturday || day == time.Sunday {
				result.weekends[i].count(m.home[step], guesses[row])
			}
		}
	}
	return result
}

func (m marks) score(clock marks) Score {
	months := len(m.all)
	return Score{
		Accuracy: estimate(months, func(chosen []int) float64 { return balancedAccuracy(m.all, chosen) }),
		Gain: estimate(months, func(chosen []int) float64 {
			return balancedAccuracy(m.all, chosen) - balancedAccuracy(clock.all, chosen)
		}),
		Weekends: estimate(months, func(chosen []int) float64 { return balancedAccuracy(m.weekends, chosen) }),
	}
}

func homeShare(months []*month) float64 {
	var labels []bool
	for _, m := range months {
		labels = append(labels, m.examples().labels...)
	}
	return float64(countTrue(labels)) / float64(len(labels))
}

func assess(known, scored []*month) (*Result, error) {
	for _, share := range []float64{homeShare(known), homeShare(scored)} {
		if !(share > 0 && share < 1) {
			return nil, fault.Inputf("the building is always empty or never, so there is nothing to guess; give its zones schedules with both")
		}
	}
	var all [3]marks
	var group sync.WaitGroup
	for i, views := range [][]view{{clockView}, {clockView, co2View}, {clockView, trafficView}} {
		group.Go(func() { all[i] = eavesdrop(known, scored, views...) })
	}
	group.Wait()
	result := &Result{
		Months: len(scored), HomePct: 100 * homeShare(scored), Clock: all[0].score(all[0]), CO2: all[1].score(all[0]),
		Traffic: all[2].score(all[0]),
	}
	result.Clock.Gain = nil
	for _, m := range scored {
		result.CommunicationRatePct += 100 * windowMean(m.sent)(0, len(m.sent)) / float64(len(scored))
	}
	first := known[0]
	result.SameTraffic = !slices.ContainsFunc(slices.Concat(known, scored), func(m *month) bool {
		steps := min(len(m.up), len(first.up))
		return !slices.Equal(m.up[:steps], first.up[:steps]) || !slices.Equal(m.down[:steps], first.down[:steps])
	})
	clock, traffic := result.Clock.Weekends, result.Traffic.Weekends
	result.Leaks = !result.SameTraffic && (result.Traffic.Gain.Low > 0 || traffic != nil && traffic.Low > clock.High)
	return result, nil
}
