package external

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/socket"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// Run is what the program is told of a simulation before it begins.
type Run struct {
	Zones []sim.Zone
	Step  time.Duration
	// Steps is 0 where a simulator sets the period.
	Steps, WarmupSteps int
	// Observed and Acted hold the user's names.
	Observed, Acted []string
	// Start is the first day, as a scenario has it.
	Start string
	// Drives is the scenario's controller.drives.
	Drives string
	// NewScorer is called for a program that asks for the scores so far.
	NewScorer func() *metrics.Scorer
}

// Session is the program as the controller and the trigger of one [bridge.Loop] simulation.
// The loop must show each step to [Session.Observe], and the caller must call [Session.End].
type Session struct {
	server *Server
	run    Run
	// ctx ends every wait. It is kept because a trigger is given none.
	ctx     context.Context
	unwatch func() bool
	link    *caller
	// greeted tells that Start has had its reply.
	greeted bool
	// compact and scorer are nil unless the program has asked for that form.
	compact *compact
	scorer  *metrics.Scorer
	// warmUp, if not nil, answers in the warm-up.
	warmUp  controller.Controller
	open    *question
	step    int
	failure error

	zones  []signal.Told
	buffer []byte
}

// Session waits for the program only at its first question.
func (s *Server) Session(ctx context.Context, run Run) *Session {
	return &Session{server: s, run: run, ctx: ctx, zones: make([]signal.Told, len(run.Zones))}
}

// Control implements [controller.Controller].
func (s *Session) Control(ctx context.Context, r controller.Request) (controller.Reply, error) {
	if s.isSkipping() {
		return s.warmUp.Control(ctx, r)
	}
	answer := s.ask(&question{
		askCommand, r.Time, r.OutdoorTemp, r.Elapsed, r.Air, nil, r.Applied(), r.Bands, r.Estimates, &r.Circumstances,
	})
	if answer == nil {
		return controller.Reply{}, s.failure
	}
	return answer.reply(), nil
}

// Send implements [trigger.Trigger]. Where it gets no answer, the command holds for that step, and Observe ends
// the run.
func (s *Session) Send(t trigger.State) bool {
	if s.isSkipping() {
		return true
	}
	answer := s.ask(&question{
		askSend, t.Time, t.OutdoorTemp, time.Duration(t.StepsSinceSend) * s.run.Step, t.Air, t.LastSent,
		t.Held, t.Bands, t.Estimates, &t.Circumstances,
	})
	return answer != nil && bool(*answer.Send)
}

// Observe counts the steps, and returns what has gone wrong.
func (s *Session) Observe(step *bridge.Step) error {
	s.attach() // A trigger is not asked at the first step.
	s.step = step.Index + 1
	if s.scorer != nil {
		s.scorer.Add(step)
	}
	return s.failure
}

// isSkipping reports whether the program has left this step of the warm-up to the bridge.
func (s *Session) isSkipping() bool {
	s.attach()
	return s.warmUp != nil && s.step < s.run.WarmupSteps
}

// ask returns nil once the session has failed.
func (s *Session) ask(q *question) (answer *call) {
	if s.failure == nil {
		answer, s.failure = s.exchange(q)
	}
	return answer
}

func (s *Session) exchange(q *question) (*call, error) {
	s.show(q)
	text, err := s.wordQuestion()
	if err != nil {
		return nil, err
	}
	s.buffer = text
	for err := s.link.Send(s.buffer); ; {
		var line []byte
		if err == nil {
			line, err = s.link.Receive()
		}
		if errors.Is(err, socket.ErrTooLarge) {
			return nil, fmt.Errorf("from the external program: %w", err)
		} else if err != nil {
			return nil, cmp.Or(s.ctx.Err(), errors.New("the external program hung up"))
		}
		answer, problem := s.parse(line)
		if problem == nil && answer.Call == callStop {
			return nil, fmt.Errorf("the external program stopped the run: %.300s", cmp.Or(answer.Reason, "it gave no reason"))
		} else if problem == nil && answer.Call == callForecast {
			if text, problem = s.forecast(answer); problem == nil {
				err = s.link.Send(text)
				continue
			}
		} else if problem == nil {
			problem = answer.checkAnswer(q.ask, &s.run)
		}
		if problem == nil {
			return answer, nil
		}
		err = send(s.link.Lines, "error", problem)
	}
}

func (s *Session) parse(line []byte) (*call, *socket.Refusal) {
	if s.compact != nil && line[0] == '[' {
		return s.compact.parse(line, len(s.zones))
	}
	return parseCall(line)
}

// attach waits for the program, unless it is there or the session has failed.
func (s *Session) attach() {
	if s.link != nil || s.failure != nil {
		return
	}
	select {
	case s.link = <-s.server.admitted:
	case <-s.ctx.Done():
		s.failure = s.ctx.Err()
		return
	}
	s.link.StayAwake()
	s.unwatch = context.AfterFunc(s.ctx, func() { _ = s.link.SetReadDeadline(time.Now()) }) // It fails only if closed.
	if start := s.link.start; start.Inputs != nil {
		s.compact, s.failure = s.newCompact(start)
		s.scorer = s.run.NewScorer()
		s.scorer.SkipWiring = true // Only its totals are read.
	}
	if s.link.start.SkipWarmup {
		s.warmUp = controller.NewThermostat(s.run.Zones)
	}
}

// wordQuestion words the open question. The first is part of the reply to Start.
func (s *Session) wordQuestion() ([]byte, error) {
	if s.greeted && s.compact != nil {
		return s.appendValues(s.buffer[:0]), nil
	} else if s.greeted {
		return s.appendQuestion(append(s.buffer[:0], '{'), s.open), nil
	}
	s.greeted = true
	d := describe(s.run)
	if s.compact != nil {
		s.compact.describe(&d)
	}
	described, err := json.Marshal(d)
	if err != nil {
		return nil, err
	}
	text := members(described[:len(described)-1])
	if s.compact != nil {
		text.name("values")
		text = s.appendValues(text)
	}
	return s.appendQuestion(text, s.open), nil
}

// End tells the program how the run ended, and hangs up. A program that is still waiting
// for its first question is told too.
func (s *Session) End(outcome Outcome) {
	if s.link != nil {
		s.unwatch()
	} else {
		select {
		case s.link = <-s.server.admitted:
		default:
			return
		}
	}
	s.server.vacate()
	_ = send(s.link.Lines, "result", outcome) // The record does not depend on a program that has gone.
	s.link.Close()
}
