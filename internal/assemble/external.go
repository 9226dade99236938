package assemble

import (
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/trigger"
)

func externalController(*scenarios.Scenario, *scenarios.Model) (controller.Controller, error) {
	return nil, fault.Inputf("controller.kind is external, and only bridge run and bridge serve wait for an outside controller; a Go program hands one to hvacbridge.Run")
}

func externalTrigger(*scenarios.Scenario, *scenarios.Model) (trigger.Trigger, error) {
	return nil, fault.Inputf("trigger.kind is external, and only bridge run and bridge serve wait for an outside trigger; a Go program hands one to hvacbridge.Run")
}
