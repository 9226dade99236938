package hvacbridge_test

import (
	"testing"

	"github.com/hvacbridge/hvacbridge"
)

// Programs were written for it while it ran an actor.
func TestFresnoTariffStillTakesAnActor(t *testing.T) {
	for name, c := range map[string]struct {
		keys    []string
		change  func(*hvacbridge.Scenario)
		trigger string
	}{
		"its kind":     {change: func(s *hvacbridge.Scenario) { s.Controller.Kind = "grhdp" }, trigger: "prices"},
		"a model":      {keys: []string{"controller.model=builtin:setpoints"}, trigger: "prices"},
		"by actuators": {keys: []string{"controller.drives=actuators", "controller.model=builtin:fresno-july"}, trigger: "learned"},
	} {
		s, err := hvacbridge.Load("fresno-tariff", append(c.keys, "run.days=1")...)
		if err != nil {
			t.Fatal(err)
		}
		if c.change != nil {
			c.change(s)
		}
		record, err := hvacbridge.Run(t.Context(), s, hvacbridge.RunOptions{Parent: t.TempDir()})
		if err != nil || record.Scenario.Controller.Kind != "grhdp" || record.Scenario.Trigger.Kind != c.trigger {
			t.Errorf("%s: %v, %+v", name, err, record)
		}
	}
}
