package scenarios

import (
	"cmp"

	"github.com/hvacbridge/hvacbridge/internal/input/settings"
)

// Plan is the table [controller.plan].
type Plan struct {
	MinOnS  *int `toml:"min_on_s" range:"0..21600" needs:"controller.drives=actuators" doc:"Once started, heating or cooling runs for at least this long. The default is 600."`
	MinOffS *int `toml:"min_off_s" range:"0..21600" needs:"controller.drives=actuators" doc:"Once stopped, it rests for at least this long. The default is 600."`
	Local   bool `toml:"local,omitempty" doc:"Sends nothing and makes no plan. The building keeps the band by its own model, at the cheapest load. This is the baseline that shows what a plan adds."`
}

// choosePlan replaces the default trigger, and spells out the times that apply.
func (s *Scenario) choosePlan() {
	if s.preferActor(); !s.Controller.isPlan() {
		return
	}
	keys := &s.Controller.Plan
	keys.MinOnS, keys.MinOffS = cmp.Or(keys.MinOnS, new(600)), cmp.Or(keys.MinOffS, new(600))
	if s.Trigger.Kind == "learned" && !s.States("trigger.kind") {
		s.Trigger.Kind = "plan"
	}
}

// preferActor serves those who give fresno-tariff a model, or a key that only an actor has, and do not choose a controller.
// It also takes the plan's trigger from a controller that a program has put in the plan's place.
func (s *Scenario) preferActor() {
	const wasActor = "fresno-tariff"
	own, keys := s.origins, &s.Controller
	isBuiltin := own.Document != nil && own.Document.Name() == wasActor
	if isBuiltin {
		own.Document = nil
	}
	hasModel := own.States(ModelKey) || keys.Model != DefaultModel && keys.Model != SetpointsModel
	if keys.isPlan() && (isBuiltin || s.Base == wasActor) && !own.States("controller.kind") &&
		(hasModel || s.Cloud.Provided() || s.Crypto.Circuit == "layered" || s.Cloud.OnFailure == "pi") {
		keys.Kind = "grhdp"
	}
	if !keys.isPlan() && s.Trigger.Kind == "plan" && !own.States("trigger.kind") {
		s.Trigger.Kind = map[bool]string{true: "prices", false: "learned"}[keys.DrivesSetpoints()]
	}
}

func (s *Scenario) checkPlan() error {
	switch plans := s.Controller.isPlan(); {
	case !plans && s.Trigger.Kind == "plan" && !s.Controller.isLocal() && !s.Controller.DrivesSetpoints():
		return settings.Errorf("trigger.kind", "plan watches a plan, and controller.kind is %s; choose another trigger", s.Controller.Kind)
	case plans && s.Cloud.OnFailure == "pi":
		return settings.Errorf("cloud.on_failure", "with hold the building goes on with its plan, and with actor it plans by itself; pi has no use")
	}
	return nil
}
