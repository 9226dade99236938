package scenarios

import "github.com/hvacbridge/hvacbridge/internal/legacy"

const adaptiveLayout = "adaptive"

// InFormat1 returns the built-in scenario that a name stands for in a file of format 1.
// It returns any other name as it is.
//
// Deprecated: It serves only this module.
func InFormat1(name string) string { return legacy.ScenarioOf(1).Builtin(name) }

// useRelease starts a scenario from the defaults of an earlier release. Those are nil for today's.
func (s *Scenario) useRelease(defaults *legacy.Defaults) {
	if defaults != nil {
		s.useReadingLayouts()
		s.FormatVersion, s.Controller.Model, s.Training.Actor.Layout = defaults.Format, defaults.Model, defaults.Layout
		s.Trigger.MaxGapSteps = policyGap
	}
}

// useReadingLayouts starts it from the training that was tuned for the per-zone and dense layouts.
func (s *Scenario) useReadingLayouts() {
	actor, encrypted := &s.Training.Actor, &s.Crypto.Training
	actor.CriticUnits, actor.Days, actor.NoiseFraction, actor.GoalDiscount, actor.ValueDiscount = 16, 14, 0.11, 0.3, 0.3
	actor.Updates, actor.Rate, actor.CriticRate, actor.FrozenFraction = 6000, 0.005, 0.02, 0.05
	encrypted.Updates, encrypted.Rate, encrypted.CriticRate = 1200, 0.01, 0.05
	encrypted.FrozenFraction, encrypted.Epsilon = 0.35, 3
}

// hasOldDefaults reports whether the scenario's format keeps those of an earlier release.
func (s *Scenario) hasOldDefaults() bool { return legacy.ScenarioOf(s.FormatVersion).Defaults != nil }

// policyGap is the longest gap that the paper's trigger is trained with, in steps.
const policyGap = 144

// chooseGap gives trigger.max_gap_steps its default, unless it has been set.
func (s *Scenario) chooseGap() {
	if s.Trigger.MaxGapSteps != 0 {
		return
	}
	s.Trigger.MaxGapSteps = s.Run.StepsPerDay()
	if model, err := LoadModel(s.Controller.Model); err == nil && model.Trigger != nil {
		s.Trigger.MaxGapSteps = policyGap
	}
}

// AsFormat1 loads the scenario again with the defaults of format 1, which is what the
// same file and flags meant to the release that had only that format.
//
// Deprecated: It serves only this module.
func (s *Scenario) AsFormat1() (*Scenario, error) {
	if s.hasOldDefaults() || s.origins.Document == nil {
		return s, nil
	}
	start := func(s *Scenario) { s.useRelease(legacy.ScenarioOf(1).Defaults) }
	older, err := surveyed(resolveWith(start, s.origins.Document, s.Name, ".", nil, s.origins.Assignments))
	if err == nil {
		older.FormatVersion = 1
	}
	return older, err
}

// UsualActorTraining returns the defaults of [training.actor] for the scenario's layout.
//
// Deprecated: It serves only this module.
func (s *Scenario) UsualActorTraining() ActorTraining {
	usual := Default()
	if s.Training.Actor.Layout != adaptiveLayout || s.hasOldDefaults() {
		usual.useReadingLayouts()
	}
	return usual.Training.Actor
}
