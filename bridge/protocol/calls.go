package protocol

import (
	"fmt"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/socket"
	"github.com/hvacbridge/hvacbridge/sim"
)

// serve answers a request, unless it ends a control step: then it returns the
// observation and the reply is owed. An error ends the running simulation.
//
//	                      no simulation  running       ended       stopped
//	Initialization        describe       describe      describe    describe
//	StartTime             start          repeat, busy  start       start
//	Iteration             unknown        hold          hold        the cause
//	EndOfTimeStep         unknown        advance       repeat      the cause
//	LastCallOfSimulation  hold           end           hold        hold
func (s *Server) serve(e exchange) (*sim.Observation, error) {
	switch {
	case e.Call == callInitialization:
		e.answer(s.describe())
	case e.Call == callStartTime:
		s.start(e)
	case s.running != nil && e.Simulation == s.running.id:
		return s.serveRunning(e)
	case e.Call == callLastCall:
		e.answer(reply{Outputs: s.initial})
	case s.ended == nil || e.Simulation != s.ended.id:
		s.reject(e, socket.Refuse(codeUnknownSimulation,
			"the bridge does not know this simulation: it was restarted, or StartTime was never sent; start the simulation again"))
	case s.ended.stopped != nil:
		e.answer(reply{Error: s.ended.stopped})
	case e.Call == callEndOfTimeStep && int(*e.Step) != s.ended.step:
		s.reject(e, socket.Refuse(codeOutOfOrder, "got step %g, but the simulation ended with step %d",
			*e.Step, s.ended.step))
	default:
		e.answer(reply{Outputs: s.ended.outputs})
	}
	return nil, nil
}

func (s *Server) describe() reply {
	return reply{
		Outputs: s.initial, Version: Version, ControlStepS: s.config.Step.Seconds(),
		InputNames: portNames(s.config.Wiring.Inputs), OutputNames: portNames(s.config.Wiring.Outputs),
	}
}

func (s *Server) reject(e exchange, problem *socket.Refusal) {
	s.config.Log.Warn(fmt.Sprintf("refused %s: %s", e.Call, problem.Message))
	e.answer(reply{Error: problem})
}

func (s *Server) start(e exchange) {
	config := s.config
	if step, fits := FitStep(s.usualStep, e.StepS); fits && config.FitStep {
		config.Step = step
	}
	next, problem := config.accept(e.request)
	switch {
	case problem != nil:
		s.reject(e, problem)
	case s.running == nil && config.Step != s.config.Step:
		s.config.Log.Info(fmt.Sprintf("the control step is now %g s, to fit the simulator's step of %.6g s",
			config.Step.Seconds(), e.StepS))
		s.config.Step, s.queued, s.stepChanged = config.Step, &e, true
	case s.running == nil:
		s.running, next.outputs = next, s.initial
		s.attach(e.peer)
		s.config.Log.Info(fmt.Sprintf("%s has started at %s", next.label(), next.start.Format(time.DateTime)))
		e.answer(s.describe())
	case e.Simulation == s.running.id && s.running.step == 0:
		s.attach(e.peer)
		e.answer(s.describe())
	case e.peer == s.running.peer || e.Simulation == s.running.id:
		s.reject(e, socket.Refuse(codeOutOfOrder,
			"got StartTime after %s; end that simulation first, with LastCallOfSimulation", s.running.progress()))
	case s.running.peer.isGone():
		// Most likely the simulator crashed and the user has started it again.
		s.dismissQueued(s.busy())
		s.queued = &e
	default:
		s.reject(e, s.busy())
	}
}

func (s *Server) busy() *socket.Refusal {
	return socket.Refuse(socket.Busy,
		"the bridge is busy with %s, now at %s; let it finish or close it, or start a second bridge on another port",
		s.running.label(), s.running.progress())
}

func (s *Server) dismissQueued(problem *socket.Refusal) {
	if s.queued != nil {
		s.reject(*s.queued, problem)
		s.queued = nil
	}
}

// attach makes a connection the running simulation's. A request that was in flight on
// an older connection must not win it back.
func (s *Server) attach(p *peer) {
	if present := s.running.peer; present == nil || p.serial > present.serial || present.isGone() && !p.isGone() {
		s.running.peer = p
		s.listener.keep(p)
		s.dismissQueued(s.busy())
	}
}

func (s *Server) serveRunning(e exchange) (*sim.Observation, error) {
	running := s.running
	s.attach(e.peer)
	switch {
	case e.Call == callLastCall && running.steps == 0:
		s.owed = &e
		s.end()
		return nil, sim.ErrEnded
	case e.Call == callLastCall:
		e.answer(reply{Outputs: running.outputs})
		return nil, s.interrupt("the simulator was stopped")
	case e.Call == callIteration || int(*e.Step) == running.step:
		e.answer(reply{Outputs: running.outputs})
	case int(*e.Step) != running.step+1:
		s.reject(e, socket.Refuse(codeOutOfOrder, "got step %g after step %d; send every step, in order",
			*e.Step, running.step))
	default:
		return s.advance(e)
	}
	return nil, nil
}

// advance takes the end of the simulator's next step.
func (s *Server) advance(e exchange) (*sim.Observation, error) {
	if problem := s.config.checkValues(e.request); problem != nil {
		s.reject(e, problem)
		return nil, nil
	}
	running := s.running
	running.step++
	running.means.Add(e.Inputs)
	if running.step%running.substeps == 0 {
		running.observe(&s.config, e.request)
		if running.delivered == 0 {
			s.warnings = s.config.Wiring.Doubts(e.Inputs)
			for _, doubt := range s.warnings {
				s.config.Log.Warn(doubt)
			}
		}
	}
	last := e.Last || running.step == running.steps
	// The last observation waits for the simulator's last step, so that the caller
	// does not close the socket on the steps that remain.
	if !last && (!running.unread() || running.inTail()) {
		e.answer(reply{Outputs: running.outputs})
		return nil, nil
	}
	s.owed = &e
	if last {
		s.end()
		if !running.unread() || running.delivered == 0 {
			return nil, sim.ErrEnded
		}
		running.observation.Last, running.observation.StepsLeft = true, 0
	}
	running.delivered++
	return &running.observation, nil
}

func (p *peer) isGone() bool {
	select {
	case <-p.gone:
		return true
	default:
		return false
	}
}
