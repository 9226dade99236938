package protocol

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gorilla/websocket"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/socket"
)

// listener turns connections into one stream of well-formed, authorised requests.
// It knows nothing of simulations.
type listener struct {
	net.Listener
	url      string
	token    string
	log      *slog.Logger
	requests chan exchange
	// closing ends every wait; readers counts the goroutines that may still owe a reply.
	closing chan struct{}
	readers sync.WaitGroup

	mutex    sync.Mutex
	accepted int
	peers    []*peer // oldest first
	// kept is never evicted: it is the running simulation's.
	kept *peer
}

// peer is one connection.
type peer struct {
	net.Conn
	listener *listener
	serial   int
	replies  chan reply
	gone     chan struct{}
	once     sync.Once
}

// exchange is a request that awaits its reply.
type exchange struct {
	*request
	peer *peer
}

// answer never blocks, because a peer has one request under way at most.
func (e exchange) answer(r reply) { e.peer.replies <- r }

func listen(address, token string, logger *slog.Logger) (*listener, error) {
	parsed, err := parseURL(address)
	if err != nil {
		return nil, err
	}
	if token == "" && !socket.IsLoopback(parsed.Hostname()) {
		return nil, fault.Inputf("%s is open to other machines, so it needs a token: set %s on both sides, or listen on 127.0.0.1",
			address, TokenVariable)
	}
	opened, err := net.Listen("tcp", parsed.Host)
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s (if another bridge is running, stop it or choose another port): %w",
			address, err)
	}
	l := &listener{
		Listener: opened, url: parsed.Scheme + "://" + opened.Addr().String(), token: token, log: logger,
		requests: make(chan exchange), closing: make(chan struct{}),
	}
	if parsed.Scheme == "ws" {
		go l.serveWebSocket()
	} else {
		go socket.AcceptLines(l, func(lines *socket.Lines) { go l.converse(lines) })
	}
	return l, nil
}

// keepAlive tells a vanished machine from a paused simulator within a minute.
var keepAlive = net.KeepAliveConfig{Enable: true, Idle: 15 * time.Second, Interval: 5 * time.Second, Count: 9}

// Accept makes room for a new connection by closing the oldest stray. Refusing the
// new one would let strays lock out a simulator that is reconnecting.
func (l *listener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	if tcp, ok := conn.(*net.TCPConn); ok {
		_ = tcp.SetKeepAliveConfig(keepAlive) // Where this fails, the system's slower probes apply.
	}
	p := &peer{Conn: conn, listener: l, replies: make(chan reply, 1), gone: make(chan struct{})}
	var evicted *peer
	l.mutex.Lock()
	if len(l.peers) >= socket.MaxConnections {
		evicted = l.peers[slices.IndexFunc(l.peers, func(other *peer) bool { return other != l.kept })]
	}
	l.accepted++
	p.serial, l.peers = l.accepted, append(l.peers, p)
	l.mutex.Unlock()
	if evicted != nil {
		evicted.Close()
	}
	return p, nil
}

func (l *listener) keep(p *peer) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.kept = p
}

func (p *peer) Close() error {
	p.once.Do(func() {
		p.listener.mutex.Lock()
		defer p.listener.mutex.Unlock()
		p.listener.peers = slices.DeleteFunc(p.listener.peers, func(other *peer) bool { return other == p })
		close(p.gone)
	})
	return p.Conn.Close()
}

func (l *listener) serveWebSocket() {
	upgrader := websocket.Upgrader{CheckOrigin: l.allowsOrigin}
	server := http.Server{
		ReadHeaderTimeout: 10 * time.Second, MaxHeaderBytes: 16 << 10, ErrorLog: log.New(io.Discard, "", 0),
		Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if conn, err := upgrader.Upgrade(w, r, nil); err == nil {
				l.converse(&webLink{conn: conn})
			}
		}),
	}
	_ = server.Serve(l) // It ends when the listener closes.
}

// allowsOrigin keeps web pages out. Some client libraries name the server itself as
// their origin. Without a token that name must be a loopback one, since a page can
// make its own name resolve to this machine.
func (l *listener) allowsOrigin(r *http.Request) bool {
	origin := r.Header.Get("Origin")
	if origin == "" {
		return true
	}
	parsed, err := url.Parse(origin)
	return err == nil && strings.EqualFold(parsed.Host, r.Host) && (l.token != "" || socket.IsLoopback(parsed.Hostname()))
}

// converse answers one connection's requests. It hangs up after one that is not of
// this protocol, so that a web page cannot smuggle requests in behind HTTP headers.
func (l *listener) converse(connection link) {
	p := connection.NetConn().(*peer)
	defer p.Close()
	if !l.enter() {
		return
	}
	defer l.readers.Done()
	for {
		text, err := connection.Receive()
		if err != nil && !errors.Is(err, socket.ErrTooLarge) {
			return
		}
		r, problem := l.admit(text, err)
		response := reply{Error: problem}
		if problem != nil {
			l.log.Warn("refused a request: " + problem.Message)
		} else {
			response = l.forward(exchange{r, p})
		}
		if response.Error == nil && response.Outputs == nil {
			return
		}
		text, err = json.Marshal(response)
		if err != nil || connection.Send(text) != nil || problem != nil {
			return
		}
	}
}

// enter counts a reader in, unless the listener is closing.
func (l *listener) enter() bool {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	select {
	case <-l.closing:
		return false
	default:
		l.readers.Add(1)
		return true
	}
}

func (l *listener) admit(text []byte, readErr error) (*request, *socket.Refusal) {
	if readErr != nil {
		return nil, socket.Refuse(socket.BadMessage, "a message may have up to %d bytes", socket.MaxMessageBytes)
	}
	r, problem := parseRequest(text)
	if problem == nil && !socket.Admits(r.Token, l.token) {

		return nil, socket.Refuse(socket.Unauthorized, "the token is missing or wrong; set %s to the same text on both sides",
			TokenVariable)
	}
	return r, problem
}

// forward hands a request to the server and waits for its reply, which is empty if
// the connection was closed meanwhile.
func (l *listener) forward(e exchange) reply {
	select {
	case l.requests <- e:
	case <-l.closing:
		return reply{Error: socket.Refuse(codeStopped, "the bridge is shutting down")}
	case <-e.peer.gone:
		return reply{}
	}
	select {
	case response := <-e.peer.replies:
		return response
	case <-e.peer.gone:
		return reply{}
	}
}

// shut stops listening, lets replies that are under way go out, and hangs up.
func (l *listener) shut() error {
	err := l.Close()
	l.mutex.Lock()
	close(l.closing)
	peers := slices.Clone(l.peers)
	l.mutex.Unlock()
	for _, p := range peers {
		_ = p.SetReadDeadline(time.Now()) // It wakes a reader; a closed peer has none.
		_ = p.SetWriteDeadline(time.Now().Add(time.Second))
	}
	l.readers.Wait()
	for _, p := range peers {
		p.Close()
	}
	return err
}
