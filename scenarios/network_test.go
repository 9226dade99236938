package scenarios

import (
	"strings"
	"testing"
)

func TestBadNetworksAndFaultsAreRefused(t *testing.T) {
	fault := func(keys string) string { return "[[faults]]\nstart = 2016-07-10T12:00:00\n" + keys }
	const living = "zone = 'living'\n"
	for text, want := range map[string]string{
		"network = {loss_pct = 80, loss_burst = 2}":                                     "in a row is at least 4",
		"network = {loss_pct = 10, loss_burst = 0.5}":                                   "in a row is at least 1",
		"network.outages = [{start = 'noon', hours = 1}]":                               "is not a time",
		"network.outages = [{start = 12:00:00}]":                                        "hours must be above 0 and below 24",
		"network.outages = [{start = 2016-07-10T12:00:00Z}]":                            "has a time zone",
		"network.delay_s = 1\ncontroller.kind = 'external'\ncloud.on_failure = 'actor'": "no copy of an external",
		fault("zone = 'livng'\nkind = 'frozen'"):                                        `s.toml:3: faults.1.zone: "livng" is not * or one of living, office, dining, bedroom; did you mean "living"`,
		fault(living):                                                                   "give one of frozen",
		fault(living + "kind = 'stuck'"):                                                "temp is a sensor",
		fault(living + "kind = 'frozen'\nsignal = 'flow'"):                              "can only be stuck",
		fault(living + "kind = 'bias'"):                                                 "size of the bias",
		fault(living + "kind = 'frozen'\nvalue = 20"):                                   "takes no value",
		fault(living + "kind = 'replay'\nvalue = 0"):                                    "above 0",
		fault(living + "kind = 'stuck'\nsignal = 'heat'"):                               "has no heat",
		fault(living + "kind = 'stuck'\nsignal = 'cool_setpoint'"):                      "has no cool_setpoint",
		fault("zone = '*'\nkind = 'stuck'\nsignal = 'flow'\nvalue = 50"):                "0 to 0.35 kg/s",
	} {
		if _, err := Parse("s.toml", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func TestASimulatedLossStopsARunOnlyOnRequest(t *testing.T) {
	record, _ := Default().TOML()
	for _, c := range []struct{ text, set, want string }{
		{"", "network.loss_pct=0", "stop"}, {"", "network.loss_pct=5", "hold"}, {string(record), "network.loss_pct=5", "hold"},
		{"cloud.on_failure = 'stop'", "network.loss_pct=5", "stop"}, {"network.loss_pct = 5", "cloud.on_failure=stop", "stop"},
	} {
		s, err := Parse("s.toml", c.text, c.set)
		if err != nil {
			t.Fatal(err)
		}
		again, _ := s.TOML()
		if rerun, err := Parse("s.toml", string(again)); err != nil || s.Cloud.OnFailure != c.want || rerun.Cloud.OnFailure != c.want {
			t.Errorf("%.30s with %s: got %s, %v", c.text, c.set, s.Cloud.OnFailure, err)
		}
	}
}
