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
	"github.com/hvacbridge/hvacbridge/internal/base/socket"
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
	// Accounts, if not nil, admits the buildings that it lists, each by a token of its own.
	// Those tokens do not open /metrics.
	Accounts *Accounts
	// Certificate goes with wss://.
	Certificate *tls.Certificate
	Limits      Limits
	// Earlier, if not nil, is also served, as if [Service.Replace] had replaced it.
	Earlier *controller.ActorWeights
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
	actors   *catalogue
	token    string
	accounts *Accounts
	limits   Limits
	url      string
	listener net.Listener
	metrics  *metrics
	// exposed warns of a proxy in front of a service that asks for no token.
	exposed sync.Once
	// greetings bounds the circuits under construction, whose memory is not yet booked.
	sessions, memory, greetings *semaphore.Weighted
}

// Listen opens the service's port. [Service.Serve] then answers on it.
func Listen(weights controller.ActorWeights, config ServiceConfig) (*Service, error) {
	served := []controller.ActorWeights{weights}
	if config.Earlier != nil {
		served = append(served, *config.Earlier)
	}
	for _, weights := range served {
		if err := weights.Check(); err != nil {
			return nil, fmt.Errorf("actor: %w", err)
		}
	}
	host, port, err := config.address()
	if err != nil {
		return nil, err
	}
	if config.Token != "" && len(config.Token) < minTokenLength {
		slog.Warn(fmt.Sprintf("the token could be guessed by anyone who reaches this port, as through a proxy; use %d random characters or more",
			minTokenLength))
	}
	listener, err := net.Listen("tcp", net.JoinHostPort(host, port))
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with --listen. Its default port is also that of an external controller", err)
	}
	url := "://" + net.JoinHostPort(cmp.Or(host, "0.0.0.0"), strconv.Itoa(listener.Addr().(*net.TCPAddr).Port))
	if config.Certificate == nil {
		url = "ws" + url
	} else {
		url = "wss" + url
		listener = tls.NewListener(listener, &tls.Config{
			Certificates: []tls.Certificate{*config.Certificate}, MinVersion: tls.VersionTLS12,
		})
	}
	given, usual := config.Limits, DefaultLimits()
	limits := Limits{
		cmp.Or(given.Sessions, usual.Sessions), cmp.Or(given.MessageBytes, usual.MessageBytes),
		cmp.Or(given.KeyBytes, usual.KeyBytes),
		cmp.Or(given.MemoryBytes, usual.MemoryBytes), cmp.Or(given.Idle, usual.Idle),
	}
	return &Service{
		actors: newCatalogue(served...), token: config.Token, accounts: config.Accounts, limits: limits,
		url: url, listener: listener, metrics: newMetrics(),
		sessions: semaphore.NewWeighted(int64(limits.Sessions)), memory: semaphore.NewWeighted(limits.MemoryBytes),
		greetings: semaphore.NewWeighted(int64(2 * runtime.GOMAXPROCS(0))),
	}, nil
}

// address returns where to listen, if it is safe to listen there.
func (c ServiceConfig) address() (host, port string, err error) {
	parsed, err := socket.ParseCloudURL(cmp.Or(c.URL, DefaultURL))
	if err != nil {
		return "", "", err
	}
	secure, local := parsed.Scheme == "wss", socket.IsLoopback(parsed.Hostname())
	switch {
	case parsed.Port() == "" || parsed.Path != "" && parsed.Path != "/":
		err = fmt.Errorf("%s needs a port and no path, as in %s", parsed, DefaultURL)
	case !local && (!secure || c.Certificate == nil || c.Token == "" && c.Accounts == nil):
		err = fmt.Errorf("%s is open beyond this machine, which takes both TLS and a token: wss://, --tls-cert, --tls-key, and --tokens, --token-file or HVACBRIDGE_CLOUD_TOKEN", parsed)
	case secure && c.Certificate == nil:
		err = errors.New("wss:// needs --tls-cert and --tls-key")
	case !secure && c.Certificate != nil:
		err = errors.New("a certificate is used only with wss://; write that in --listen")
	case !local && c.Token != "" && len(c.Token) < minTokenLength:
		err = fmt.Errorf("the token could be guessed; use %d random characters or more", minTokenLength)
	}
	return parsed.Hostname(), parsed.Port(), err
}

// URL returns where the service listens, with its real port.
func (s *Service) URL() string { return s.url }

// Actor returns the SHA-256 of the actor that is served, in hexadecimal.
func (s *Service) Actor() string { return s.actors.newest().hash }

// Replace serves another actor of the same layout, and ends no session. A building that
// asked for the provider's model gets it from its next request on. One that holds an
// earlier actor is still served that, for the last 16 actors.
func (s *Service) Replace(weights controller.ActorWeights) error { return s.actors.replace(weights) }

// Serve answers until ctx ends. It then closes the port, finishes the answers that
// are under way, tells each building to reconnect, and returns nil.
func (s *Service) Serve(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	routes := http.NewServeMux()
	routes.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	routes.HandleFunc("GET /metrics", func(w http.ResponseWriter, request *http.Request) {
		if s.isOperator(request) {
			s.metrics.handler().ServeHTTP(w, request)
		} else {
			s.refuseToken(w)
		}
	})
	var conversations sync.WaitGroup
	routes.HandleFunc("GET /", func(w http.ResponseWriter, request *http.Request) {
		holder := s.accounts.find(request)
		if holder == nil && !s.isOperator(request) {
			s.refuseToken(w)
			return
		}
		// Shutdown waits for a request up to its upgrade, and so for this Add.
		conversations.Add(1)
		defer conversations.Done()
		s.accept(ctx, w, request, holder)
	})
	server := &http.Server{
		Handler: routes, ReadTimeout: greetingTime, WriteTimeout: greetingTime, IdleTimeout: time.Minute,
		MaxHeaderBytes: 16 << 10,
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

// isOperator reports whether a request has the shared token, or the service asks for none.
func (s *Service) isOperator(request *http.Request) bool {
	if s.token == "" && s.accounts == nil {
		if request.Header.Get("Forwarded")+request.Header.Get("X-Forwarded-For")+request.Header.Get("X-Real-Ip") != "" {
			s.exposed.Do(func() {
				slog.Warn("a proxy has opened this cloud to others, and it asks for no token; give it --tokens or --token-file")
			})
		}
		return true
	}
	// Comparing hashes hides the token's length too.
	got, want := sha256.Sum256([]byte(request.Header.Get("Authorization"))), sha256.Sum256([]byte("Bearer "+s.token))
	return s.token != "" && subtle.ConstantTimeCompare(got[:], want[:]) == 1
}

func (s *Service) refuseToken(w http.ResponseWriter) {
	s.metrics.refusals.WithLabelValues(refusedToken).Inc()
	w.Header().Set("WWW-Authenticate", "Bearer")
	http.Error(w, "a bearer token is required", http.StatusUnauthorized)
}
