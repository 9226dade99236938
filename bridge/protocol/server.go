package protocol

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge/wiring"
	"github.com/hvacbridge/hvacbridge/internal/base/socket"
	"github.com/hvacbridge/hvacbridge/sim"
)

// TokenVariable names the environment variable that holds the token, for the
// bridge command and for the clients that it writes.
const TokenVariable = "HVACBRIDGE_SIMULATOR_TOKEN"

// ErrInterrupted is wrapped by the error of a [Server.Step] whose simulator died or
// was stopped before its last step. The server is still up: Reset awaits the next.
var ErrInterrupted = errors.New("the simulation was interrupted")

// ErrStepChanged is the error of a [Server.Reset] whose simulator needs another control step,
// under [Config.FitStep]. The caller adapts to [Server.ControlStep], and calls Reset again.
var ErrStepChanged = errors.New("the simulator needs another control step")

// Config describes one side of the socket.
type Config struct {
	Wiring *wiring.Wiring
	// Step is the control step.
	Step time.Duration
	// Token, if set, must come with every request.
	Token string
	// Reconnect is how long a lost connection may take to come back. The default is 10 s.
	Reconnect time.Duration

	// TimeZero is the date that a simulator's time 0 stands for. For the server only.
	TimeZero time.Time
	// InitialFlow is the share of each zone's largest flow that applies until the
	// first observation. For the server only.
	InitialFlow float64
	// Log, if set, is told of simulations that start and of requests that are refused.
	Log *slog.Logger
	// FitStep lets a simulator whose step does not divide Step choose the control step,
	// as [FitStep] gives it. For the server only.
	FitStep bool
}

func (c Config) resolved() (Config, error) {
	if c.Wiring == nil || len(c.Wiring.Outputs) == 0 || c.Step <= 0 {
		return c, errors.New("the simulator socket needs a wiring and a control step")
	}
	c.Reconnect = cmp.Or(c.Reconnect, 10*time.Second)
	c.Log = cmp.Or(c.Log, slog.New(slog.DiscardHandler))
	return c, nil
}

// Server is an attached simulator, seen as a [sim.Plant].
//
// Its first observation is at the end of the simulator's first control step, since
// the values at StartTime may be placeholders. Requests are served only during
// Reset and Step, so the simulator waits while the caller works. The reply to the
// last step goes out at the next Reset or Close: when the simulator finishes,
// whatever the caller writes about the simulation is already written.
type Server struct {
	config   Config
	listener *listener
	initial  []float64
	// usualStep is the step that was configured. stepChanged says that config.Step has just changed.
	usualStep   time.Duration
	stepChanged bool

	// running is the simulation under way. ended is the one before it, kept to answer
	// a resent last step and a late LastCallOfSimulation.
	running, ended *simulation
	// owed is the request whose observation the caller holds.
	owed *exchange
	// queued is a StartTime that waits to see whether a lost simulator comes back.
	queued *exchange
	// warnings go out with the owed reply.
	warnings []string
	closed   bool
}

// Listen opens the socket at tcp://HOST:PORT or ws://HOST:PORT. Port 0 picks a free
// one. A host other than loopback needs a token.
func Listen(address string, config Config) (*Server, error) {
	config, err := config.resolved()
	if err != nil {
		return nil, err
	}
	listener, err := listen(address, config.Token, config.Log)
	if err != nil {
		return nil, err
	}
	flows := make([]float64, len(config.Wiring.Zones))
	for i, zone := range config.Wiring.Zones {
		flows[i] = config.InitialFlow * zone.MaxFlow
	}
	return &Server{
		config: config, listener: listener, usualStep: config.Step,
		initial: config.Wiring.AppendOutputs(nil, sim.Command{Flows: flows}),
	}, nil
}

// URL returns the address that the server listens on, with its real port.
func (s *Server) URL() string { return s.listener.url }

// ControlStep returns the control step, which only [Config.FitStep] changes.
func (s *Server) ControlStep() time.Duration { return s.config.Step }

