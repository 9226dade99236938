package study

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/version"
	"github.com/hvacbridge/hvacbridge/internal/job/training"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// identify decides whether a run needs a model of its own, and names both.
func (p *planner) identify(planned *run, base *scenarios.Scenario, train string) error {
	scenario := planned.scenario
	if scenario.Cloud.URL != "" {
		return errors.New("a study derives its keys from the seeds, so it cannot use a remote cloud; remove cloud.url")
	}
	inputs := version.Version
	files := scenario.Files()
	for _, key := range slices.Sorted(maps.Keys(files)) {
		if _, known := p.fileHashes[files[key]]; !known {
			hash, err := record.HashFile(files[key])
			if err != nil {
				return fmt.Errorf("%s: %w", key, err)
			}
			p.fileHashes[files[key]] = hash
		}
		inputs += p.fileHashes[files[key]]
	}
	if learns(scenario) && (train == "always" || train == "auto" && needsTraining(scenario, base)) {
		planned.modelID = shortHash(inputs, training.Fingerprint(scenario))
	}
	if planned.modelID == "" || scenario.Training.KeepController || training.Adapts(scenario) {
		model, err := assemble.Model(scenario)
		if err != nil {
			return err
		}
		// A built-in model may change while its name stays.
		given, _ := json.Marshal(model) // It has just been read from JSON.
		inputs += string(given)
	}
	text, err := scenario.TOML()
	planned.id = shortHash(inputs, string(text), planned.modelID, planned.recorded)
	return err
}

func shortHash(parts ...any) string {
	hash := sha256.Sum256(fmt.Appendln(nil, parts...))
	return fmt.Sprintf("%x", hash[:8])
}

func learns(s *scenarios.Scenario) bool {
	return assemble.CheckTrainable(s) == nil &&
		(assemble.LearnedTrigger(s) || !s.Training.KeepController && assemble.Learned(s))
}

// needsTraining reports whether the study has changed a key that the base
// scenario's model was trained under. A change of the building or its weather does
// not count: how the same model fares there is as likely the question.
func needsTraining(s, base *scenarios.Scenario) bool {
	changed, original := s.Controller, base.Controller
	changed.Model, changed.FlowResolutionKgS = original.Model, original.FlowResolutionKgS
	changed.ExtraMarginK = original.ExtraMarginK
	switch {
	case s.Training != base.Training:
		return true
	case s.Controller.Model == scenarios.DefaultModel:
		return false // It suits any building, step and controller.
	case s.Controller.Model != base.Controller.Model &&
		(changed.Kind == original.Kind || s.Files()[scenarios.ModelKey] != ""):
		// The study names the model itself.
		return false
	case s.Trigger.Kind == "learned" &&
		(changed != original || base.Trigger.Kind != "learned" || s.Trigger.MaxGapSteps != base.Trigger.MaxGapSteps):
		return true
	default:
		return s.Run.StepS != base.Run.StepS || s.Controller.Kind != base.Controller.Kind
	}
}
