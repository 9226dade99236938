package assemble

import (
	"context"
	"fmt"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/cloud"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/window"
	"github.com/hvacbridge/hvacbridge/internal/network"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/internal/plan/programme"
	"github.com/hvacbridge/hvacbridge/internal/stage"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// sized is a controller that knows its messages before it has sent any. All that [Controller] builds for a trigger are.
type sized interface{ MessageBytes() cloud.Traffic }

// messagesOf describes what one send to a controller exchanges.
func messagesOf(s *scenarios.Scenario, control controller.Controller) network.Messages {
	bytes := control.(sized).MessageBytes()
	m := network.Messages{RoundTrips: 1, Up: bytes.Up, Down: bytes.Down, Setup: bytes.Setup}
	if Circuit(s) != "none" {
		m.SetupRoundTrips = 2 // the hello, and the keys
		m.RoundTrips = max(1, map[string]int{"mpc": s.Controller.MPC.Iterations, Plan: programme.Rounds}[s.Controller.Kind])
	}
	return m
}

// Connect puts the scenario's simulated network between the building and a controller with these messages.
func (a *Assembly) Connect(ctx context.Context, model *scenarios.Model, messages network.Messages) (err error) {
	s := a.scenario
	a.Messages, a.network = &messages, record.NetworkOf(s)
	if quickest := a.network.Quickest(messages); a.network.Timeout > 0 && a.network.Timeout < quickest {
		fault.Warn(ctx, fmt.Sprintf("network.timeout_s is %g, and a round trip takes at least %.4g s, so every send is lost",
			s.Network.TimeoutS, quickest.Seconds()))
	}
	if keys := a.network.Airtime(messages.Setup); keys > time.Duration(a.WarmupSteps+1)*s.Run.Step() {
		fault.Warn(ctx, fmt.Sprintf("at this bit rate the keys take %.3g hours to send, which is longer than run.warmup_days; "+
			"the scores include that wait", keys.Hours()))
	}
	const outageFrom = 3 // lost sends in a row
	a.coping = stage.Coping{Patience: outageFrom, Stop: s.Cloud.OnFailure == "stop"}
	var own controller.Controller
	if s.Cloud.OnFailure == "actor" {
		a.coping.Patience = 1 // It gives the cloud's answer, so there is no reason to wait.
		own, err = PlainController(s, model)
	}
	if a.coping.Fallback = Fallback(s, own); a.coping.Fallback == (cloud.Hold{}) {
		a.coping.Fallback = nil // Holding answers nothing, and the trigger must know that.
	}
	return err
}

// Patience counts the lost sends in a row from which the building falls back.
func (a *Assembly) Patience() int { return a.coping.Patience }

func (a *Assembly) link() stage.Link {
	if a.Local {
		return stage.NewLocalLink(a.Controller)
	}
	periodic := a.Timing == stage.Periodic
	link := stage.NewPerfectLink(a.Controller, a.RepeatsUnanswered && !periodic)
	if a.network == nil {
		return link
	}
	coping := a.coping
	coping.KeepsClock = periodic
	return stage.NewNetworkLink(link, network.NewChannel(*a.network, *a.Messages), a.scenario.Run.Step(), coping)
}

// WarnOfUnreached tells of each outage and fault that lies wholly outside a run, given the starts of its first and last step.
func WarnOfUnreached(ctx context.Context, s *scenarios.Scenario, first, last time.Time) {
	step := s.Run.Step()
	check := func(name, start string, hours float64, length time.Duration) bool {
		when, err := window.Parse(start, hours)
		reached := err != nil || when.Touches(first, last.Sub(first)+length)
		if !reached {
			fault.Warn(ctx, fmt.Sprintf("%s has no effect: it starts at %s, and the run goes from %s to %s", name, start,
				first.Format(time.DateTime), last.Add(step).Format(time.DateTime)))
		}
		return reached
	}
	for i, outage := range s.Network.Outages {
		check(fmt.Sprint("network.outages.", i+1), outage.Start, outage.Hours, step)
	}
	for i, given := range s.Faults {
		name := fmt.Sprint("faults.", i+1)
		if check(name, given.Start, given.Hours, time.Nanosecond) && fallsBetweenSteps(given, first, last, step) {
			fault.Warn(ctx, fmt.Sprintf("%s has no effect: it begins and ends between two steps, which are %v apart", name, step))
		}
	}
}

func fallsBetweenSteps(given scenarios.Fault, first, last time.Time, step time.Duration) bool {
	when, err := window.Parse(given.Start, given.Hours)
	if err != nil || given.Hours == 0 || given.Hours >= step.Hours() {
		return false
	}
	for at := first; !at.After(last); at = at.Add(step) {
		if when.Contains(at) {
			return false
		}
	}
	return true
}
