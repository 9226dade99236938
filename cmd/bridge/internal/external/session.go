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
}

// Session is the program as the controller and the trigger of one [bridge.Loop] simulation.
// The loop must show each step to [Session.Observe], and the caller must call [Session.End].
type Session struct {
	server *Server
	run    Run
	// ctx ends every wait. It is kept because a trigger is given none.
	ctx     context.Context
	unwatch func() bool
	link    *socket.Lines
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
func (s *Session) Control(_ context.Context, r controller.Request) (controller.Reply, error) {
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
	answer := s.ask(&question{
		askSend, t.Time, t.OutdoorTemp, time.Duration(t.StepsSinceSend) * s.run.Step, t.Air, t.LastSent,
		t.Held, t.Bands, t.Estimates, &t.Circumstances,
	})
	return answer != nil && bool(*answer.Send)
}

// Observe counts the steps, and returns what has gone wrong.
func (s *Session) Observe(step *bridge.Step) error {
	s.step = step.Index + 1
	return s.failure
}

// ask returns nil once the session has failed.
func (s *Session) ask(q *question) (answer *call) {
	if s.failure == nil {
		answer, s.failure = s.exchange(q)
	}
	return answer
}

func (s *Session) exchange(q *question) (*call, error) {
	text := append(s.buffer[:0], '{')
	if s.link == nil {
		var err error
		if text, err = s.attach(); err != nil {
			return nil, err
		}
	}
	s.show(q)
	s.buffer = s.appendQuestion(text, q)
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
		answer, problem := parseCall(line)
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
		err = send(s.link, "error", problem)
	}
}

// attach waits for the program, and begins the reply to its Start.
func (s *Session) attach() ([]byte, error) {
	select {
	case s.link = <-s.server.admitted:
	case <-s.ctx.Done():
		return nil, s.ctx.Err()
	}
	s.unwatch = context.AfterFunc(s.ctx, func() { _ = s.link.SetReadDeadline(time.Now()) }) // It fails only if closed.
	text, err := json.Marshal(describe(s.run))
	if err != nil {
		return nil, err
	}
	return text[:len(text)-1], nil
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
	_ = send(s.link, "result", outcome) // The record does not depend on a program that has gone.
	s.link.Close()
}
