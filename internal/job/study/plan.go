package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/legacy"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// maxRuns is weeks of work for a cluster, and stops a slip in a grid from filling the memory.
const maxRuns = 100_000

// Plan is a study spelled out as its runs, all of them checked.
type Plan struct {
	study   *Study
	runs    []*run
	figures []Figure
	// keys lists the grid keys of all series.
	keys []string
	// overrides has whole paths, and inputs is as in [Source].
	overrides Overrides
	inputs    map[string]record.Input
	// warnings bear on the comparisons.
	warnings []string
}

// run is one scenario and seed.
type run struct {
	series string
	// point counts the places in the series' grid, and values holds this one's, as text.
	point    int
	values   map[string]string
	scenario *scenarios.Scenario
	recorded bool
	// baseline is the run of baselineSeries that this one is compared with, or nil.
	baselineSeries string
	baseline       *run
	// id names the stored result. modelID names the model to train, or is empty.
	id, modelID string
	// hashes holds those of its files by key, and stamps their sizes and times by path.
	hashes, stamps map[string]string
}

// Overrides are the command line's changes to a study.
type Overrides struct {
	// Assignments apply to every run, after the study's own.
	Assignments []string `json:"set,omitempty"`
	// Seeds, if not nil, replaces every series' seeds.
	Seeds []uint64 `json:"seeds,omitempty"`
	// Series, if not nil, names those to run. Their baselines run too.
	Series []string `json:"series,omitempty"`
}

// Plan spells out the study.
func (s *Study) Plan(ctx context.Context, overrides Overrides) (*Plan, error) {
	// A bundle brings the flags that it ran under.
	overrides.Assignments = slices.Concat(s.source.Overrides.Assignments, overrides.Assignments)
	if overrides.Seeds == nil {
		overrides.Seeds = s.source.Overrides.Seeds
	}
	if overrides.Series == nil {
		overrides.Series = s.source.Overrides.Series
	}
	planner := planner{
		Plan: &Plan{study: s, overrides: overrides, inputs: map[string]record.Input{}}, idle: map[string]string{},
		fileHashes: map[string]string{}, weatherFolders: map[string][]string{}, included: map[string]includes{},
	}
	all := s.Series
	if len(all) == 0 {
		all = []Series{{Name: s.Name}}
	}
	for i, series := range all {
		if err := planner.addSeries(ctx, fmt.Sprintf("series.%d.", i+1), series); err != nil {
			return nil, fault.Input(s.origins.Locate(err))
		}
	}
	for _, origin := range slices.Sorted(maps.Keys(planner.idle)) {
		if reason := planner.idle[origin]; reason != "" {
			fault.Warn(ctx, s.origins.Locate(settings.Errorf(origin, "it has no effect in any run: %s", reason)).Error())
		}
	}
	if err := cmp.Or(planner.pairBaselines(), planner.chooseFigures(), planner.checkTable()); err != nil {
		return nil, fault.Input(s.origins.Locate(err))
	}
	planner.warnOfUnlikeBaselines()
	fault.Warn(ctx, planner.warnings...)
	return planner.Plan, planner.checkSeries()
}

type planner struct {
	*Plan
	fileHashes     map[string]string
	included       map[string]includes
	weatherFolders map[string][]string
	stock          assemble.Stock
	// idle says why a key, by its place in the study, has had no effect in any run so far.
	idle map[string]string
}

// choice is a scenario key with its values, and where the study file gives it.
type choice struct {
	key, origin string
	values      []string
	swept       bool
}

func (p *planner) addSeries(ctx context.Context, prefix string, series Series) error {
	top := p.study.Sweep
	choices, own := map[string]choice{}, map[string]choice{}
	if err := errors.Join(
		addChoices(choices, "set", "", top.Set, false), addChoices(choices, "grid", "", top.Grid, true),
		addChoices(own, prefix+"set", "", series.Set, false), addChoices(own, prefix+"grid", "", series.Grid, true),
	); err != nil {
		return err
	}
	dropReplacedMethods(choices, own)
	maps.Copy(choices, own)
	series.Scenario = legacy.ScenarioOf(p.study.FormatVersion).Builtin(cmp.Or(series.Scenario, top.Scenario, scenarios.DefaultName))
	series.Train, series.Record = cmp.Or(series.Train, top.Train, "auto"), cmp.Or(series.Record, top.Record, new(false))
	series.Stock, series.Baseline = cmp.Or(series.Stock, top.Stock, new(false)), cmp.Or(series.Baseline, top.Baseline)
	base, err := p.study.moves.Load(ctx, p.study.source.Folder, series.Scenario, nil)
	if err != nil {
		return blame(err, nil)
	}
	p.noteScenarioFile(series.Scenario)
	seeds := []string{""}
	for _, given := range [][]uint64{top.Seeds, series.Seeds, p.overrides.Seeds} {
		if len(given) > 0 {
			seeds = strings.Fields(strings.Trim(fmt.Sprint(given), "[]"))
		}
	}
	if fixed, clash := choices["run.seed"]; clash && seeds[0] != "" {
		return settings.Errorf(fixed.origin, "seeds sets run.seed too; keep one of them")
	}

	ordered := slices.SortedFunc(maps.Values(choices), func(a, b choice) int { return strings.Compare(a.key, b.key) })
	points := 1
	for _, choice := range ordered {
		points *= len(choice.values)
		if len(p.runs)+points*len(seeds) > maxRuns {
			return settings.Errorf(choice.origin, "this makes more than %d runs; split the study", maxRuns)
		}
		if choice.swept && !slices.Contains(p.keys, choice.key) {
			p.keys = append(p.keys, choice.key)
		}
	}
	for n := range points * len(seeds) {
		if err := p.addRun(ctx, series, base, ordered, n/len(seeds), seeds[n%len(seeds)]); err != nil {
			return err
		}
	}
	return nil
}

