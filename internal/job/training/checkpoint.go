package training

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/atomicfile"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/job/training/privacy"
	"github.com/hvacbridge/hvacbridge/internal/legacy"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

const (
	// Format 2 has the fields of format 1, under today's defaults for an encrypted training.
	checkpointFormatVersion = 2
	checkpointEnding        = ".checkpoint"
	checkpointInterval      = 5 * time.Second
)

// checkpoint is an unfinished training, saved beside its model file.
type checkpoint struct {
	FormatVersion int `json:"format_version"`
	// Scenario is the resolved TOML. It is kept as text, not as a hash, so that a
	// release with more keys can still tell whether the settings are the same.
	Scenario string `json:"scenario"`
	// Sources says where the data and the gradients came from.
	Sources     string           `json:"sources"`
	Simulations int              `json:"simulations"`
	Model       *scenarios.Model `json:"model"`
	Stage       string           `json:"stage"`
	State       json.RawMessage  `json:"state"`
	// Privacy is nil where no noise is added.
	Privacy *privacy.Budget `json:"privacy,omitempty"`
}

func (c checkpoint) encrypted() bool { return strings.Contains(c.Sources, "encrypted=true") }

func (c checkpoint) release() legacy.Checkpoint { return legacy.CheckpointOf(c.FormatVersion) }

var errOtherSettings = errors.New("it holds an unfinished training with other settings")

func (s *session) checkpointPath() string { return s.Out + checkpointEnding }

func (s *session) sources() string {
	logHash, _ := record.HashFile(s.LogFile) // Empty without a log; reading one has reported its faults.
	return fmt.Sprintf("attached=%t encrypted=%t log=%s", s.Attached, s.encrypted(), logHash)
}

func (s *session) saveCheckpoint() error {
	s.lastSaved = time.Now()
	if s.Out == "" {
		return nil
	}
	stage := s.stages[s.current]
	state, stateErr := json.Marshal(stage.state())
	scenario, scenarioErr := s.Scenario.TOML()
	data, err := json.Marshal(checkpoint{
		cmp.Or(s.resumedFormat, checkpointFormatVersion), string(scenario), s.sources(), s.simulations, s.model,
		stage.name(), state, s.budget,
	})
	if err := errors.Join(stateErr, scenarioErr, err); err != nil {
		return err
	}
	// It holds measurements.
	return atomicfile.WriteAll(atomicfile.File{Path: s.checkpointPath(), Data: data, Private: true})
}

