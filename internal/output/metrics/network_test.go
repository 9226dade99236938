package metrics

import (
	"fmt"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/controllertest"
	"github.com/hvacbridge/hvacbridge/internal/base/window"
	"github.com/hvacbridge/hvacbridge/internal/network"
)

func TestNetworkScoresOfAWorkedExample(t *testing.T) {
	outage, _ := window.Parse("01:00", 1)
	// Hourly steps: a send of half an hour, a lost one, one of an hour and a half, a wait, and the fallback.
	// The age runs from 0 to 3.5 h, and from 1.5 to 2 h. It then goes on to 3 h, or starts again.
	for holds, wantAges := range map[bool]string{true: "1.9 3.5", false: "1.5 3.5"} {
		scorer := NewScorer(controllertest.Zones(1), time.Hour, ByActuators)
		scorer.Over(&network.Config{BitRate: 800, Outages: []window.Window{outage}}, holds)
		for hour, minutes := range []time.Duration{30, -1, 90, 0, 0} {
			step := calmStep(hour)
			step.Sent, step.Lost, step.RoundTrip = minutes != 0, minutes < 0, max(minutes, 0)*time.Minute
			if step.Reply.Fallback = hour == 4; step.Sent {
				step.Reply = controller.Reply{BytesUp: 150, BytesDown: 50}
			}
			if hour == 2 {
				step.Start.Actual[0].Temp = 26
			}
			scorer.Add(step)
		}
		s := scorer.Summary()
		got := fmt.Sprintf("%d %.3g %d %d %g %g %g %d, %.2g %.2g, %s", *s.LostSends, *s.LostSendsPct, *s.LateSends, *s.OutageSteps,
			*s.RoundTripMeanS, *s.RoundTripMaxS, *s.AirtimeS, s.FallbackSteps, *s.CommandAgeMeanS/3600, *s.CommandAgeMaxS/3600,
			s.Violations[0].Cause)
		if want := "1 33.3 1 1 3600 5400 6 1, " + wantAges + ", network"; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
