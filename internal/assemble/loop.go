package assemble

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/internal/adaptive/estimate"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/inject"
	"github.com/hvacbridge/hvacbridge/internal/legacy"
	"github.com/hvacbridge/hvacbridge/internal/network"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/internal/stage"
	"github.com/hvacbridge/hvacbridge/internal/usercode"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// Assembly is a scenario's loop, and what stands in each of its places. A job may change those until it runs the loop.
type Assembly struct {
	bridge.Loop
	// Estimator is nil where no part needs the zones' estimates.
	Estimator *estimate.Options
	Timing    stage.Timing
	// FixedPrice keeps the price of a send as it is stated, whatever the emitters are.
	FixedPrice bool
	// Predicts notices frozen sensors, and controls a zone from the estimates while a sensor is out.
	Predicts bool
	// RepeatsUnanswered asks again at the next step when a real cloud was gone and the command was only held.
	RepeatsUnanswered bool
	Meters            stage.MeterRange
	// Faults, if not nil, makes those of one simulation.
	Faults func() stage.Faults
	// Messages is nil without a simulated network.
	Messages *network.Messages
	// Provenance is set by [Loop], and is whole once the loop has run.
	Provenance *Provenance

	scenario *scenarios.Scenario
	network  *network.Config
	coping   stage.Coping
	// hold, if not nil, gives the terms' Hold at the step that the plant really takes.
	hold func(step time.Duration) time.Duration
	// planning, if not nil, adds the building that plans to the parts.
	planning func(*stage.Parts)
	// owned lists the parts that were built here, and are not the caller's.
	owned []any
	// divergence is nil where a plant that diverges may go on, as in a replay.
	divergence *divergence
	// methods holds the user's code while it runs.
	methods []*usercode.Method
}

// Loop builds the scenario's loop, and starts the code that it names. The caller closes it.
func Loop(ctx context.Context, s *scenarios.Scenario, model *scenarios.Model, options Options) (a *Assembly, err error) {
	methods, err := startMethods(ctx, s, &options)
	if err == nil {
		a, err = build(ctx, s, model, options)
	}
	if err != nil {
		for _, method := range methods {
			_, err = method.End(ctx, err)
		}
		return nil, err
	}
	a.divergence = &divergence{scenario: s, attached: options.Attached}
	a.methods, a.Provenance = methods, cmp.Or(options.Provenance, &Provenance{})
	*a.Provenance = Provenance{CKKS: ckksOf(a.Controller), Read: map[string]record.Input{}, Sought: map[string]string{}}
	return a, nil
}

func build(ctx context.Context, s *scenarios.Scenario, model *scenarios.Model, options Options) (_ *Assembly, err error) {
	if model != nil && model.StepS != 0 && model.StepS != s.Run.StepS {
		fault.Warn(ctx, fmt.Sprintf("the model was trained at another control step, %d s, and run.step_s is %d; "+
			"bridge train makes one for this step", model.StepS, s.Run.StepS))
	}
	prices, err := record.PricesOf(s)
	if err != nil {
		return nil, err
	}
	if s.Controller.Model == scenarios.SetpointsModel && HasActor(s) && prices.Tariff == nil {
		fault.Warn(ctx, scenarios.SetpointsModel+" moves set points by the price, and there is none, so it passes the band "+
			"through; name a tariff with --set tariff.file=builtin:fresno, or a file of yours")
	}
	var ownTrigger trigger.Trigger
	decider := options.Trigger
	if decider == nil {
		if ownTrigger, err = Trigger(s, model); err != nil {
			return nil, err
		}
		decider = ownTrigger
	}
	control, err := Controller(ctx, s, model, options)
	if err != nil {
		return nil, errors.Join(err, Close(ownTrigger))
	}
	a := Join(s, control, decider)
	a.owned, a.Estimator = []any{control, ownTrigger}, EstimatorFor(s, model, options)
	a.Predicts, a.RepeatsUnanswered = true, s.Cloud.OnFailure == "hold"
	Foresee(ctx, &a.Loop, s, prices, options.AnyDates)
	ForeseeBeyondTheRun(a.Loop, s)
	if options.Attached && prices.Tariff != nil && prices.Tariff.NeedsZone() && !options.AnyDates {
		requireZone(&a.Loop, s)
	}
	if err := a.Plan(ctx, model, prices); err != nil {
		return nil, errors.Join(err, a.Close())
	}
	if faults := record.FaultsOf(s); faults != nil {
		a.Faults = func() stage.Faults { return inject.New(faults, a.Zones) }
	}
	if s.HasNetwork() {
		if err := a.Connect(ctx, model, messagesOf(s, control)); err != nil {
			return nil, errors.Join(err, a.Close())
		}
	}
	return a, nil
}

