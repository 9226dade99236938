package assemble

import (
	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// CheckLimits refuses a scenario that a part would refuse only after long preparations.
func CheckLimits(s *scenarios.Scenario) error {
	if len(s.Zones) > cloud.MaxZones && Circuit(s) != "none" {
		return fault.Inputf("the scenario has %d zones, and the cloud serves at most %d; split the building, or set crypto.circuit = \"none\"", len(s.Zones), cloud.MaxZones)
	}
	return nil
}
