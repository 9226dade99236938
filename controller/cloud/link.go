package cloud

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/crypto"
)

// ErrUnreachable marks a request that got no good answer within its deadline.
var ErrUnreachable = errors.New("the cloud did not answer")

const (
	defaultDeadline = 30 * time.Second
	firstPause      = 20 * time.Millisecond
	longestPause    = time.Second
)

var errSlow = errors.New("it took too long")

// Traffic counts the bytes of frames, without WebSocket and TLS framing.
type Traffic struct {
	// Setup covers handshakes and evaluation keys, both ways.
	Up, Down, Setup int
}

// link is the building's connection to a cloud, made again whenever it is lost.
type link struct {
	name     string
	deadline time.Duration // 0 for the embedded cloud, which cannot be lost
	dial     func(context.Context) (transport, error)
	greeting [][]byte
	info     crypto.Info
	current  transport
	// sessions counts the connections made. A new one knows nothing of the last.
	sessions int
	// traffic counts the bytes since the last reply, and sizes has those of one round trip and of the greeting.
	traffic, sizes Traffic
	// request keeps the memory of the last one, which for a large building is megabytes.
	request []byte
}

// newLink leads to remote, or else to an embedded cloud that serves weights.
func newLink(
	remote *Remote, weights controller.ActorWeights, random crypto.Randomness, h hello, info crypto.Info, setup []byte,
) (*link, error) {
	h.Protocol, h.Parameters = protocolVersion, info.Parameters
	if h.Provided != "" {
		info.ReplyBytes += actorHashBytes
	}
	l := &link{info: info, greeting: [][]byte{h.frame(), frame(keysFrame, setup)}}
	l.sizes = Traffic{Up: 1 + info.RequestBytes, Down: 1 + info.ReplyBytes}
	for _, sent := range l.greeting {
		l.sizes.Setup += len(sent) + 1
	}
	if remote == nil {
		l.dial = func(context.Context) (transport, error) {
			return &embedded{session{weights: weights, embedded: true}}, nil
		}
		return l, nil
	}
	if !random.Secure() {
		return nil, errors.New("a reproducible key is no secret, so it is never used with a remote cloud; leave out --reproducible or --cloud")
	}
	settings := *remote
	l.name, l.deadline = remote.URL, cmp.Or(remote.Deadline, defaultDeadline)
	l.dial = func(ctx context.Context) (transport, error) { return settings.dial(ctx, 1+info.ReplyBytes) }
	return l, CheckURL(remote.URL)
}

// persist runs work on a connection. If that fails it runs all of work again on a
// new one, until the deadline, a refusal or a wrong answer.
func (l *link) persist(ctx context.Context, work func(context.Context) error) error {
	if l.deadline == 0 {
		return l.attempt(ctx, 0, work)
	}
	began, pause := time.Now(), firstPause
	var cause error
	for attempts := 1; ; attempts++ {
		// Half the deadline leaves time to try another replica after one that hangs.
		err := l.attempt(ctx, min(l.deadline/2, max(l.deadline-time.Since(began), firstPause)), work)
		if err == nil && attempts > 2 {
			slog.Info("The cloud answers again.")
		}
		if err == nil || ctx.Err() != nil || errors.Is(err, ErrRefused) || errors.Is(err, ErrWrongAnswer) {
			return cmp.Or(ctx.Err(), err)
		}
		if cause == nil || !errors.Is(err, errSlow) {
			cause = err
		}
		if time.Since(began)+pause > l.deadline {
			return fmt.Errorf("%w at %s within %v: %w", ErrUnreachable, l.name, l.deadline, cause)
		}
		// One failure is routine: an idle connection was closed, or a replica has gone.
		if attempts == 1 {
			continue
		}
		if attempts == 2 {
			slog.Warn(fmt.Sprintf("the cloud at %s does not answer; trying for up to %v", l.name, l.deadline), "cause", cause)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause/2 + rand.N(pause/2)): // spread out the buildings that lost one replica
		}
		pause = min(2*pause, longestPause, l.deadline/4+firstPause)
	}
}

// attempt runs work once, within limit unless that is 0.
func (l *link) attempt(ctx context.Context, limit time.Duration, work func(context.Context) error) error {
	if limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, limit, errSlow)
		defer cancel()
	}
	err := l.connect(ctx)
	if err == nil && work != nil {
		err = work(ctx)
	}
	if err != nil {
		l.close()
	}
	return err
}

func (l *link) connect(ctx context.Context) (err error) {
	if l.current != nil {
		return nil
	}
	if l.current, err = l.dial(ctx); err != nil {
		return err
	}
	l.sessions++
	for _, sent := range l.greeting {
		if _, err := l.exchange(ctx, sent, &l.traffic.Setup, &l.traffic.Setup); err != nil {
			return err
		}
	}
	return nil
}

// ask sends a request and returns the body of the answer. It is for use inside work.
func (l *link) ask(ctx context.Context, request ...[]byte) ([]byte, error) {
	l.request = append(l.request[:0], requestFrame)
	for _, part := range request {
		l.request = append(l.request, part...)
	}
	return l.exchange(ctx, l.request, &l.traffic.Up, &l.traffic.Down)
}

func (l *link) exchange(ctx context.Context, sent []byte, up, down *int) ([]byte, error) {
	answer, err := l.current.exchange(ctx, sent)
	*up += len(sent)
	*down += len(answer)
	if err != nil {
		return nil, err
	}
	return parseAnswer(answer)
}

// rekey ends the session, and gives later ones the evaluation keys of a new key.
func (l *link) rekey(setup []byte) {
	l.close()
	l.greeting[1] = frame(keysFrame, setup)
}

func (l *link) close() {
	if l.current != nil {
		l.current.close()
		l.current = nil
	}
}
