package scenarios

import (
	"bytes"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/controller/mpc"
	"github.com/hvacbridge/hvacbridge/internal/base/atomicfile"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/internal/statespace"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// ModelFormatVersion is the newest model format that this program reads. Format 2 adds
// the adaptive actor with its critics and its trigger, and format 3 that actor's rule and the
// price of a send. Format 4 adds the linear controller. A model is written in the oldest format that holds it.
const ModelFormatVersion = 4

// DefaultModel is the built-in model that serves any building.
const DefaultModel = settings.BuiltinPrefix + adaptiveLayout

// Format2Model is what [DefaultModel] was while models had format 2.
const Format2Model = DefaultModel + "-format2"

// ModelKey is the scenario key that names the model.
const ModelKey = "controller.model"

//go:embed models/*.json
var builtinModels embed.FS

// Model is what bridge train learns. A part that was not trained is nil.
type Model struct {
	FormatVersion int `json:"format_version"`
	// Scenario, Seed and StepS say how the model was trained. StepS is 0 if it suits any step.
	Scenario string `json:"scenario"`
	Seed     uint64 `json:"seed"`
	StepS    int    `json:"step_s"`

	Actor   *controller.ActorWeights `json:"actor,omitempty"`
	MPC     *mpc.Model               `json:"mpc,omitempty"`
	Trigger *trigger.PolicyWeights   `json:"trigger,omitempty"`
	// AdaptiveTrigger is the learned trigger of an adaptive actor, and Critics let that actor's training go on.
	AdaptiveTrigger *trigger.AdaptiveWeights `json:"adaptive_trigger,omitempty"`
	Critics         *grhdp.Critics           `json:"critics,omitempty"`
	// Linear is a controller with a state, from encrypt_linear in Python.
	Linear *statespace.Model `json:"linear,omitempty"`
}

// LoadModel reads a model file, or a built-in model named as "builtin:NAME".
func LoadModel(source string) (*Model, error) {
	data, err := readModel(source)
	if err != nil {
		return nil, fault.Input(err)
	}
	model, err := parseModel(data)
	if err != nil {
		return nil, fault.Inputf("model %s: %w", source, err)
	}
	return model, nil
}

// chooseMPCModel lets controller.kind = "mpc" alone work, on a scenario whose
// built-in model is an actor of format 1.
func (s *Scenario) chooseMPCModel() {
	if s.Controller.isMPC() && strings.HasPrefix(s.Controller.Model, settings.BuiltinPrefix) {
		if model, err := LoadModel(s.Controller.Model); err == nil && model.MPC == nil && !model.Adaptive() {
			s.Controller.Model = settings.BuiltinPrefix + "fresno-mpc"
		}
	}
}

// chooseLinear lets a model file that holds a linear controller work with no other key.
func (s *Scenario) chooseLinear() {
	if s.Controller.isActor() && !strings.HasPrefix(s.Controller.Model, settings.BuiltinPrefix) {
		if model, err := LoadModel(s.Controller.Model); err == nil && model.Linear != nil && model.Actor == nil {
			s.Controller.Kind = "linear"
		}
	}
}

func readModel(source string) ([]byte, error) {
	name, builtin := strings.CutPrefix(source, settings.BuiltinPrefix)
	if !builtin {
		text, err := textfile.Read(source, textfile.SettingsLimit)
		return []byte(text), err
	}
	data, err := builtinModels.ReadFile("models/" + name + ".json")
	if err != nil {
		return nil, fmt.Errorf("there is no built-in model %q; there are %s",
			name, strings.Join(stems(builtinModels, "models"), ", "))
	}
	return data, nil
}

func parseModel(data []byte) (*Model, error) {
	// A newer file has fields unknown here, so its version is the first thing to report.
	var head struct {
		FormatVersion int `json:"format_version"`
	}
	err := json.Unmarshal(data, &head)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		line := 1 + bytes.Count(data[:syntax.Offset], []byte("\n"))
		return nil, fmt.Errorf("line %d: %w; it should be the JSON file that bridge train wrote", line, err)
	}
	if err != nil || head.FormatVersion < 1 {
		return nil, errors.New("it has no format_version that is a whole number; it should be the JSON file that bridge train wrote")
	}
	if head.FormatVersion > ModelFormatVersion {
		return nil, fmt.Errorf("it has format %d and this program reads up to %d; install a newer hvacbridge",
			head.FormatVersion, ModelFormatVersion)
	}
	var model Model
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&model); err != nil {
		return nil, fmt.Errorf("%w; it should be the JSON file that bridge train wrote", err)
	}
	if err := model.check(); err != nil {
		return nil, err
	}
	return &model, model.checkFaithful(data)
}

// checkFaithful catches what encoding/json lets pass: it reads null as 0, and pads
// or cuts a row of fixed length.
func (m *Model) checkFaithful(data []byte) error {
	var given, kept map[string]any
	encoded, err := json.Marshal(m)
	if err := errors.Join(err, json.Unmarshal(data, &given), json.Unmarshal(encoded, &kept)); err != nil {
		return err
	}
	for _, part := range []string{"actor", "mpc", "trigger", "adaptive_trigger", "critics", "linear"} {
		if !reflect.DeepEqual(given[part], kept[part]) {
			return fmt.Errorf("%s: a number is null, missing or one too many", part)
		}
	}
	return nil
}

func (m *Model) check() error {
	if m.Actor != nil {
		if err := m.Actor.Check(); err != nil {
			return fmt.Errorf("actor: %w", err)
		}
	}
	if m.MPC != nil {
		if err := m.MPC.Check(); err != nil {
			return fmt.Errorf("mpc: %w", err)
		}
	}
	if m.Trigger != nil {
		if err := m.Trigger.Check(); err != nil {
			return fmt.Errorf("trigger: %w", err)
		}
	}
	if m.AdaptiveTrigger != nil {
		if err := m.AdaptiveTrigger.Check(); err != nil {
			return fmt.Errorf("adaptive_trigger: %w", err)
		}
	}
	if m.Linear != nil {
		if err := m.Linear.Check(); err != nil {
			return fmt.Errorf("linear: %w", err)
		}
	}
	if err := m.Critics.Check(); err != nil {
		return fmt.Errorf("critics: %w", err)
	}
	return nil
}

// Save writes the model to a file, replacing it in one step.
func (m *Model) Save(path string) error {
	return atomicfile.WriteJSON(path, m)
}

// Adaptive reports whether the model's actor has the adaptive layout.
func (m *Model) Adaptive() bool {
	return m != nil && m.Actor != nil && m.Actor.Layout.Shape().Estimated
}
