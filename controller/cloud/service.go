package cloud

import (
	"cmp"
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"runtime"
	"strconv"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/part/cloudurl"
)

// Limits bounds what buildings can ask of a [Service].
type Limits struct {
	// Sessions counts the connections that are served at once.
	Sessions int
	// MessageBytes bounds one request, and KeyBytes one building's evaluation keys.
	MessageBytes, KeyBytes int
	// MemoryBytes bounds the estimated memory of all sessions together.
	MemoryBytes int64
	// Idle is how long a session may go without a whole request.
	Idle time.Duration
}

// DefaultLimits returns the limits that stand in for those left zero.
func DefaultLimits() Limits {
	return Limits{Sessions: 2000, MessageBytes: 16e6, KeyBytes: 64e6, MemoryBytes: 2e9, Idle: 15 * time.Minute}
}

// ServiceConfig sets up a [Service].
type ServiceConfig struct {
	// URL is where to listen; port 0 picks a free one. Empty means [DefaultURL].
	// Beyond loopback it must be wss://, and there must be a token.
	URL string
	// Token, if not empty, is asked of buildings and for /metrics, as a bearer token.
	Token string
	// Certificate goes with wss://.
	Certificate *tls.Certificate
	Limits      Limits
}

const (
	minTokenLength = 16
	// greetingTime is allowed for each of TLS, the HTTP request and the hello.
	greetingTime = 10 * time.Second
	// drainTime is allowed for the answers under way at shutdown.
	drainTime = 10 * time.Second
)

// Service is the untrusted cloud: it evaluates one actor for many buildings, each
// under its own key. It keeps nothing past a connection, so replicas need no shared state.
type Service struct {
	weights  controller.ActorWeights
	token    string
	limits   Limits
	url      string
	listener net.Listener
	metrics  *metrics
	// greetings bounds the circuits under construction, whose memory is not yet booked.
	sessions, memory, greetings *semaphore.Weighted
}

// Listen opens the service's port. [Service.Serve] then answers on it.
func Listen(weights controller.ActorWeights, config ServiceConfig) (*Service, error) {
	if err := weights.Check(); err != nil {
		return nil, fmt.Errorf("actor: %w", err)
	}
	host, port, err := config.address()
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", net.JoinHostPort(host, port))
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with --listen", err)
	}
	url := "://" + net.JoinHostPort(cmp.Or(host, "0.0.0.0"), strconv.Itoa(listener.Addr().(*net.TCPAddr).Port))
	if config.Certificate == nil {
		url = "ws" + url
	} else {
		url = "wss" + url
		listener = tls.NewListener(listener, &tls.Config{Certificates: []tls.Certificate{*config.Certificate}, MinVersion: tls.VersionTLS12})
	}
	given, usual := config.Limits, DefaultLimits()
	limits := Limits{
		cmp.Or(given.Sessions, usual.Sessions), cmp.Or(given.MessageBytes, usual.MessageBytes), cmp.Or(given.KeyBytes, usual.KeyBytes),
		cmp.Or(given.MemoryBytes, usual.MemoryBytes), cmp.Or(given.Idle, usual.Idle),
	}
	return &Service{
		weights: weights, token: config.Token, limits: limits, url: url, listener: listener, metrics: newMetrics(),
		sessions: semaphore.NewWeighted(int64(limits.Sessions)), memory: semaphore.NewWeighted(limits.MemoryBytes),
		greetings: semaphore.NewWeighted(int64(2 * runtime.GOMAXPROCS(0))),
	}, nil
}

// address returns where to listen, if it is safe to listen there.
func (c ServiceConfig) address() (host, port string, err error) {
	parsed, err := cloudurl.Parse(cmp.Or(c.URL, DefaultURL))
	if err != nil {
		return "", "", err
	}
	secure, local := parsed.Scheme == "wss", cloudurl.IsLoopback(parsed.Hostname())
	switch {
	case parsed.Port() == "" || parsed.Path != "" && parsed.Path != "/":
		err = fmt.Errorf("%s needs a port and no path, as in %s", parsed, DefaultURL)
	case !local && (!secure || c.Certificate == nil || c.Token == ""):
		err = fmt.Errorf("%s is open beyond this machine, which takes both TLS and a token: wss://, --tls-cert, --tls-key, and --token-file or HVACBRIDGE_CLOUD_TOKEN", parsed)
	case secure && c.Certificate == nil:
		err = errors.New("wss:// needs --tls-cert and --tls-key")
	case !secure && c.Certificate != nil:
		err = errors.New("a certificate is used only with wss://; write that in --listen")
	case !local && len(c.Token) < minTokenLength:
		err = fmt.Errorf("the token could be guessed; use %d random characters or more", minTokenLength)
	}
	return parsed.Hostname(), parsed.Port(), err
}

// URL returns where the service listens, with its real port.
func (s *Service) URL() string { return s.url }

// Actor returns the SHA-256 of the actor that is served, in hexadecimal.
func (s *Service) Actor() string { return actorHash(s.weights) }

// Serve answers until ctx ends. It then closes the port, finishes the answers that
// are under way, tells each building to reconnect, and returns nil.
func (s *Service) Serve(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	routes := http.NewServeMux()
	routes.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	routes.Handle("GET /metrics", s.guard(s.metrics.handler()))
	var conversations sync.WaitGroup
	routes.Handle("GET /", s.guard(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		// Shutdown waits for a request up to its upgrade, and so for this Add.
		conversations.Add(1)
		defer conversations.Done()
		s.accept(ctx, w, request)
	})))
	server := &http.Server{
		Handler: routes, ReadTimeout: greetingTime, WriteTimeout: greetingTime, IdleTimeout: time.Minute, MaxHeaderBytes: 16 << 10,
		// A port on the internet is scanned all day, which is not worth a line each time.
		ErrorLog: slog.NewLogLogger(slog.Default().Handler(), slog.LevelDebug),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(s.listener) }()
	var err error
	select {
	case err = <-failed:
		cancel()
	case <-ctx.Done():
	}
	drain, stop := context.WithTimeout(context.WithoutCancel(ctx), drainTime)
	defer stop()
	if server.Shutdown(drain) != nil {
		server.Close()
	}
	s.listener.Close() // in case the server had not yet taken it over
	conversations.Wait()
	return err
}

func (s *Service) guard(next http.Handler) http.Handler {
	// Comparing hashes hides the token's length too.
	want := sha256.Sum256([]byte("Bearer " + s.token))
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		got := sha256.Sum256([]byte(request.Header.Get("Authorization")))
		if s.token != "" && subtle.ConstantTimeCompare(got[:], want[:]) != 1 {
			s.metrics.refusals.WithLabelValues(refusedToken).Inc()
			w.Header().Set("WWW-Authenticate", "Bearer")
			http.Error(w, "a bearer token is required", http.StatusUnauthorized)
			return
		}
		next.ServeHTTP(w, request)
	})
}
