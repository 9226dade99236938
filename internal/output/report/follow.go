package report

import (
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/output/chart"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// followedSteps is how many of the latest steps a [Follower] shows.
const followedSteps = 288

// Follower shows the scores and the latest steps of a simulation that is under way.
// One goroutine may add steps while others draw, and waits for them only while they copy.
type Follower struct {
	mutex  sync.Mutex
	digest *digest
	scorer *metrics.Scorer
	// When newer is full it becomes older, so together they hold the latest steps.
	older, newer tracks
	row          *bridge.Step
	// stepsLeft is -1 once the simulation has ended.
	stepsLeft int
	// result is the run's own, once it has ended.
	result *Result
}

// Result is what a run has come to.
type Result struct {
	Manifest record.Manifest
	Summary  metrics.Summary
}

// NewFollower follows one simulation.
func NewFollower(s *scenarios.Scenario, local bool, prices metrics.Prices) *Follower {
	return &Follower{row: record.NewRow(len(s.Zones)), digest: newDigest(s, local), scorer: record.NewScorer(s, prices)}
}

// Add takes the next step, as the loop gives it.
func (f *Follower) Add(step *bridge.Step) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.scorer.Add(step)
	record.Round(f.row, step, f.digest.simZones)
	f.stepsLeft = max(0, step.Start.StepsLeft-1)
	d := f.digest
	d.take(f.row)
	for zone := range d.zones {
		d.zones[zone].add(d.slots, &d.present[zone])
	}
	if f.newer.steps == followedSteps {
		f.older, f.newer = f.newer, f.older
		f.newer.reset()
	}
	f.newer.add(f.row, d)
}

// End tells that no step follows, however many were foreseen. The result, if not nil, replaces the running scores.
func (f *Follower) End(result *Result) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.stepsLeft, f.result = -1, result
}

// snapshot returns a digest whose whole run is the latest steps.
func (f *Follower) snapshot() (d digest, summary metrics.Summary, told []string, done, left int) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	d = *f.digest
	latest := tracks{
		buckets: slices.Concat(f.older.buckets[min(len(f.newer.buckets), len(f.older.buckets)):], f.newer.buckets),
		end:     f.newer.end, slots: f.newer.slots,
	}
	d.zones, d.whole = slices.Clone(d.zones), latest.clone()
	if r := f.result; r != nil {
		return d, r.Summary, alerts(r.Manifest, r.Summary), f.row.Index + 1, f.stepsLeft
	}
	summary = f.scorer.Summary()
	return d, summary, Caveats(record.Manifest{}, summary), f.row.Index + 1, f.stepsLeft
}

// Draw writes the present state as a part of a page that has [Head]. All names in it are escaped.
func (f *Follower) Draw(out io.Writer) error {
	d, summary, told, done, left := f.snapshot()
	if len(d.whole.buckets) == 0 {
		return nil
	}
	state := struct {
		Progress string
		Cards    []card
		Alerts   []string
		Bill     *table
		Section  section
	}{Progress: fmt.Sprintf("Step %d", done), Alerts: told}
	if left > 0 {
		state.Progress += fmt.Sprintf(" of %d", done+left)
	} else if left < 0 {
		state.Progress = fmt.Sprintf("Ended after %d steps", done)
	}
	state.Progress += ", " + d.end().Format("Monday 2 January 2006, 15:04") + "."
	if summary.Steps > 0 {
		state.Cards, state.Bill = cards(summary, d.local), billTable(summary)
	} else {
		state.Progress += " The warm-up is not scored."
	}
	from := time.Unix(int64(d.whole.buckets[0].start), 0).In(d.first.Location())
	words := section{
		ID: "latest", Title: "The latest " + duration(d.end().Sub(from)), Note: "Green is the comfort range.", Paired: true,
	}
	state.Section = d.section(words, d.followedZones(), func(width int) view {
		return view{&d.whole, width, chart.Time("", from, d.end(), width/65), !d.local}
	})
	return pageTemplate.ExecuteTemplate(out, "following", state)
}

// followedZones keeps a few zones in their places while the page changes.
func (d *digest) followedZones() []int {
	if len(d.zones) <= maxChartedZones {
		return d.allZones()
	}
	return d.orderedZones()[:maxChartedZones]
}
