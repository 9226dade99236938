package scenarios

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/legacy"
)

// IdleKeys returns each key that the user has set and that has no effect in this scenario, with the reason.
// trained tells that the scenario's model is trained first.
func (s *Scenario) IdleKeys(trained bool) map[string]string {
	origins, facts := s.origins, s.facts(trained)
	if document := origins.Document; document != nil && (origins.Builtin || spellsAllOut(document)) {
		origins.Document = nil
	}
	idle := origins.Idle(reflect.TypeFor[Scenario](), func(condition string) bool {
		fact, wanted, _ := strings.Cut(condition, "=")
		return slices.ContainsFunc(strings.Split(wanted, ","), func(value string) bool {
			return slices.Contains(facts[fact], value)
		})
	})
	s.idleCode(idle)
	for key, condition := range idle {
		fact, wanted, _ := strings.Cut(condition, "=")
		if last := strings.LastIndex(wanted, ","); last >= 0 {
			wanted = strings.ReplaceAll(wanted[:last], ",", ", ") + " or " + wanted[last+1:]
		}
		idle[key] = fmt.Sprintf("it needs %s to be %s", cmp.Or(factWords[fact], fact), wanted)
		if fact == "circuit" {
			idle[key] = "it needs the layered circuit, or else the linear one with crypto.allow_unsafe"
		}
	}
	for _, table := range s.UnusedTables() {
		idle["["+table+"]"] = "no zone uses it; check its name"
	}
	return idle
}

// spellsAllOut tells a record's scenario, whose keys nobody chose.
func spellsAllOut(document *settings.Document) bool {
	return !slices.ContainsFunc([]string{"controller", "trigger", "crypto", "cloud", "site", "simulator", "training"},
		func(table string) bool { return document.Value(table) == nil })
}

var factWords = map[string]string{
	"model": "the model", "plant": "the building", "cloud": "the cloud", "weather": "the weather", "tariff": "tariff.file",
	"network": "the network",
}

// facts returns what the needs tags ask about. A part that stands in for another counts too.
func (s *Scenario) facts(trained bool) map[string][]string {
	control := s.Controller
	facts := map[string][]string{
		"controller.kind": {control.Kind}, "trigger.kind": {s.Trigger.Kind}, "controller.drives": {control.Drives},
		"training.actor.layout": {s.Training.Actor.Layout},
		"plant":                 {"house"}, "weather": {"built-in"},
	}
	set := func(fact string, holds bool, values ...string) {
		if holds {
			facts[fact] = values
		}
	}
	set("controller.kind", control.isMPC() || s.Cloud.OnFailure == "pi", control.Kind, "pi")
	set("training.actor.layout", !control.isActor() || s.Training.KeepController, "per-zone")
	set("plant", s.mapsVariables(), "FMU")
	set("plant", s.EnergyPlus.File != "", "EnergyPlus")
	set("weather", s.Weather.File != "", "file")
	set("tariff", s.Tariff.File != "" || s.BOPTEST.Case != "", "given")
	set("network", s.HasNetwork(), "simulated")
	set("network", s.Network.LossPct > 0, "simulated", "lossy")
	set("cloud", s.HasNetwork(), "simulated")
	set("cloud", s.Cloud.URL != "", "remote")
	set("circuit", control.isActor() && s.Crypto.Circuit == "layered", "chosen")
	set("circuit", control.multiplies() && s.Crypto.Circuit != "none" && s.Crypto.AllowUnsafe, "chosen")
	if control.isActor() || control.multiplies() || s.Trigger.Kind == "learned" && !control.isLocal() {
		model, _ := LoadModel(control.Model) // Running it reports a fault.
		identified := trained && control.isMPC() && !s.Training.KeepController
		adaptive := model.Adaptive() && model.MPC == nil && !identified
		set("model", true, "used", "linear")
		set("model", adaptive, "used", "adaptive")
		set("model", adaptive && legacy.ActorWith(model.Actor.Rule).HeedsTerms, "used", "adaptive", "format-3")
	}
	// A caller's own controller is told the price and the margin.
	set("model", control.Kind == "external", append(facts["model"], "used", "format-3")...)
	return facts
}
