package assemble

import (
	"context"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/internal/fault"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// encryptedActor puts the actor behind the scenario's circuit.
func encryptedActor(ctx context.Context, s *scenarios.Scenario, actor *controller.Actor, options Options) (controller.Controller, error) {
	control, err := cloud.New(ctx, actor, cloud.Config{Circuit: cloud.Circuit(s.Crypto.Circuit), Randomness: Randomness(s, options)})
	if err != nil {
		return nil, fault.Input(err)
	}
	return control, nil
}

// Randomness returns the source of keys and encryption noise.
func Randomness(s *scenarios.Scenario, options Options) crypto.Randomness {
	if options.Reproducible {
		return crypto.Reproducible(s.Run.Seed)
	}
	return crypto.Randomness{}
}