func (s *session) removeCheckpoint() error {
	if s.Out == "" {
		return nil
	}
	if err := os.Remove(s.checkpointPath()); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// suspend saves a training that cause has stopped, and says how to go on.
func (s *session) suspend(ctx context.Context, cause error) error {
	if ctx.Err() != nil {
		cause = errors.New("interrupted")
	}
	if s.Out == "" || s.finished() || !s.begun {
		return cause
	}
	if s.budget != nil {
		s.budget.Settle()
	}
	if err := s.saveCheckpoint(); err != nil {
		return errors.Join(cause, err)
	}
	return fmt.Errorf("%w\n%s. The same command goes on from %s", cause, s.stillNeeded(), s.checkpointPath())
}

// checkOut makes the model file's folder.
func (s *session) checkOut() error {
	if info, err := os.Stat(s.Out); err == nil && !info.Mode().IsRegular() {
		return fault.Inputf("--out %s is not a file; name one, such as model.json", s.Out)
	}
	return fault.Input(os.MkdirAll(filepath.Dir(s.Out), 0o777))
}

// AsBegun returns the scenario as format 1 reads it, if out has the checkpoint of such a
// training, so that the command that began it goes on with it. Otherwise it returns s.
func AsBegun(s *scenarios.Scenario, out string) *scenarios.Scenario {
	begun, saved := readCheckpoint(out)
	if begun == nil || !saved.release().OwnDefaults || legacy.ScenarioOf(begun.FormatVersion).Defaults == nil {
		return s
	}
	older, err := s.AsFormat1()
	if err != nil {
		return s
	}
	compared := *older
	if saved.encrypted() {
		compared.Training.Actor = begun.Training.Actor // The schedule has yet to be filled in.
	}
	if Fingerprint(&compared) == Fingerprint(begun) {
		return older
	}
	return s
}

// BegunStep returns the control step of out's checkpoint in seconds, or 0.
func BegunStep(out string) int {
	if begun, _ := readCheckpoint(out); begun != nil {
		return begun.Run.StepS
	}
	return 0
}

// readCheckpoint returns a nil scenario where out has no whole checkpoint. Resuming reports why.
func readCheckpoint(out string) (begun *scenarios.Scenario, saved checkpoint) {
	data, err := os.ReadFile(out + checkpointEnding)
	if out != "" && err == nil && json.Unmarshal(data, &saved) == nil {
		begun, _ = scenarios.Parse("its scenario", saved.Scenario)
	}
	return begun, saved
}

// resume takes up the checkpoint, or else proves that one can be written.
func (s *session) resume(ctx context.Context) error {
	if s.Out == "" {
		return nil
	}
	if err := s.checkOut(); err != nil {
		return err
	}
	data, err := os.ReadFile(s.checkpointPath())
	if errors.Is(err, fs.ErrNotExist) {
		// One that holds nothing would only stand in the way of corrected settings.
		return fault.Input(errors.Join(s.saveCheckpoint(), s.removeCheckpoint()))
	} else if err != nil {
		return fault.Input(err)
	}
	if err := s.restore(data); err != nil {
		return fault.Inputf("%s: %w; to start afresh, remove it or choose another --out", s.checkpointPath(), err)
	}
	s.begun = true
	slog.Info("Resuming from " + s.checkpointPath())
	if !s.Attached {
		// Each reset is another month; go on with those not yet seen.
		for range s.simulations {
			if _, err := s.Plant.Reset(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *session) restore(data []byte) error {
	var saved checkpoint
	if err := json.Unmarshal(data, &saved); err != nil || saved.Model == nil || saved.FormatVersion < 1 {
		return errors.New("this is not a whole checkpoint")
	}
	if saved.FormatVersion > checkpointFormatVersion {
		return fmt.Errorf("it has format %d and this program reads up to %d", saved.FormatVersion, checkpointFormatVersion)
	}
	scenario, err := scenarios.Parse("its scenario", saved.Scenario)
	if err != nil {
		return err
	}
	if !saved.Model.Adaptive() || !legacy.ActorWith(saved.Model.Actor.Rule).HeedsTerms {
		// It is newer than such a model, which ignores it.
		scenario.Controller.ExtraMarginK = s.Scenario.Controller.ExtraMarginK
	}
	if saved.Sources != s.sources() || Fingerprint(scenario) != Fingerprint(s.Scenario) {
		return errOtherSettings
	}
	if err := s.resumeBudget(saved.Privacy); err != nil {
		return err
	}
	for s.current = 0; !s.finished(); s.current++ {
		if stage := s.stages[s.current]; stage.name() == saved.Stage {
			s.model, s.simulations, s.resumedFormat = saved.Model, saved.Simulations, saved.FormatVersion
			// A built-in model may have changed since the training began.
			if adapting, ok := stage.(*adaptiveStage); ok {
				if saved.release().PlainEnergyWeight {
					adapting.energyWeight = s.Scenario.Training.Actor.EnergyWeight
				}
				if err := adapting.startFrom(new(*saved.Model)); err != nil {
					return err
				}
			}
			return json.Unmarshal(saved.State, stage.state())
		}
	}
	return fmt.Errorf("it was saved while training the %s, which this scenario does not train", saved.Stage)
}

// Fingerprint is equal for scenarios that train the same model.
func Fingerprint(s *scenarios.Scenario) string {
	relevant, defaults := *s, scenarios.Default()
	relevant.Name, relevant.Description, relevant.Encryption = "", "", defaults.Encryption
	relevant.Run.Days, relevant.Run.WarmupDays, relevant.Network, relevant.Faults = 0, 0, scenarios.Network{}, nil
	relevant.Training.Candidates = 0 // A checkpoint is of the first.
	if s.Trigger.Kind == "learned" {
		relevant.Trigger = scenarios.Trigger{MaxGapSteps: s.Trigger.MaxGapSteps}
	} else {
		relevant.Trigger, relevant.Training.Trigger = scenarios.Trigger{}, scenarios.TriggerTraining{}
	}
	if Adapts(s) {
		relevant.Trigger = s.Trigger // The actor learns for its price, or its hold.
	}
	if !s.Training.KeepController && !Adapts(s) {
		relevant.Controller.Model = ""
	}
	text, _ := relevant.TOML() // A checked scenario always encodes.
	return fmt.Sprintf("%x", sha256.Sum256(text))
}

// saveModel writes what is learned so far. A model from before is moved aside, not lost.
func (s *session) saveModel() error {
	if s.Out == "" {
		return nil
	}
	if s.wroteModel || s.ownsModelFile() {
		s.wroteModel = true
		return s.model.Save(s.Out)
	}
	file, err := atomicfile.JSON(s.Out, s.model)
	if err != nil {
		return err
	}
	backup, err := atomicfile.WriteKeeping(file.Path, file.Data)
	s.wroteModel = err == nil
	if backup != "" {
		slog.Info("The earlier " + s.Out + " is now " + backup)
	}
	return err
}

// ownsModelFile reports whether the model file is what an earlier stage of this
// training wrote, before it was interrupted.
func (s *session) ownsModelFile() bool {
	written, err := scenarios.LoadModel(s.Out)
	if err != nil {
		return false
	}
	earlier := *s.model
	earlier.Trigger = nil
	return reflect.DeepEqual(written, &earlier)
}
