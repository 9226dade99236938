// Package scenarios describes a run: the building, its weather and occupants, the
// controller, the trigger and the encryption.
//
// A scenario is a TOML file in which every key has a default, so an empty file is
// the reference house in a Fresno July. [Load] reads a file or one of the built-in
// scenarios, whose trained models are built in too. docs/scenario.md lists the keys.
package scenarios

import (
	"bytes"
	"time"

	"github.com/BurntSushi/toml"

	"github.com/hvacbridge/hvacbridge/internal/input/settings"
)

// FormatVersion is the newest scenario format that this program reads.
const FormatVersion = 2

// Scenario holds every key of a scenario file. Fields are named after their keys,
// and their tags give each key's default, range and meaning.
type Scenario struct {
	FormatVersion int    `toml:"format_version" default:"2" range:"1.." doc:"The version of this file's format. A file that states 1 keeps the defaults from before the adaptive controller."`
	Base          string `toml:"base,omitempty" doc:"A built-in scenario to start from, in place of the defaults."`
	Name          string `toml:"name" doc:"Names the run's folder and report. The default is the file's name."`
	Label         string `toml:"label,omitempty" doc:"What a comparison calls the run, in place of its folder. --label sets it."`
	Description   string `toml:"description,omitempty" doc:"One line for the reader."`

	Run        Run        `toml:"run" doc:"The period, the control step and the seed."`
	Controller Controller `toml:"controller" doc:"What turns measurements into commands."`
	Trigger    Trigger    `toml:"trigger" needs:"controller.kind=grhdp,plan,mpc,linear,pi,constant,external" doc:"What decides when to send."`
	Encryption
	Building
	External
	Energy
	Network  Network  `toml:"network,omitempty" needs:"controller.kind=grhdp,plan,mpc,linear,pi,constant,external" doc:"What lies between the building and its controller, in simulated time. run.seed draws it."`
	Faults   []Fault  `toml:"faults,omitempty" doc:"Sensors and actuators that fail. Comfort is scored on the true value."`
	Training Training `toml:"training" doc:"How bridge train learns."`

	origins settings.Origins
	// unsurveyed tells that the zones have yet to come from an EnergyPlus model.
	unsurveyed     bool
	surveyWarnings []string
}

// Run is the table [run].
type Run struct {
	Start           string  `toml:"start" default:"2016-07-01" doc:"The first day of the warm-up, as YYYY-MM-DD. An attached simulator sets its own period."`
	WarmupDays      int     `toml:"warmup_days" default:"1" range:"0..3660" doc:"Days that are simulated and recorded, but not scored."`
	Days            int     `toml:"days" default:"30" range:"1..36600" doc:"Scored days, after the warm-up."`
	StepS           int     `toml:"step_s" default:"300" range:"1..3600" doc:"The control step. It must divide a day."`
	Seed            uint64  `toml:"seed" default:"1" doc:"Sets occupancy and sensor noise in a run, and everything random in training."`
	UnmetToleranceK float64 `toml:"unmet_tolerance_k,omitzero" range:">0..10" doc:"How far a zone may be outside its band before the time counts as unmet. The default is 0.556, which is 1 °F."`
}

const secondsPerDay = 24 * 60 * 60

// StartDate returns midnight of the first day. Its clock reading is the
// building's standard time; its location, UTC, means nothing.
func (r Run) StartDate() time.Time {
	date, _ := time.Parse(time.DateOnly, r.Start) // Check has refused a bad one.
	return date
}

// Step returns the control step.
func (r Run) Step() time.Duration { return time.Duration(r.StepS) * time.Second }

// StepsPerDay counts the control steps of one day.
func (r Run) StepsPerDay() int { return secondsPerDay / r.StepS }

// WarmupSteps counts the control steps that are not scored.
func (r Run) WarmupSteps() int { return r.WarmupDays * r.StepsPerDay() }

// Steps counts all control steps, the warm-up included.
func (r Run) Steps() int { return (r.WarmupDays + r.Days) * r.StepsPerDay() }

func (r Run) check() error {
	if _, err := time.Parse(time.DateOnly, r.Start); err != nil {
		return settings.Errorf("run.start", "%q is not a date; write it as 2016-07-01", r.Start)
	}
	if secondsPerDay%r.StepS != 0 {
		return settings.Errorf("run.step_s", "%d s does not divide a day; try 60, 300, 600 or 900", r.StepS)
	}
	return nil
}

// Default returns the scenario of an empty file.
func Default() *Scenario {
	scenario := settings.Defaults[Scenario]()
	scenario.setBuildingDefaults()
	return &scenario
}

// Check refuses a scenario whose values a program has changed so that they no longer fit together.
func (s *Scenario) Check() error {
	s.preferActor()
	return s.check()
}

// check refuses values that are each in range and do not fit together.
func (s *Scenario) check() error {
	for _, check := range []func() error{
		s.Run.check, s.checkDrives, s.checkPlan, s.checkBuilding, s.checkEnergyPlus, s.checkEnergyPlusZones, s.checkExternal,
		s.checkEncryption,
		s.checkMeter, s.checkNetwork, s.checkFaults, s.checkTraining,
	} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

// TOML returns the scenario with every key spelled out, so that it means the same
// whatever a later release's defaults are.
func (s *Scenario) TOML() ([]byte, error) {
	resolved := *s
	resolved.Base = ""
	resolved.dropUnusedCode()
	var text bytes.Buffer
	encoder := toml.NewEncoder(&text)
	encoder.Indent = ""
	err := encoder.Encode(resolved)
	// The encoder cannot leave out an empty table that has a list, and an earlier release would refuse this one.
	return bytes.Replace(text.Bytes(), []byte("\n[network]\n\n[training]"), []byte("\n[training]"), 1), err
}