// dropReplacedMethods lets a series' own kind or code replace the one that stands at the top, by whichever key.
func dropReplacedMethods(top, own map[string]choice) {
	for _, table := range []string{"controller.", "trigger."} {
		ways := []string{table + "kind", table + "python", table + "command"}
		if !slices.ContainsFunc(ways, func(key string) bool {
			return own[key].key != "" && !slices.Equal(own[key].values, []string{assemble.External})
		}) {
			continue
		}
		for _, key := range ways {
			delete(top, key)
		}
	}
}

// addChoices takes keys written as "run.days" and as nested tables alike.
func addChoices(choices map[string]choice, origin, parent string, table map[string]any, swept bool) error {
	for _, name := range slices.Sorted(maps.Keys(table)) {
		entry := choice{key: parent + name, origin: origin + "." + parent + name, swept: swept}
		if nested, ok := table[name].(map[string]any); ok {
			if err := addChoices(choices, origin, entry.key+".", nested, swept); err != nil {
				return err
			}
			continue
		}
		values := []any{table[name]}
		if swept {
			values, _ = table[name].([]any)
			if len(values) == 0 {
				return settings.Errorf(entry.origin, "want a list of the values to try, in [brackets]")
			}
		}
		for _, value := range values {
			entry.values = append(entry.values, valueText(value))
		}
		choices[entry.key] = entry
	}
	return nil
}

// valueText spells a value as --set takes it.
func valueText(value any) string {
	if text, ok := value.(string); ok {
		return text
	}
	// The library writes tables inline only within a list of mixed values.
	line, _ := toml.Marshal(map[string]any{"v": []any{value, 0}}) // It has just been read from TOML.
	return strings.TrimSuffix(strings.TrimPrefix(string(line), "v = ["), ", 0]\n")
}

func (p *planner) addRun(
	ctx context.Context, series Series, base *scenarios.Scenario, choices []choice, point int, seed string,
) error {
	planned := &run{
		series: series.Name, point: point, values: map[string]string{}, recorded: *series.Record,
		baselineSeries: series.Baseline,
	}
	var assignments []string
	rest := point
	for _, choice := range slices.Backward(choices) {
		value := choice.values[rest%len(choice.values)]
		rest /= len(choice.values)
		assignments = append(assignments, choice.key+"="+value)
		if choice.swept {
			planned.values[choice.key] = value
		}
	}
	slices.Reverse(assignments)
	if seed != "" {
		assignments = append(assignments, "run.seed="+seed)
	}
	scenario, err := p.study.moves.Load(ctx, p.study.source.Folder, series.Scenario, assignments, p.overrides.Assignments...)
	if err == nil {
		p.resolveOverrides(scenario)
	}
	if err == nil && *series.Stock {
		err = p.generate(scenario, slices.Concat(assignments, p.overrides.Assignments))
	}
	if err != nil {
		return blame(err, choices)
	}
	planned.scenario = scenario
	if err := p.identify(ctx, planned, base, series.Train); err != nil {
		return fmt.Errorf("series %q: %w", series.Name, err)
	}
	idle := scenario.IdleKeys(planned.modelID != "")
	for _, choice := range choices {
		key, _ := settings.Follow(reflect.TypeFor[scenarios.Scenario](), strings.Split(choice.key, "."))
		if reason, seen := p.idle[choice.origin]; !seen || reason != "" {
			p.idle[choice.origin] = idle[key]
		}
		// Another series may use the key, and this one's rows would still carry its values.
		if reason := idle[key]; reason != "" && choice.swept && strings.HasPrefix(key, "crypto.") &&
			assemble.Circuit(scenario) != "none" {
			p.warn(fmt.Sprintf("%s has no effect in the series %q: %s", key, series.Name, reason))
		}
	}
	p.runs = append(p.runs, planned)
	return nil
}

func (p *Plan) warn(text string) {
	if !slices.Contains(p.warnings, text) {
		p.warnings = append(p.warnings, text)
	}
}

// checkSeries refuses a name in --series that the study lacks.
func (p *Plan) checkSeries() error {
	var names []string
	for _, r := range p.runs {
		names = append(names, r.series)
	}
	names = slices.Compact(names)
	for _, name := range p.overrides.Series {
		if !slices.Contains(names, name) {
			return fault.Inputf("--series: there is no series %q%s", name,
				cmp.Or(fault.Suggest(name, names), "; there are "+strings.Join(names, " | ")))
		}
	}
	return nil
}

// blame moves a scenario key's error to the place where the study gives that key.
func blame(err error, choices []choice) error {
	if keyError, ok := errors.AsType[*settings.KeyError](err); ok {
		for _, choice := range choices {
			if strings.HasPrefix(strings.ToLower(choice.key)+".", strings.ToLower(keyError.Key)+".") {
				return settings.Errorf(choice.origin, "%s", keyError.Problem)
			}
		}
	}
	return errors.New(err.Error()) // No key of the study file is at fault, so none must be looked for there.
}
