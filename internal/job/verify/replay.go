package verify

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/inject"
	"github.com/hvacbridge/hvacbridge/internal/legacy"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/internal/stage"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// difference is the first thing in a trace that the replay does not give.
type difference struct {
	check, step int
	text        string
}

func (d *difference) Error() string { return d.text }

// replay is both the plant and the controller of the real step loop. As the plant it
// shows the loop the recorded measurements, and as the controller it answers with
// the recorded flows. Both check what they are given against the trace.
type replay struct {
	run   *record.Record
	loop  *assemble.Assembly
	plant sim.Plant // nil where the measurements are taken as given
	flows *flowChecker
	mode  mode

	trace *record.Trace
	// simulated is what the plant would have put in that row.
	row, simulated *bridge.Step
	// previous is the time of the row before.
	previous time.Time
	// sensors is nil unless the record's loop held a faulty zone.
	sensors []legacy.Sensors
	release legacy.Record
	// faults is the scenario's. commanded is the loop's last command after those, and applied that with the row's set points.
	faults             stage.Faults
	commanded, applied sim.Command
	// ended holds the meters and the price of that row.
	ended bridge.Step

	// losses counts the sends in a row that were lost.
	agreed, sends, losses int
	scorer                *metrics.Scorer
	// asOfSummary holds the scores after as many steps as the summary covers, which in
	// a killed run are fewer than the trace's.
	asOfSummary metrics.Summary
}

func newReplay(ctx context.Context, run *record.Record, model *scenarios.Model, plant sim.Plant) (*replay, error) {
	s := run.Scenario
	p := &replay{run: run, plant: plant, simulated: record.NewRow(len(s.Zones))}
	var decider trigger.Trigger = trigger.Func(func(trigger.State) bool { return p.row.Sent || p.row.Reply.Fallback })
	var err error
	if s.Trigger.Kind != assemble.External {
		if decider, err = assemble.Trigger(s, model); err != nil {
			return nil, err
		}
	}
	p.loop, p.mode = assemble.Join(s, p, decider), modes[s.Controller.Drives]
	p.release = run.Release()
	if err := p.repeatRun(ctx, model); err != nil {
		return nil, err
	}
	prices, err := run.Prices()
	if err != nil {
		return nil, err
	}
	assemble.Foresee(ctx, &p.loop.Loop, s, prices, true)
	if !p.release.StopsForecasts {
		assemble.ForeseeBeyondTheRun(p.loop.Loop, s)
	}
	if kind := run.Manifest.Plant; kind == record.PlantSocket || kind == record.PlantOwn {
		assemble.ForSimulator(p.loop.Loop, s)
	}
	if s.Controller.Kind == assemble.Plan {
		p.mode.answer = (*replay).answerOnPlaintext
	}
	if err := p.loop.Plan(ctx, model, prices); err != nil {
		return nil, err
	}
	p.scorer = run.Manifest.NewScorer(s, prices)
	p.scorer.ScoreUnmeasured, p.scorer.IgnoreSensors = p.release.ScoresUnmeasured, p.sensors != nil
	p.scorer.TrustMeters, p.loop.Meters.Any = p.release.TrustsMeters, p.release.TrustsMeters
	p.asOfSummary = p.scorer.Summary()
	if p.flows, err = newFlowChecker(s, model, run.Summary.MaxEncryptionError); err != nil {
		return nil, err
	}
	if p.loop.Local && s.Controller.Kind != assemble.Plan {
		p.flows.plain = assemble.ThermostatWith(s, p.release.Thermostat)
	}
	return p, nil
}

