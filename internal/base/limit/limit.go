// Package limit holds the limits that one part enforces and others check ahead of it.
package limit

import "github.com/hvacbridge/hvacbridge/internal/base/fault"

// CloudZones bounds the work that one building can ask of a cloud.
const CloudZones = 10000

// CheckCloudZones refuses an encrypted scenario with more zones than a cloud serves.
func CheckCloudZones(zones int) error {
	if zones > CloudZones {
		return fault.Inputf(`the scenario has %d zones, and the cloud serves at most %d; split the building, or set crypto.circuit = "none"`, zones, CloudZones)
	}
	return nil
}
