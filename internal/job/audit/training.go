package audit

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/parallel"
	"github.com/hvacbridge/hvacbridge/internal/base/progress"
	"github.com/hvacbridge/hvacbridge/internal/job/training"
	"github.com/hvacbridge/hvacbridge/internal/job/training/privacy"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

// TrainingResult says how well a cloud could rebuild the readings of an encrypted training.
type TrainingResult struct {
	Scenario string `json:"scenario"`
	Days     int    `json:"days"`
	Updates  int    `json:"updates"`
	// Privacy is nil where the scenario adds no noise.
	Privacy *privacy.Report `json:"privacy"`

	// Unprotected is on a training with public draws and no noise, and shows that the attack works.
	Unprotected Rebuilding `json:"public_draws_no_noise"`
	// Scenarios is on the scenario's own training, and Told on the same with its draws given away.
	Scenarios Rebuilding `json:"as_configured"`
	Told      Rebuilding `json:"as_configured_with_draws_given"`
}

// Rebuilding is the outcome of one attack. A quantity that was not trained on is nil.
type Rebuilding struct {
	Temp *Miss `json:"temp_k"`
	CO2  *Miss `json:"co2_ppm"`
	// Succeeds tells that some error is below nine tenths of that of the averages.
	Succeeds bool `json:"succeeds"`
}

// Miss holds root-mean-square errors over so many readings: the attack's, and that of guessing their mean.
type Miss struct {
	Attack   float64 `json:"attack"`
	Averages float64 `json:"averages"`
	Readings int     `json:"readings"`
}

// mostUpdates keeps an audit short. The whole budget is spent on them.
const mostUpdates = 150

// Training records short encrypted trainings with the embedded cloud, of so many days, and
// attacks their traffic. Few transitions in many batches are the attacker's best case.
func Training(ctx context.Context, job Job, days int) (*TrainingResult, error) {
	own := *job.Scenario
	if err := training.RequireActor(&own); err != nil || own.Training.Stock.Rounds > 0 || training.Shape(&own).Joint {
		return nil, fault.Inputf("--training attacks the encrypted training of an adaptive or a per-zone actor, and this scenario has none")
	}
	own.Cloud.URL, own.Run.Days, own.Run.WarmupDays, own.Training.Actor.Days = "", 1, 0, days
	own.Crypto.Training.Updates = min(own.Crypto.Training.Updates, mostUpdates)
	if !training.Adapts(&own) {
		own.Trigger.Kind = "periodic" // The trigger's training sends nothing.
	}
	open := own
	open.Crypto.Training.Epsilon = 0

	recorded := progress.While(job.Progress, "Recording two trainings")
	// The attacker finds the draws that the seed gives by a training of its own.
	var public, actual, publicGuess, actualGuess recording
	err := parallel.All(ctx,
		func(ctx context.Context) error { return public.make(ctx, open, true, true) },
		func(ctx context.Context) error { return actual.make(ctx, own, job.Options.Reproducible, true) },
		func(ctx context.Context) error { return publicGuess.make(ctx, open, true, false) },
		func(ctx context.Context) error { return actualGuess.make(ctx, own, true, false) })
	recorded()
	if errors.Is(err, training.ErrTooLittle) {
		return nil, fault.Inputf("%d days give too few transitions to release a gradient; raise --days", days)
	} else if err != nil {
		return nil, err
	}
	defer progress.While(job.Progress, "Rebuilding the readings")()
	result := &TrainingResult{Scenario: own.Name, Days: days, Updates: own.Crypto.Training.Updates, Privacy: actual.spent}
	return result, parallel.All(ctx,
		func(ctx context.Context) error { return public.attack(ctx, &publicGuess, &result.Unprotected) },
		func(ctx context.Context) error { return actual.attack(ctx, &actualGuess, &result.Scenarios) },
		func(ctx context.Context) error { return actual.attack(ctx, &actual, &result.Told) })
}

// recording is one training: what its cloud heard, and the truth to score an attack by.
type recording struct {
	scenario scenarios.Scenario
	spent    *privacy.Report
	parts    [grhdp.PartCount]struct {
		heard []cloud.Release // of the first critic
		// picks holds each update's batch.
		picks  [][]int
		replay []grhdp.Transition
	}
}

