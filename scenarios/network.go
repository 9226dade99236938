package scenarios

import (
	"fmt"

	"github.com/hvacbridge/hvacbridge/internal/base/window"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
)

// Network is the table [network]. With all its keys at 0 the network is perfect.
type Network struct {
	DelayS    float64  `toml:"delay_s,omitzero" range:"0..86400" doc:"The time of one round trip, without its bytes and its jitter."`
	JitterS   float64  `toml:"jitter_s,omitzero" range:"0..86400" doc:"Each round trip takes longer by a time that is drawn evenly from 0 to this."`
	LossPct   float64  `toml:"loss_pct,omitzero" range:"0..100" doc:"The share of round trips that are lost."`
	LossBurst float64  `toml:"loss_burst,omitzero" range:"0..100000" needs:"network=lossy" doc:"The mean number of losses in a row, from 1. With 0, each round trip is lost independently."`
	KbitS     float64  `toml:"kbit_s,omitzero" range:"0..100000000" doc:"The bit rate, in 1000 bits a second. With 0, bytes take no time."`
	TimeoutS  float64  `toml:"timeout_s,omitzero" range:"0..864000" needs:"network=simulated" doc:"How long the building waits for one round trip before it gives the send up. With 0 it waits twice as long as the slowest round trip takes, and at least a second."`
	Outages   []Outage `toml:"outages,omitempty" doc:"The times at which nothing gets through."`
}

// Outage is one table of network.outages.
type Outage struct {
	Start string  `toml:"start" doc:"A time such as 2016-07-10T12:00:00, in the building's standard time. A time of day such as 12:00:00 repeats every day."`
	Hours float64 `toml:"hours,omitzero" range:">0..1000000" doc:"How long it lasts. The default is to the end of the run."`
}

// HasNetwork reports whether the scenario's sends cross a simulated network.
func (s *Scenario) HasNetwork() bool {
	n := s.Network
	return !s.Controller.isLocal() && (n.DelayS+n.JitterS+n.LossPct+n.KbitS > 0 || len(n.Outages) > 0)
}

// chooseForNetwork keeps a simulated loss from stopping a run, unless the user has asked for that.
func (s *Scenario) chooseForNetwork() {
	const key = "cloud.on_failure"
	origins := s.origins
	// A record states every key, and one that was made without a network never chose this.
	if document := origins.Document; document != nil && spellsAllOut(document) {
		if keys, _ := document.Value("network").(map[string]any); len(keys) == 0 {
			origins.Document = nil
		}
	}
	if s.HasNetwork() && s.Cloud.OnFailure == "stop" && !origins.States(key) {
		s.Cloud.OnFailure = "hold"
	}
}

func (s *Scenario) checkNetwork() error {
	n := s.Network
	if least := max(1, n.LossPct/(100-n.LossPct)); n.LossBurst != 0 && n.LossBurst < least && n.LossPct < 100 {
		return settings.Errorf("network.loss_burst", "at a loss of %g%%, the mean number of losses in a row is at least %.4g",
			n.LossPct, least)
	}
	for i, outage := range n.Outages {
		if _, err := window.Parse(outage.Start, outage.Hours); err != nil {
			return settings.Errorf(fmt.Sprintf("network.outages.%d.start", i+1), "%v", err)
		}
	}
	if s.HasNetwork() && s.Cloud.OnFailure == "actor" && s.Controller.Kind == "external" {
		return settings.Errorf("cloud.on_failure", "the building has no copy of an external controller; use hold or pi")
	}
	return nil
}