// Join puts a controller and a trigger on the scenario's zones. With no trigger, the controller lives in the building.
func Join(s *scenarios.Scenario, control controller.Controller, decider trigger.Trigger) *Assembly {
	a := &Assembly{scenario: s, Estimator: &estimate.Options{}, Loop: bridge.Loop{
		Zones: s.ControlZones(), Controller: control, Trigger: decider, Local: decider == nil || Local(s),
		WarmupSteps: s.Run.WarmupSteps(), FlowResolution: s.Controller.FlowResolutionKgS,
	}}
	a.Parts, a.Meters.Exports = a.parts, s.Tariff.BillsBuilding()
	a.Heed(decider)
	_, a.Acts = s.EnergyPlus.Names()
	if figures, applies := s.EquipmentFigures(); applies {
		a.Equipment = &bridge.Equipment{
			CoolingCOP: *figures.CoolingCOP, HeatingCOP: *figures.HeatingCOP, FanPower: *figures.FanWPerKgS,
			Running: figures.RunningW, PerK: figures.COPChangePerK, FullLoadLoss: figures.FullLoadLossFraction,
		}
	}
	return a
}

// Heed takes the timing and the terms from a trigger. A job that wraps one names it here.
func (a *Assembly) Heed(decider trigger.Trigger) {
	abilities := stage.AbilitiesOf(decider)
	a.Terms, a.Timing = Terms(a.scenario, decider), abilities.Timing
	// A record has one hold for a caller's own trigger.
	if a.scenario.Trigger.Kind != External {
		a.hold = abilities.Hold
	}
}

// Terms returns how cautious the scenario's answers must be, under a trigger that may be nil.
func Terms(s *scenarios.Scenario, decider trigger.Trigger) controller.Terms {
	terms := controller.Terms{
		SendCost: s.Trigger.SendCost, ExtraMargin: s.Controller.ExtraMarginK, CO2Margin: adaptive.CO2MarginFor(len(s.Zones)),
	}
	if hold := stage.AbilitiesOf(decider).Hold; hold != nil {
		terms.Hold = hold(s.Run.Step())
	}
	return terms
}

// EstimatorFor returns the estimator that the model was trained with, or nil where nothing would read it.
func EstimatorFor(s *scenarios.Scenario, model *scenarios.Model, options Options) *estimate.Options {
	switch {
	case Learned(s) && model.Adaptive():
		return new(legacy.ActorWith(model.Actor.Rule).Estimator)
	case s.Controller.DrivesSetpoints() && !options.ShowEstimates && !readsEstimates(s, model):
		return nil // The plant's own loops know the rooms.
	}
	return &estimate.Options{}
}

// readsEstimates reports whether any part of a run by set points may do so.
func readsEstimates(s *scenarios.Scenario, model *scenarios.Model) bool {
	estimated := func(input controller.PolynomialInput) bool {
		return signal.FindFact(input.Name).Group == signal.Estimated
	}
	return s.Controller.Kind == External || s.Trigger.Kind == External ||
		HasActor(s) && model.Actor != nil && model.Actor.Polynomial != nil &&
			slices.ContainsFunc(model.Actor.Polynomial.Inputs, estimated)
}

// parts makes those of one simulation.
func (a *Assembly) parts() stage.Parts {
	parts := stage.Parts{Sensors: stage.NewRangeCheck(a.Zones), Trigger: a.Trigger, Timing: a.Timing, Link: a.link(),
		Meters: a.Meters}
	if a.Faults != nil {
		parts.Faults = a.Faults()
	}
	if a.Predicts {
		parts.Sensors = stage.NewMonitor(a.Zones)
	}
	if a.Local {
		parts.Trigger = trigger.Always{}
	}
	if a.Estimator != nil {
		// By set points the plant's own loops look after a zone, so its set points are held.
		predicts := a.Predicts && !a.scenario.Controller.DrivesSetpoints()
		parts.Estimators = append(parts.Estimators, stage.NewZoneEstimator(a.Zones, *a.Estimator, predicts))
	}
	if a.FixedPrice {
		parts.Estimators = append(parts.Estimators, stage.FixedTerms(a.Terms))
	} else {
		parts.Estimators = append(parts.Estimators, stage.TermsForEmitters(a.Terms))
	}
	if a.hold != nil {
		parts.Estimators = append(parts.Estimators, stage.HoldAtStep(a.hold))
	}
	if a.scenario.Controller.DrivesSetpoints() {
		parts.Estimators = append(parts.Estimators, stage.NewPriceEstimator(len(a.Zones)))
		parts.Output = stage.NewSetpoints(len(a.Zones), a.Acts)
	} else {
		parts.Output = stage.NewActuators(a.Zones, a.FlowResolution, a.Acts)
	}
	if a.planning != nil {
		a.planning(&parts)
	}
	return parts
}

// Close releases what [Loop] built.
func (a *Assembly) Close() (err error) {
	_ = a.endMethods(context.Background(), errors.New("the run did not begin")) // The caller knows why.
	for _, part := range a.owned {
		err = errors.Join(err, Close(part))
	}
	return err
}