// KeepStep ends [Config.FitStep]: later simulators must suit the present step.
func (s *Server) KeepStep() { s.config.FitStep = false }

// Reset waits for the next simulation. One that is still running is stopped.
func (s *Server) Reset(ctx context.Context) (sim.Observation, error) {
	s.release("the bridge has no more use for this simulation")
	for {
		observation, err := s.await(ctx)
		if !errors.Is(err, ErrInterrupted) && !errors.Is(err, sim.ErrEnded) {
			return observation, err
		}
		s.config.Log.Warn(fmt.Sprintf("nothing was controlled: %v", err))
		s.release("")
	}
}

// Step sends the command and waits, without limit, for the simulator to finish a
// control step. If the simulator named no last step and now ends, it returns
// [sim.ErrEnded].
func (s *Server) Step(ctx context.Context, command sim.Command) (sim.Observation, error) {
	if err := cmp.Or(ctx.Err(), s.config.Wiring.Check(command)); err != nil {
		return sim.Observation{}, err
	}
	if s.running == nil {
		return sim.Observation{}, sim.ErrEnded
	}
	if s.owed != nil {
		s.running.outputs = s.config.Wiring.AppendOutputs(make([]float64, 0, len(s.initial)), command)
		s.pay(reply{Outputs: s.running.outputs})
	}
	return s.await(ctx)
}

// Abort stops the present simulation, and gives the simulator the cause to report.
func (s *Server) Abort(cause error) {
	if s.running != nil {
		s.end()
	} else if s.owed == nil {
		return
	}
	s.ended.stopped = socket.Refuse(codeStopped, "%v", cause)
	s.pay(reply{Error: s.ended.stopped})
}

// Close stops a running simulation, and closes the socket.
func (s *Server) Close() error {
	if s.closed {
		return nil
	}
	s.closed = true
	const cause = "the bridge was shut down"
	s.release(cause)
	s.dismissQueued(socket.Refuse(codeStopped, cause))
	return s.listener.shut()
}

// release settles with the present simulation: a running one is stopped for the
// given cause, and a finished one gets its last reply.
func (s *Server) release(cause string) {
	if s.running != nil {
		s.Abort(errors.New(cause))
	} else if s.owed != nil {
		s.pay(reply{Outputs: s.ended.outputs})
	}
}

func (s *Server) pay(r reply) {
	if s.owed != nil {
		r.Warnings = s.warnings
		s.owed.answer(r)
		s.owed, s.warnings = nil, nil
	}
}

func (s *Server) end() {
	s.running, s.ended = nil, s.running
}

// interrupt ends the running simulation short of its last step.
func (s *Server) interrupt(format string, args ...any) error {
	err := fmt.Errorf("%w after %s: %s", ErrInterrupted, s.running.progress(), fmt.Sprintf(format, args...))
	s.Abort(err)
	return err
}

// await serves requests until one of them gives an observation.
func (s *Server) await(ctx context.Context) (sim.Observation, error) {
	if s.closed {
		return sim.Observation{}, net.ErrClosed
	}
	var lost *peer
	var giveUp <-chan time.Time
	for {
		if s.running == nil && s.queued != nil && !s.stepChanged {
			queued := *s.queued
			s.queued = nil
			s.start(queued)
		}
		if s.stepChanged {
			s.stepChanged = false
			return sim.Observation{}, ErrStepChanged
		}
		var gone <-chan struct{}
		if s.running != nil && s.running.peer != lost {
			gone, giveUp = s.running.peer.gone, nil
		}
		select {
		case <-ctx.Done():
			return sim.Observation{}, ctx.Err()
		case <-gone:
			lost, giveUp = s.running.peer, time.After(s.config.Reconnect)
		case <-giveUp:
			return sim.Observation{}, s.interrupt("the simulator's connection closed, and did not come back within %v",
				s.config.Reconnect)
		case e := <-s.listener.requests:
			if observation, err := s.serve(e); err != nil {
				return sim.Observation{}, err
			} else if observation != nil {
				return *observation, nil
			}
		}
	}
}