// repeatRun gives the loop the parts that the recorded run had.
func (p *replay) repeatRun(ctx context.Context, model *scenarios.Model) error {
	s, manifest, loop := p.run.Scenario, &p.run.Manifest, p.loop
	loop.Estimator = cmp.Or(p.release.Estimator, assemble.EstimatorFor(s, model, assemble.Options{}))
	if s.Trigger.Kind == assemble.External && !loop.Local {
		loop.Terms.Hold = time.Duration(math.Round(manifest.TriggerHoldS * 1e9))
		loop.Timing = stage.TimingOf(manifest.TriggerByClock, loop.Terms.Hold > 0)
	} else if p.release.ClockFollowsSensors {
		loop.Timing = stage.OnEvents
	}
	loop.Predicts, loop.RepeatsUnanswered = p.release.Sensors == nil, !p.release.CountsUnsent && s.Cloud.OnFailure == "hold"
	for i := 0; i < len(loop.Zones) && !loop.Predicts; i++ {
		p.sensors = append(p.sensors, p.release.Sensors())
	}
	p.faults, loop.Faults = inject.New(record.FaultsOf(s), loop.Zones), func() stage.Faults { return p }
	if !s.HasNetwork() {
		return nil
	}
	const mostRoundTrips = 10000
	if m := manifest.Messages; m == nil || m.RoundTrips < 1 || max(m.RoundTrips, m.SetupRoundTrips) > mostRoundTrips {
		return fault.Inputf("%s does not say what the network carried", record.ManifestFile)
	}
	return loop.Connect(ctx, model, *manifest.Messages)
}

// Sense implements [stage.Faults]. The recorded readings have their faults already.
func (p *replay) Sense(observation sim.Observation) sim.Observation { return observation }

// Actuate implements [stage.Faults]. The loop goes on from the recorded set points, which may be a notch off its own.
func (p *replay) Actuate(now time.Time, command sim.Command) sim.Command {
	p.commanded = p.faults.Actuate(now, command)
	command = p.commanded
	command.HeatSetpoint, command.CoolSetpoint, command.Act = p.row.HeatSetpoint, p.row.CoolSetpoint, p.row.Act
	p.applied = signal.CopyCommand(p.applied, command)
	return p.applied
}

func (p *replay) play(ctx context.Context) (err error) {
	if p.trace, err = p.run.OpenTrace(); err != nil {
		return err
	}
	defer p.trace.Close()
	return p.loop.Run(ctx, p, p.checkWorkedOut)
}

// differs reports a difference at the current step.
func (p *replay) differs(check int, format string, args ...any) error {
	place := fmt.Sprintf("step %d (line %d of %s)", p.agreed, p.agreed+2, record.TraceFile)
	return &difference{check, p.agreed, place + ": " + fmt.Sprintf(format, args...)}
}

// Reset implements [sim.Plant].
func (p *replay) Reset(ctx context.Context) (simulated sim.Observation, err error) {
	if p.plant != nil {
		if simulated, err = p.plant.Reset(ctx); err != nil {
			return simulated, err
		}
	}
	return p.advance(simulated)
}

// Step implements [sim.Plant].
func (p *replay) Step(ctx context.Context, command sim.Command) (simulated sim.Observation, err error) {
	if err := p.checkCommand(command); err != nil {
		return simulated, err
	}
	p.scorer.Add(p.row)
	if p.row.Sent {
		p.sends++
	}
	if p.plant != nil {
		if simulated, err = p.plant.Step(ctx, command); err != nil {
			return simulated, err
		}
	}
	if err := p.takeMeters(simulated.Meters); err != nil {
		return simulated, err
	}
	p.agreed++
	if p.agreed-p.loop.WarmupSteps == p.run.Summary.Steps {
		p.asOfSummary = p.scorer.Summary()
	}
	return p.advance(simulated)
}

// advance moves to the next row, holds it against the plant, and shows it to the loop.
func (p *replay) advance(simulated sim.Observation) (sim.Observation, error) {
	row, err := p.trace.Next()
	switch {
	case err != nil:
		return simulated, p.differs(checkPlant, "%v", err)
	case row == nil && p.plant != nil && !simulated.Last && p.run.Summary.Complete:
		return simulated, p.differs(checkPlant, "the trace ends %d steps early, in a run marked complete",
			simulated.StepsLeft)
	case row == nil:
		return sim.Observation{Last: true, Meters: p.shownMeters()}, nil
	case simulated.Last:
		return simulated, p.differs(checkPlant, "the trace goes on after the scenario's last step")
	}
	p.row = row
	err = p.checkRow()
	if err == nil && p.plant != nil {
		err = p.checkPlant(p.faults.Sense(simulated))
	}
	p.previous = row.Start.Time
	measured := slices.Clone(row.Start.Measured)
	for i, faulty := range row.Faulty {
		if faulty && p.sensors != nil {
			measured[i].Temp = math.NaN() // The loop then holds the zone, whichever sensor failed.
		}
	}
	if p.agreed == 0 {
		p.ended.Used = restingLike(row.Used)
	}
	shown := row.Start
	shown.Measured, shown.Meters = measured, p.shownMeters()
	return shown, err
}

