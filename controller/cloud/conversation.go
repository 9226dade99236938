package cloud

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"
	"time"

	"github.com/gorilla/websocket"

	"github.com/hvacbridge/hvacbridge/crypto"
)

// errFull passes when other buildings leave, so it is sent as no refusal.
var errFull = errors.New("the cloud is full")

// conversation is a session on a socket, within the service's limits.
type conversation struct {
	*Service
	session
	connection *websocket.Conn
	holder     *account // nil under the shared token
	booked     int64
	received   bytes.Buffer
}

func (s *Service) accept(ctx context.Context, w http.ResponseWriter, request *http.Request, holder *account) {
	if !websocket.IsWebSocketUpgrade(request) {
		http.Error(w, "This is an hvacbridge cloud. Connect with bridge run --cloud URL; a proxy must pass on the Upgrade header.",
			http.StatusUpgradeRequired)
		return
	}
	if !holder.take(1, 0) {
		s.metrics.refusals.WithLabelValues(refusedQuota).Inc()
		http.Error(w, errQuota.Error(), http.StatusTooManyRequests)
		return
	}
	defer holder.give(1, 0)
	if !s.sessions.TryAcquire(1) {
		s.metrics.refusals.WithLabelValues(refusedFull).Inc()
		http.Error(w, errFull.Error(), http.StatusServiceUnavailable)
		return
	}
	defer s.sessions.Release(1)
	connection, err := (&websocket.Upgrader{WriteBufferSize: 8 << 10}).Upgrade(w, request, nil)
	if err != nil {
		return // Upgrade has answered.
	}
	s.metrics.sessions.Inc()
	defer s.metrics.sessions.Dec()

	c := &conversation{Service: s, session: session{catalogue: s.actors}, connection: connection, holder: holder}
	c.admit = c.book
	defer func() {
		s.memory.Release(c.booked)
		holder.give(0, c.booked)
		// The server's own recovery would hide this among the scanners' noise.
		if fault := recover(); fault != nil {
			slog.Error("a session failed through a fault in the service", "cause", fault, "stack", string(debug.Stack()))
			hangUp(connection, websocket.CloseInternalServerErr, "")
		}
	}()
	code, reason := c.run(ctx)
	hangUp(connection, code, reason)
}

// book reserves the memory of a session with this circuit.
func (c *conversation) book(info crypto.Info) error {
	// Keys unpack to six times their size on the wire, and working space goes with the request.
	memory := int64(128<<10 + 6*info.SetupBytes + 12*info.RequestBytes + 3*info.ReplyBytes)
	if info.SetupBytes > 0 {
		memory += int64(info.RingDegree) * 2048
	}
	switch {
	case info.SetupBytes > c.limits.KeyBytes:
		return fmt.Errorf("the evaluation keys take %d bytes and the limit is %d; raise the cloud's --max-key-mb",
			info.SetupBytes, c.limits.KeyBytes)
	case info.RequestBytes > c.limits.MessageBytes:
		return fmt.Errorf("a request takes %d bytes and the limit is %d; raise the cloud's --max-message-mb",
			info.RequestBytes, c.limits.MessageBytes)
	case memory > c.limits.MemoryBytes:
		return fmt.Errorf("the session takes %d bytes of memory and the limit is %d; raise the cloud's --max-memory-mb",
			memory, c.limits.MemoryBytes)
	case !c.holder.couldHold(memory):
		return fmt.Errorf("the session takes %d bytes of memory, which is more than this building's token allows", memory)
	case !c.holder.take(0, memory):
		return errQuota
	case !c.memory.TryAcquire(memory):
		c.holder.give(0, memory)
		return errFull
	}
	c.booked = memory
	return nil
}

// run answers frames until the end, and returns how to close.
func (c *conversation) run(ctx context.Context) (code int, reason string) {
	// At shutdown a wait for a frame ends at once, while an answer may still leave.
	stop := context.AfterFunc(ctx, func() {
		_ = c.connection.NetConn().SetReadDeadline(time.Now())
		time.AfterFunc(drainTime, func() { c.connection.Close() })
	})
	defer stop()
	if c.holder != nil {
		defer context.AfterFunc(c.holder.valid, func() {
			hangUp(c.connection, websocket.ClosePolicyViolation, errRevoked.Error())
		})()
	}
	for {
		kind, err := c.receive(ctx)
		switch {
		case err != nil && ctx.Err() != nil:
			return websocket.CloseGoingAway, "the cloud is shutting down"
		case errors.Is(err, websocket.ErrReadLimit):
			c.metrics.refusals.WithLabelValues(refusedFrame).Inc()
			return websocket.CloseMessageTooBig, ""
		case err != nil:
			return websocket.CloseNormalClosure, "idle for too long" // or else nobody is left to hear it
		}
		answer, refusal := c.respond(ctx, kind)
		switch {
		case errors.Is(refusal, errRevoked):
			return websocket.ClosePolicyViolation, errRevoked.Error()
		case errors.Is(refusal, errQuota):
			c.metrics.refusals.WithLabelValues(refusedQuota).Inc()
			return websocket.CloseTryAgainLater, errQuota.Error()
		case answer == nil || errors.Is(refusal, errFull):
			c.metrics.refusals.WithLabelValues(refusedFull).Inc()
			return websocket.CloseTryAgainLater, errFull.Error()
		}
		if refusal != nil {
			c.metrics.refusals.WithLabelValues(refusedFrame).Inc()
			slog.Warn("a building was refused", "address", c.connection.RemoteAddr(), "cause", excerpt(refusal.Error()))
		}
		c.metrics.sent.Add(float64(len(answer)))
		_ = c.connection.SetWriteDeadline(time.Now().Add(c.limits.Idle))
		if err := c.connection.WriteMessage(websocket.BinaryMessage, answer); err != nil || refusal != nil {
			return websocket.ClosePolicyViolation, ""
		}
	}
}

// receive reads a frame that is no longer than the one expected, and returns the kind expected.
func (c *conversation) receive(ctx context.Context) (byte, error) {
	kind, limit := c.expected()
	wait := c.limits.Idle
	if kind == helloFrame {
		wait = min(wait, greetingTime)
	}
	c.connection.SetReadLimit(int64(limit))
	if err := errors.Join(c.connection.SetReadDeadline(time.Now().Add(wait)), ctx.Err()); err != nil {
		return kind, err
	}
	_, message, err := c.connection.NextReader()
	if err != nil {
		return kind, err
	}
	c.received.Reset()
	size, err := c.received.ReadFrom(message)
	c.metrics.received.Add(float64(size))
	return kind, err
}

// respond returns no answer if the token allows none, or the service shuts down before there is room to make one.
func (c *conversation) respond(ctx context.Context, kind byte) ([]byte, error) {
	if err := c.holder.allow(ctx, kind == requestFrame); err != nil {
		return nil, err
	}
	if kind == helloFrame {
		if err := c.greetings.Acquire(ctx, 1); err != nil {
			return nil, err
		}
		defer c.greetings.Release(1)
	}
	began := time.Now()
	answer, err := c.answer(c.received.Bytes())
	if kind == keysFrame {
		c.received = bytes.Buffer{} // The keys are far larger than what follows.
	} else if kind == requestFrame && err == nil {
		c.metrics.evaluations.Observe(time.Since(began).Seconds())
	}
	return answer, err
}
