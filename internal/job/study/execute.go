package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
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
	// Failures holds the runs that ended in an error. The others went on.
	Failures []Failure `json:"failures,omitempty"`
	// Warnings bear on the comparisons.
	Warnings []string `json:"warnings,omitempty"`
	// RunWarnings sums up those of the single runs.
	RunWarnings []string `json:"run_warnings,omitempty"`
	// Standings is empty for a study with no baseline.
	Standings []Standing `json:"standings,omitempty"`
}

// Execute does the runs that the folder does not hold yet. Unless it is given a shard, it then writes the
// tables, the figures and the page. A run that fails is no error here: see [Outcome.Err].
func (p *Plan) Execute(ctx context.Context, options Options) (Outcome, error) {
	outcome := Outcome{Folder: options.Folder, Warnings: p.warnings}
	folder, err := openStore(options.Folder, p.study.Name)
	if err != nil {
		return outcome, err
	}
	var pending [][]*run
	hashes := map[string]string{}
	for i, batch := range p.batches() {
		if options.Shard.Count > 0 && i%options.Shard.Count != options.Shard.Index {
			continue
		}
		outcome.Runs += len(batch)
		left := slices.DeleteFunc(batch, func(r *run) bool { return folder.isDone(r, hashes) })
		pending = append(pending, left)
		outcome.Reused += len(batch) - len(left)
	}
	failed, err := p.work(ctx, folder, pending, outcome, options)
	if ctx.Err() != nil {
		return outcome, errors.New("interrupted; the same command goes on from here")
	} else if err != nil {
		return outcome, err
	}
	if outcome.Failures, err = folder.noteFailures(slices.Concat(pending...), failed); err != nil || options.Shard.Count > 0 {
		return outcome, err
	}
	results := p.results(folder, failed, hashes)
	outcome.RunWarnings = summariseCaveats(results)
	outcome.Standings, err = p.publish(folder, results, outcome.RunWarnings)
	return outcome, err
}

// chosen returns the runs that --series asks for, with their baselines.
func (p *Plan) chosen() []*run {
	if p.overrides.Series == nil {
		return p.runs
	}
	wanted := map[*run]bool{}
	for _, r := range p.runs {
		if slices.Contains(p.overrides.Series, r.series) {
			wanted[r], wanted[r.baseline] = true, true
		}
	}
	return slices.DeleteFunc(slices.Clone(p.runs), func(r *run) bool { return !wanted[r] })
}

// batches groups the runs that share a model to be trained, so that it is trained
// once. A run that several series hold is in it once.
func (p *Plan) batches() (batches [][]*run) {
	places, seen := map[string]int{}, map[string]bool{}
	for _, r := range p.chosen() {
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

// work returns the error of each run that failed, by its id. A full disk stops them all.
func (p *Plan) work(
	ctx context.Context, folder store, batches [][]*run, outcome Outcome, options Options,
) (map[string]error, error) {
	meter := progress.Start(options.Progress, "Study "+p.study.Name, "runs", outcome.Reused, outcome.Runs)
	defer meter.Stop()
	var mutex sync.Mutex
	failed, finished := map[string]error{}, outcome.Reused
	workers, ctx := errgroup.WithContext(ctx)
	workers.SetLimit(cmp.Or(options.Jobs, runtime.GOMAXPROCS(0)))
	for _, batch := range slices.DeleteFunc(slices.Clone(batches), func(batch []*run) bool { return len(batch) == 0 }) {
		workers.Go(func() error {
			untrained := folder.train(ctx, batch[0])
			for _, r := range batch {
				err := untrained
				if err == nil {
					err = folder.carryOut(ctx, r)
				}
				if fault.IsFullDisk(err) {
					return fmt.Errorf("%s: %w", r, err)
				}
				mutex.Lock()
				if finished++; err != nil {
					failed[r.id] = err
				}
				meter.Set(finished)
				mutex.Unlock()
			}
			return nil
		})
	}
	return failed, workers.Wait()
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
		scenario.Controller.Model = s.modelPath(r)
	}
	// A result from before the user's code read another file must not outlast a failure.
	if err := os.Remove(s.summaryPath(r)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	var provenance assemble.Provenance
	summary, err := s.simulate(ctx, r, &scenario, assemble.Options{Reproducible: true, Provenance: &provenance})
	if err = cmp.Or(err, r.checkUnchanged()); err != nil {
		return err
	}
	return s.keep(r, summary, provenance)
}

func (s store) train(ctx context.Context, r *run) error {
	if r.modelID == "" || ctx.Err() != nil {
		return ctx.Err()
	}
	if _, err := scenarios.LoadModel(s.modelPath(r)); err == nil {
		return nil
	}
	plant, err := training.Plant(r.scenario)
	if err != nil {
		return err
	}
	// No checkpoint: a resumed training would not repeat an unbroken one.
	model, err := training.Train(ctx, training.Job{Scenario: r.scenario, Plant: plant})
	if err = errors.Join(err, assemble.Close(plant), r.checkUnchanged(), os.MkdirAll(s.path(modelsFolder), 0o777)); err != nil {
		return err
	}
	return model.Save(s.modelPath(r))
}

func (s store) simulate(
	ctx context.Context, r *run, scenario *scenarios.Scenario, options assemble.Options,
) (metrics.Summary, error) {
	if !r.recorded {
		model, err := assemble.Model(scenario)
		if err != nil {
			return metrics.Summary{}, err
		}
		ctx, warnings := fault.Gather(ctx)
		summary, err := runs.Score(ctx, scenario, model, options, nil)
		options.Provenance.Warnings = warnings.All()
		return summary, err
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
	options.Provenance.Warnings = result.Manifest.Warnings
	return result.Summary, errors.Join(err, assemble.Close(plant))
}
