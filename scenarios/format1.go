package scenarios

import "cmp"

// This file keeps the defaults of format 1, from before the adaptive actor.

const adaptiveLayout = "adaptive"

// format1Names maps a built-in scenario that has changed to what it was in format 1.
var format1Names = map[string]string{DefaultName: "per-zone", "private": "per-zone-private"}

// InFormat1 returns the built-in scenario that a name stands for in a file of format 1.
// It returns any other name as it is.
//
// Deprecated: It serves only this module.
func InFormat1(name string) string { return cmp.Or(format1Names[name], name) }

// defaults says which defaults a scenario starts from.
type defaults int

const (
	present defaults = iota
	// olderTraining is for the layouts of format 1, which keep the training that was tuned for them.
	olderTraining
	format1
)

func (s *Scenario) use(which defaults) {
	if which >= olderTraining {
		actor, encrypted := &s.Training.Actor, &s.Crypto.Training
		actor.CriticUnits, actor.Days, actor.NoiseFraction, actor.GoalDiscount, actor.ValueDiscount = 16, 14, 0.11, 0.3, 0.3
		actor.Updates, actor.Rate, actor.CriticRate, actor.FrozenFraction = 6000, 0.005, 0.02, 0.05
		encrypted.Updates, encrypted.Rate, encrypted.CriticRate = 1200, 0.01, 0.05
		encrypted.FrozenFraction, encrypted.Epsilon = 0.35, 3
	}
	if which == format1 {
		s.FormatVersion, s.Controller.Model, s.Training.Actor.Layout, s.Trigger.MaxGapSteps = 1, "builtin:fresno-july",
			"per-zone", format1Gap
	}
}

const format1Gap = 144

// chooseGap gives trigger.max_gap_steps its default, unless it has been set.
func (s *Scenario) chooseGap() {
	if s.Trigger.MaxGapSteps != 0 {
		return
	}
	s.Trigger.MaxGapSteps = s.Run.StepsPerDay()
	if model, err := LoadModel(s.Controller.Model); err == nil && model.Trigger != nil {
		s.Trigger.MaxGapSteps = format1Gap // That is what such a trigger was trained with.
	}
}

// AsFormat1 loads the scenario again with the defaults of format 1, which is what the
// same file and flags meant to the release that had only that format.
//
// Deprecated: It serves only this module.
func (s *Scenario) AsFormat1() (*Scenario, error) {
	if s.FormatVersion == 1 || s.origins.Document == nil {
		return s, nil
	}
	older, err := surveyed(resolveWith(format1, s.origins.Document, s.Name, ".", nil, s.origins.Assignments))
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
	if s.Training.Actor.Layout != adaptiveLayout || s.FormatVersion == 1 {
		usual.use(olderTraining)
	}
	return usual.Training.Actor
}
