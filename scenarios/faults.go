package scenarios

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/window"
	"github.com/hvacbridge/hvacbridge/internal/input/settings"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Fault is one table of [[faults]].
type Fault struct {
	Zone   string   `toml:"zone" doc:"The zone's name, or * for every zone that has the signal."`
	Signal string   `toml:"signal" default:"temp" oneof:"temp,co2,flow,heat,cool,heat_setpoint,cool_setpoint" doc:"The sensor or the actuator that fails."`
	Kind   string   `toml:"kind" oneof:"frozen,bias,drift,dropout,replay,stuck" doc:"A sensor repeats one reading, reads off by a bias, drifts away, gives nothing, or replays its earlier readings. An actuator is stuck."`
	Start  string   `toml:"start" doc:"A time such as 2016-07-10T12:00:00, in the building's standard time. A time of day such as 12:00:00 repeats every day."`
	Hours  float64  `toml:"hours,omitzero" range:">0..1000000" doc:"How long it lasts. The default is to the end of the run."`
	Value  *float64 `toml:"value" range:"-100000000..100000000" doc:"For bias, K or ppm. For drift, K or ppm an hour. For replay, the hours before the start that are played again and again, by default 24. For stuck, kg/s, W or °C, by default where it stood."`
}

func (s *Scenario) checkFaults() error {
	if len(s.Faults) == 0 {
		return nil
	}
	zones := s.ControlZones()
	for i, given := range s.Faults {
		if key, problem := given.check(zones); problem != "" {
			return settings.Errorf(fmt.Sprintf("faults.%d.%s", i+1, key), "%s", problem)
		}
	}
	return nil
}

// check returns the key that is wrong, and how.
func (f Fault) check(zones []sim.Zone) (key, problem string) {
	row := signal.Named(f.Signal)
	if _, err := window.Parse(f.Start, f.Hours); err != nil {
		return "start", err.Error()
	}
	switch isActuator := row != nil && row.Role == signal.Command; {
	case row == nil:
		return "signal", fmt.Sprintf("%q is no sensor and no actuator", f.Signal)
	case f.Kind == "":
		return "kind", "give one of frozen, bias, drift, dropout, replay and stuck"
	case isActuator && f.Kind != "stuck":
		return "kind", fmt.Sprintf("%s is an actuator, which can only be stuck", f.Signal)
	case !isActuator && f.Kind == "stuck":
		return "kind", fmt.Sprintf("%s is a sensor; use frozen, or name an actuator in signal", f.Signal)
	case f.Value == nil && (f.Kind == "bias" || f.Kind == "drift"):
		return "value", fmt.Sprintf("give the size of the %s", f.Kind)
	case f.Value != nil && (f.Kind == "frozen" || f.Kind == "dropout"):
		return "value", fmt.Sprintf("a %s fault takes no value", f.Kind)
	case f.Value != nil && f.Kind == "replay" && *f.Value <= 0:
		return "value", "give the hours that are replayed, above 0"
	}
	return f.checkZones(row, zones)
}

func (f Fault) checkZones(row *signal.Row, zones []sim.Zone) (key, problem string) {
	var names []string
	served := false
	for _, zone := range zones {
		names = append(names, zone.Name)
		if f.Zone != "*" && f.Zone != zone.Name || !row.Serves(zone) {
			continue
		}
		served = true
		if low, high := stuckRange(row, zone); f.Kind == "stuck" && f.Value != nil && (*f.Value < low || *f.Value > high) {
			return "value", fmt.Sprintf("%g is outside the range of %s in %s, %g to %g %s", *f.Value, f.Signal, zone.Name, low, high,
				row.Unit)
		}
	}
	if f.Zone != "*" && !slices.Contains(names, f.Zone) {
		return "zone", fmt.Sprintf("%q is not * or one of %.200s%s", f.Zone, strings.Join(names, ", "), fault.Suggest(f.Zone, names))
	} else if !served {
		return "signal", fmt.Sprintf("zone %s has no %s; check its limits, and controller.drives", f.Zone, f.Signal)
	}
	return "", ""
}

func stuckRange(row *signal.Row, zone sim.Zone) (low, high float64) {
	if row.IsSetpoint() {
		return 10, 35 // Both set points are valid there, so the other can give way.
	}
	_, high = row.Limits(zone)
	return 0, high
}
