package scenarios

import (
	"maps"
	"slices"
	"strings"
	"testing"
)

func TestIdleKeys(t *testing.T) {
	const fmu = "fmu.file = 'a.fmu'\nfmu.zones.a = {temp = 't', flow = 'f'}\n[[zones]]\nname = 'a'\n"
	for _, c := range []struct{ text, set, want string }{
		{"trigger.send_cost = 2", "controller.extra_margin_k=1", ""},
		{"trigger.send_cost = 2", "trigger.kind=periodic", "trigger.send_cost"},
		{"trigger.send_cost = 1", "trigger.kind=periodic", ""},
		{"", "trigger.send_cost=2 controller.model=builtin:adaptive-format2", "trigger.send_cost"},
		{"[Controller.PI]\nbias_fraction = 0.5", "", "controller.pi.bias_fraction"},
		{"controller.pi.bias_fraction = 0.5", "cloud.url=ws://127.0.0.1:1 cloud.on_failure=pi", ""},
		{"", `controller.kind=pi cloud.url=""`, ""},
		{"network = {loss_burst = 2, timeout_s = 5}", "", "network.loss_burst network.timeout_s"},
		{"network.delay_s = 5", "controller.kind=pi cloud.on_failure=actor", ""},
		{"network.delay_s = 5", "controller.kind=thermostat", "network.delay_s"},
		{"training.trigger.beta = 1", "", "training.trigger.beta"},
		{"training.trigger.beta = 1", "training.actor.layout=dense", ""},
		{"training.trigger.beta = 1", "controller.kind=thermostat", "training.trigger.beta"},
		{"", "controller.kind=thermostat trigger.kind=always crypto.circuit=none", "crypto.circuit trigger.kind"},
		{"", "controller.kind=mpc controller.mpc.move_weight=1 controller.mpc.flow_weight=1", "controller.mpc.flow_weight"},
		{
			fmu + "infiltration_ach = 1", "zones.a.emitter_lag_s=9 zones.*.max_co2_ppm=900",
			"zones.emitter_lag_s zones.infiltration_ach",
		},
	} {
		s, err := Parse("a.toml", c.text, strings.Fields(c.set)...)
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(slices.Sorted(maps.Keys(s.IdleKeys(false))), " "); got != c.want {
			t.Errorf("%s %s: got %q, want %q", c.text, c.set, got, c.want)
		}
	}
}
