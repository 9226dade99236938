package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/atomicfile"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/progress"
	"github.com/hvacbridge/hvacbridge/internal/job/runs"
	"github.com/hvacbridge/hvacbridge/internal/job/training"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// Shard is one of Count equal parts of a study. Its zero value is the whole study.
type Shard struct{ Index, Count int }

// ParseShard reads "I/N". Shard 0 is shard N, so a job array may count from 0 or from 1.
func ParseShard(text string) (Shard, error) {
	indexText, countText, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(indexText)
	count, countErr := strconv.Atoi(countText)
	if indexErr != nil || countErr != nil || count < 1 || index < 0 || index > count {
		return Shard{}, fault.Inputf("--shard %q: want I/N with I from 1 to N, such as 2/8", text)
	}
	return Shard{index % count, count}, nil
}

// Options says how to carry out a plan.
type Options struct {
	Folder string
	Shard  Shard
	// Jobs counts the runs under way at once; 0 uses every core.
	Jobs int
	// Progress receives the progress display; nil shows none.
	Progress io.Writer
}

// Outcome counts a call's runs.
type Outcome struct {
	Folder string `json:"folder"`
	// Runs counts those of the shard or study, and Reused those that were already done.
	Runs   int `json:"runs"`
	Reused int `json:"reused"`
	// Standings is empty for a study with no baseline.
	Standings []Standing `json:"standings,omitempty"`
}

// Execute does the runs that the folder does not hold yet. Unless it is given a
// shard, it then writes the tables, the figures and the page.
func (p *Plan) Execute(ctx context.Context, options Options) (Outcome, error) {
	outcome := Outcome{Folder: options.Folder}
	folder, err := openStore(options.Folder, p.study.Name)
	if err != nil {
		return outcome, err
	}
	var pending [][]*run
	for i, batch := range p.batches() {
		if options.Shard.Count > 0 && i%options.Shard.Count != options.Shard.Index {
			continue
		}
		outcome.Runs += len(batch)
		left := slices.DeleteFunc(batch, func(r *run) bool { _, done := folder.summary(r); return done })
		pending = append(pending, left)
		outcome.Reused += len(batch) - len(left)
	}
	if err := p.work(ctx, folder, pending, outcome, options); ctx.Err() != nil {
		return outcome, errors.New("interrupted; the same command goes on from here")
	} else if err != nil || options.Shard.Count > 0 {
		return outcome, err
	}
	outcome.Standings, err = p.publish(folder)
	return outcome, err
}

// batches groups the runs that share a model to be trained, so that it is trained
// once. A run that several series hold is in it once.
func (p *Plan) batches() (batches [][]*run) {
	places, seen := map[string]int{}, map[string]bool{}
	for _, r := range p.runs {
		if seen[r.id] {
			continue
		}
		key := cmp.Or(r.modelID, r.id)
		if _, known := places[key]; !known {
			places[key], batches = len(batches), append(batches, nil)
		}
		seen[r.id], batches[places[key]] = true, append(batches[places[key]], r)
	}
	return batches
}

func (p *Plan) work(ctx context.Context, folder store, batches [][]*run, outcome Outcome, options Options) error {
	meter := progress.Start(options.Progress, "Study "+p.study.Name, "runs", outcome.Reused, outcome.Runs)
	defer meter.Stop()
	var finished atomic.Int64
	workers, ctx := errgroup.WithContext(ctx)
	workers.SetLimit(cmp.Or(options.Jobs, runtime.GOMAXPROCS(0)))
	for _, batch := range batches {
		workers.Go(func() error {
			for _, r := range batch {
				if err := folder.carryOut(ctx, r); err != nil {
					return fmt.Errorf("%s: %w", r, err)
				}
				meter.Set(outcome.Reused + int(finished.Add(1)))
			}
			return nil
		})
	}
	return workers.Wait()
}

func (r *run) String() string {
	return fmt.Sprintf("series %q%s, seed %d", r.series, r.place(", "), r.scenario.Run.Seed)
}

// place spells the run's grid values, each after a separator.
func (r *run) place(separator string) (text string) {
	for _, key := range slices.Sorted(maps.Keys(r.values)) {
		text += separator + key + " = " + r.values[key]
	}
	return text
}

func (s store) carryOut(ctx context.Context, r *run) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	scenario := *r.scenario
	if r.modelID != "" {
		if err := s.train(ctx, r); err != nil {
			return err
		}
		scenario.Controller.Model = s.modelPath(r)
	}
	summary, err := s.simulate(ctx, r, &scenario)
	if err != nil {
		return err
	}
	return atomicfile.WriteJSON(s.summaryPath(r), summary)
}

func (s store) train(ctx context.Context, r *run) error {
	if _, err := scenarios.LoadModel(s.modelPath(r)); err == nil {
		return nil
	}
	plant, err := training.Plant(r.scenario)
	if err != nil {
		return err
	}
	// No checkpoint: a resumed training would not repeat an unbroken one.
	model, err := training.Train(ctx, training.Job{Scenario: r.scenario, Plant: plant})
	if err = errors.Join(err, assemble.Close(plant), os.MkdirAll(s.path(modelsFolder), 0o777)); err != nil {
		return err
	}
	return model.Save(s.modelPath(r))
}

func (s store) simulate(ctx context.Context, r *run, scenario *scenarios.Scenario) (metrics.Summary, error) {
	options := assemble.Options{Reproducible: true}
	if !r.recorded {
		model, err := assemble.Model(scenario)
		if err != nil {
			return metrics.Summary{}, err
		}
		return runs.Score(ctx, scenario, model, options, nil)
	}
	// What is there is the unfinished record of this same run.
	if err := os.RemoveAll(s.recordPath(r)); err != nil {
		return metrics.Summary{}, err
	}
	plant, kind, err := assemble.Plant(scenario)
	if err != nil {
		return metrics.Summary{}, err
	}
	result, err := runs.Execute(ctx, runs.Job{
		Scenario: scenario, Options: options, Plant: plant, PlantKind: kind, Folder: s.recordPath(r),
	})
	return result.Summary, errors.Join(err, assemble.Close(plant))
}
