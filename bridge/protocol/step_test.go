package protocol_test

import (
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge/protocol"
)

func TestFitStep(t *testing.T) {
	for stepS, want := range map[float64]time.Duration{
		60: 300, 0.08333 * 3600: 300, 450: 450, 900: 900, 3600: 3600, 240: 480, 112.5: 450, 420: 0, 7200: 0, 0: 0,
	} {
		if got, fits := protocol.FitStep(5*time.Minute, stepS); fits != (want > 0) || fits && got != want*time.Second {
			t.Errorf("a step of %g s gives %v, %v", stepS, got, fits)
		}
	}
}
