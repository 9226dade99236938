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
func (s *Scenario) preferActor() {
	own := s.origins
	if own.Document != nil && isBuiltin(own.Document.Name()) {
		own.Document = nil
	}
	if s.Controller.isPlan() && s.Controller.DrivesSetpoints() && !own.States("controller.kind") &&
		(s.Controller.Model != DefaultModel || s.Cloud.Provided() || s.Crypto.Circuit == "layered") {
		s.Controller.Kind = "grhdp"
	}
}

func (s *Scenario) checkPlan() error {
	switch plans := s.Controller.isPlan(); {
	case s.Controller.DrivesSetpoints():
	case !plans && s.Trigger.Kind == "plan" && !s.Controller.isLocal():
		return settings.Errorf("trigger.kind", "plan watches a plan, and controller.kind is %s; choose another trigger", s.Controller.Kind)
	case plans && s.Cloud.OnFailure == "pi":
		return settings.Errorf("cloud.on_failure", "with hold the building goes on with its plan, and with actor it plans by itself; pi has no use")
	}
	return nil
}
