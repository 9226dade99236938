package cloud

import (
	"log/slog"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/crypto"
)

func warningsOf(work func()) string {
	var log strings.Builder
	defer slog.SetDefault(slog.Default())
	slog.SetDefault(slog.New(slog.NewTextHandler(&log, nil)))
	work()
	return log.String()
}

// The hello is the one that commit da7bf03 sends for four zones.
func TestABuildingOfTheFirstReleaseIsServedWithAWarning(t *testing.T) {
	weights := newActor(t, controller.PerZone, 4).Weights()
	const parameters = "layered {2 4 8 1 1} N=8192 Q=[140737488273409 8273921 8257537 33538049 8159233 7979009 1032193] P=4294475777 digits=4"
	greeting := hello{Protocol: 1, Circuit: Layered, Zones: 4, Actor: actorHash(weights), Parameters: parameters}
	log := warningsOf(func() {
		_, err := (&session{weights: weights}).answer(greeting.frame())
		check(t, err)
	})
	if !strings.Contains(log, "should be upgraded: a modulus of 215.8 bits") {
		t.Errorf("the log is %q", log)
	}
	greeting.Parameters = strings.Replace(parameters, "1032193", "786433", 1)
	_, err := (&session{weights: weights}).answer(greeting.frame())
	wantError(t, err, "different CKKS parameters")
}

func TestOnlyParametersBeyondTheGuidelinesGetAWarning(t *testing.T) {
	for want, parameters := range []crypto.Parameters{
		{}, {RingDegree: 8192, ModulusBits: []int{47, 23, 23, 25, 23, 23, 20, 32}},
	} {
		log := warningsOf(func() {
			mustStep(t, newController(t, newActor(t, controller.PerZone, 4), Config{Circuit: Layered, Parameters: parameters}))
		})
		if strings.Count(log, "the 2024 guidelines allow 214") != want {
			t.Errorf("%v: the log is %q", parameters, log)
		}
	}
}
