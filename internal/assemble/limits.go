package assemble

import (
	"github.com/hvacbridge/hvacbridge/internal/base/socket"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// CheckLimits refuses a scenario that a part would refuse only after long preparations.
func CheckLimits(s *scenarios.Scenario) error {
	if Circuit(s) == "none" {
		return nil
	}
	return socket.CheckCloudZones(len(s.Zones))
}
