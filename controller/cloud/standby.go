package cloud

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/internal/base/backoff"
)

// standby is a link to a cloud, and what the building does while that fails.
type standby struct {
	link     *link
	fallback controller.Controller
	// During an outage, backoff says when to try the cloud again.
	outage  bool
	backoff backoff.Backoff
	// refused tells that the cloud has said no, so that it is not asked again.
	refused bool
	// fallingBack tells that the fallback gave the last reply.
	fallingBack  bool
	wrongAnswers int
}

// open starts a session. With a fallback, an unreachable cloud is no error; a refusal always is.
func (s *standby) open(ctx context.Context) error {
	err := s.link.persist(ctx, nil)
	if s.fallback == nil || !errors.Is(err, ErrUnreachable) {
		return err
	}
	s.beginOutage(err)
	return nil
}

// settle returns the reply that came of consulting the cloud, or after a failure the fallback's, with what it cost.
func (s *standby) settle(
	ctx context.Context, request controller.Request, reply controller.Reply, failure error,
) (_ controller.Reply, err error) {
	wrong, answered := errors.Is(failure, ErrWrongAnswer), failure == nil
	if !answered {
		if s.fallback == nil || ctx.Err() != nil {
			return controller.Reply{}, failure
		}
		if !s.fallingBack {
			request.Elapsed = 0 // What the fallback remembers is from an earlier outage.
		}
		var local controller.Reply
		local, err = s.fallback.Control(ctx, request)
		reply = controller.ReplyOf(local.Command())
		reply.InsideBand, reply.Plan = local.InsideBand, local.Plan
	}
	traffic := s.link.traffic
	s.link.traffic, s.fallingBack = Traffic{}, !answered
	reply.BytesUp, reply.BytesDown, reply.SetupBytes, reply.Fallback, reply.WrongAnswer = traffic.Up, traffic.Down,
		traffic.Setup, !answered, wrong
	return reply, err
}

// MessageBytes returns the size of one round trip, and that of the handshake and the keys.
func (s *standby) MessageBytes() Traffic { return s.link.sizes }

// CircuitInfo describes the circuit that the cloud evaluates.
func (s *standby) CircuitInfo() crypto.Info { return s.link.info }

// consult runs work on the cloud. During an outage it tries once now and then, since waiting out the deadline
// at every step would stall the building. The pauses are in the building's time, so that a simulation
// loses the same steps however fast it runs. A caller that gives no time is taken to be live.
func (s *standby) consult(ctx context.Context, now time.Time, work func(context.Context) error) (err error) {
	if now.IsZero() {
		now = time.Now()
	}
	switch {
	case s.refused:
		return ErrRefused
	case !s.outage:
		err = s.link.persist(ctx, work)
	case !s.backoff.Allows(now):
		return ErrUnreachable
	default:
		err = s.link.attempt(ctx, s.link.deadline/2, work)
	}
	switch {
	case s.fallback == nil || ctx.Err() != nil:
	case errors.Is(err, ErrRefused):
		s.refused = true
		slog.Warn("the building falls back for the rest of the run, and does not ask the cloud again; the record marks those steps",
			"cause", err)
	case errors.Is(err, ErrWrongAnswer):
		s.noteWrongAnswer(err)
	case err != nil:
		s.beginOutage(err)
		s.backoff.Fail(now)
	case s.outage:
		slog.Info("The cloud answers again.")
		s.outage = false
		s.backoff.Reset()
	}
	return err
}

func (s *standby) beginOutage(cause error) {
	if !s.outage {
		slog.Warn("the building falls back until the cloud answers; the record marks those steps", "cause", cause)
	}
	s.outage, s.backoff.SlowsDown = true, true
}

func (s *standby) noteWrongAnswer(cause error) {
	if s.wrongAnswers++; s.wrongAnswers == 1 && s.fallback != nil {
		slog.Warn("the building falls back for this send and draws a new key; the summary counts such sends", "cause", cause)
	}
}
