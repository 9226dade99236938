package study

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/job/training"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// identify decides whether a run needs a model of its own, and names both. A name covers the program, the
// scenario and the contents of its files, but not where those lie. What Python code reads is known only after its run.
func (p *planner) identify(ctx context.Context, planned *run, base *scenarios.Scenario, train string) error {
	scenario := planned.scenario
	if scenario.Cloud.URL != "" {
		return errors.New("a study derives its keys from the seeds, so it cannot use a remote cloud; remove cloud.url")
	}
	if record.Build() == "" {
		return errors.New("the program cannot read its own file, so it cannot tell which results are its own")
	}
	if err := p.hashInputs(ctx, planned); err != nil {
		return err
	}
	inputs := fmt.Sprint(record.Build(), planned.hashes)
	portable := scenario.WithFiles(p.portablePath)
	portable.EnergyPlus.Home = ""
	if wanted := train == "always" || train == "auto" && needsTraining(scenario, base); wanted && learns(scenario) {
		planned.modelID = shortHash(inputs, training.Fingerprint(portable))
	} else if wanted && scenario.Trigger.HasCode() && assemble.Learned(scenario) && scenario.Controller.Kind != "linear" {
		p.warn(fmt.Sprintf("the series %q has a trigger of your own, so its model is not trained; it runs %s as it is",
			planned.series, filepath.Base(scenario.Controller.Model)))
	}
	if planned.modelID == "" || scenario.Training.KeepController || training.Adapts(scenario) {
		if _, err := assemble.Model(scenario); err != nil {
			return err
		}
	}
	text, err := portable.TOML()
	planned.id = shortHash(inputs, string(text), planned.modelID, planned.recorded)
	return err
}

// portablePath keeps the folder of code, since two copies of one file may each read what lies beside them.
func (p *planner) portablePath(key, path string) string {
	if strings.HasSuffix(key, ".python") || strings.Contains(key, ".command.") {
		folder, _ := filepath.Abs(p.study.source.Folder) // The whole path serves as well.
		if relative, err := filepath.Rel(folder, path); err == nil {
			return filepath.ToSlash(relative)
		}
		return path
	}
	return filepath.Base(path)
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
