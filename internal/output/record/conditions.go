package record

import (
	"cmp"
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/window"
	"github.com/hvacbridge/hvacbridge/internal/inject"
	"github.com/hvacbridge/hvacbridge/internal/network"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// NetworkOf returns a checked scenario's simulated network, or nil.
func NetworkOf(s *scenarios.Scenario) *network.Config {
	if !s.HasNetwork() {
		return nil
	}
	keys, seconds := s.Network, func(s float64) time.Duration { return time.Duration(math.Round(s * 1e9)) }
	config := &network.Config{
		Delay: seconds(keys.DelayS), Jitter: seconds(keys.JitterS), BitRate: 1000 * keys.KbitS, Loss: keys.LossPct / 100,
		Burst: keys.LossBurst, Timeout: seconds(keys.TimeoutS), Seed: s.Run.Seed,
	}
	for _, outage := range keys.Outages {
		when, _ := window.Parse(outage.Start, outage.Hours) // The scenario's check has refused a bad one.
		config.Outages = append(config.Outages, when)
	}
	return config
}

// FaultsOf returns a checked scenario's faults, one for each zone that they strike.
func FaultsOf(s *scenarios.Scenario) (faults []inject.Fault) {
	for _, given := range s.Faults {
		fault := inject.Fault{Signal: signal.Named(given.Signal), Kind: inject.Kind(given.Kind)}
		fault.When, _ = window.Parse(given.Start, given.Hours) // As for an outage.
		usual := math.NaN()
		if fault.Kind == inject.Replay {
			usual = 24
		}
		fault.Value = *cmp.Or(given.Value, &usual)
		for i, zone := range s.ControlZones() {
			if (given.Zone == "*" || given.Zone == zone.Name) && fault.Signal.Serves(zone) {
				fault.Zone = i
				faults = append(faults, fault)
			}
		}
	}
	return faults
}