// checkRow checks what a row must say whatever the plant.
func (p *replay) checkRow() error {
	row := p.row
	switch {
	case row.Index != p.agreed:
		return p.differs(checkPlant, "the row is numbered %d", row.Index)
	case p.agreed > 0 && !row.Start.Time.After(p.previous):
		return p.differs(checkPlant, "its time is not after the row before")
	case row.Scored != (row.Index >= p.loop.WarmupSteps):
		return p.differs(checkSummary, "scored does not follow run.warmup_days")
	}
	for i, zone := range p.loop.Zones {
		if p.sensors != nil {
			if _, usable := p.sensors[i].Read(&zone, row.Start.Measured[i], row.Start.Time); usable == row.Faulty[i] {
				return p.wrongFault(i)
			}
		}
		if band := zone.Outlook(row.Start.Time).Now; band != row.Bands[i].Now {
			return p.differs(checkPlant, "the band of %s is not the scenario's, %v to %v °C", zone.Name, band.Min, band.Max)
		}
	}
	return nil
}

func (p *replay) wrongFault(zone int) error {
	return p.differs(checkPlant, "%s%s does not follow from the readings", p.loop.Zones[zone].Name, signal.FaultColumn)
}

// checkPlant allows each value one unit in its last recorded place, because
// processors round long sums differently.
func (p *replay) checkPlant(simulated sim.Observation) error {
	recorded := p.row.Start
	if !recorded.Time.Equal(simulated.Time) {
		return p.differs(checkPlant, "time is %s, and the plant is at %s",
			recorded.Time.Format(time.RFC3339), simulated.Time.Format(time.RFC3339))
	}
	record.Round(p.simulated, &bridge.Step{Start: simulated}, p.loop.Zones)
	ours, theirs := record.Frame(p.simulated), record.Frame(p.row)
	for _, column := range p.trace.Columns() {
		if column.Role == signal.Command || column.Role == signal.Given || column.Role == signal.Meter {
			continue
		}
		got, want := column.Value(theirs, column.Zone), column.Value(ours, column.Zone)
		bothUnknown := math.IsNaN(got) && !num.Finite(want)
		if !bothUnknown && !(math.Abs(got-want) <= 1.5*column.LastPlace+1e-9*math.Abs(want)) {
			return p.differs(checkPlant, "%s is %v, and the plant gives %.7g", column.Header, got, want)
		}
	}
	return nil
}

// checkCommand checks the steps without a send. [replay.Control] has seen the others.
func (p *replay) checkCommand(command sim.Command) error {
	row := p.row
	switch {
	case row.Sent && !command.Sent:
		return p.differs(checkDecisions, "sent is 1, and the trigger does not send")
	case !row.Sent && command.Sent:
		return p.differs(checkDecisions, "sent is 0, and the trigger sends")
	case !row.Sent && (row.Reply.BytesUp > 0 || row.Reply.BytesDown > 0):
		return p.differs(checkDecisions, "it has traffic and no send")
	}
	return p.mode.check(p, p.commanded)
}

func (p *replay) checkAmounts(command sim.Command) error {
	row := p.row
	for i, zone := range p.loop.Zones {
		for _, actuator := range sim.Actuators {
			if recorded, held := row.Command().At(actuator, i), command.At(actuator, i); recorded != held {
				return p.differs(checkFlows, "%s%s is %v, and the actuator stands at %v",
					zone.Name, signal.Commands[actuator].Column, recorded, held)
			}
		}
	}
	return nil
}