func (r *recording) make(ctx context.Context, s scenarios.Scenario, reproducible, encrypted bool) (err error) {
	r.scenario = s
	job := training.Job{
		Scenario: &r.scenario, KeepDays: true, Reproducible: reproducible,
		Spent: func(spent privacy.Report) { r.spent = &spent },
	}
	job.Drawn = func(part grhdp.Part, replay []grhdp.Transition, picks []int) {
		p := &r.parts[part]
		p.replay, p.picks = replay, append(p.picks, picks)
	}
	var trainers []*cloud.Trainer
	if !encrypted {
		job.StandIn()
	} else if trainers, err = job.Encrypt(ctx, assemble.Options{Reproducible: reproducible}); err != nil {
		return err
	}
	for part, trainer := range trainers {
		defer trainer.Close()
		trainer.Overhear(func(release cloud.Release) {
			if release.Of == grhdp.GoalCritic {
				r.parts[part].heard = append(r.parts[part].heard, release)
			}
		})
	}
	if job.Plant, err = training.Plant(&r.scenario); err != nil {
		return err
	}
	_, err = training.Train(ctx, job)
	return errors.Join(err, assemble.Close(job.Plant))
}

// attack rebuilds the readings from what the cloud heard, taking the batches to be those of guess.
func (r *recording) attack(ctx context.Context, guess *recording, into *Rebuilding) error {
	for part, p := range r.parts {
		clues := r.clues(grhdp.Part(part), guess.parts[part].picks)
		if len(clues) == 0 {
			continue
		}
		// The attacker is given the averages and deviations of the very data.
		columns := make([][]float64, len(p.replay[0].Inputs)+2)
		for _, transition := range p.replay {
			for i, value := range slices.Concat(transition.Inputs, transition.Actions, transition.Costs) {
				columns[i] = append(columns[i], value)
			}
		}
		attacker := rebuilder{clip: math.Inf(1), transitions: len(p.replay)}
		for _, column := range columns {
			mean, spread := stat.PopMeanStdDev(column, nil)
			attacker.mean, attacker.spread = append(attacker.mean, mean), append(attacker.spread, spread)
		}
		if r.spent != nil {
			attacker.clip = r.scenario.Crypto.Training.Clip
		}
		rebuilt, err := attacker.rebuild(ctx, clues)
		if err != nil {
			return err
		}
		r.score(into, grhdp.Part(part), func(input int, unit float64) *Miss {
			var square float64
			for i, truth := range columns[input] {
				square += math.Pow(min(max(rebuilt[i][input], -1), 1)-truth, 2)
			}
			miss := Miss{unit * math.Sqrt(square/float64(len(rebuilt))), unit * attacker.spread[input], len(rebuilt)}
			into.Succeeds = into.Succeeds || miss.Attack < 0.9*miss.Averages
			return &miss
		})
	}
	return nil
}

func (r *recording) clues(part grhdp.Part, picks [][]int) (clues []clue) {
	p, keys := r.parts[part], r.scenario.Crypto.Training
	for t, release := range p.heard[:min(len(p.heard), len(picks))] {
		c := clue{networks: release.Networks, sum: slices.Clone(release.Gradient), picks: picks[t]}
		c.networks.GoalDiscount = r.scenario.Training.Actor.GoalDiscount
		if r.spent != nil {
			floats.Scale(privacy.MeanBatch(keys.BatchSize), c.sum)
			c.noise = privacy.Deviation(r.spent.Noise, keys.Clip)
		} else {
			floats.Scale(float64(keys.BatchSize), c.sum)
		}
		clues = append(clues, c)
	}
	return clues
}

// score has miss judge each input that is a reading, with what 1 of it is in K or ppm, on average over the zones.
func (r *recording) score(into *Rebuilding, part grhdp.Part, miss func(input int, unit float64) *Miss) {
	var half, room float64
	zones := r.scenario.ControlZones()
	for _, zone := range zones {
		half += (zone.Comfort.MaxTemp - zone.Comfort.MinTemp) / 2 / float64(len(zones))
		room += (zone.Comfort.MaxCO2 - sim.FreshCO2) / float64(len(zones))
	}
	// The factors undo those of controller.AppendInputs and of the adaptive inputs.
	switch {
	case !training.Adapts(&r.scenario):
		into.Temp, into.CO2 = miss(0, half/0.75), miss(1, 250)
	case part == grhdp.Thermal:
		into.Temp = miss(0, half/adaptive.TempScale)
	default:
		into.CO2 = miss(0, room/adaptive.LevelScale)
	}
}
