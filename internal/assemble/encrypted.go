package assemble

import (
	"context"
	"errors"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// encryptedActor puts the actor behind the scenario's circuit.
func encryptedActor(_ context.Context, _ *scenarios.Scenario, _ *controller.Actor, _ Options) (controller.Controller, error) {
	return nil, errors.New("no circuit is available; use --set crypto.circuit=none")
}
