// Package external is the socket by which an outside program becomes the controller,
// the trigger or both.
//
// The program connects and calls Start. Each reply is a question, and each further call its
// answer, one JSON object a line, until a reply tells the end. docs/external.md is the reference.
package external

import (
	"encoding/json"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/socket"
)

const (
	// Version is the protocol's version.
	Version = 1
	// DefaultURL is where the bridge listens unless told otherwise.
	DefaultURL = "tcp://127.0.0.1:3158"
	// TokenVariable names the environment variable that holds the token.
	TokenVariable = "HVACBRIDGE_EXTERNAL_TOKEN"
)

// Server lets in one program at a time, for one [Session].
type Server struct {
	listener net.Listener
	token    string
	// admitted holds the program that has called Start, until a session takes it.
	admitted chan *caller

	mutex sync.Mutex
	// strangers have connected and not called Start, the oldest first.
	strangers []net.Conn
	taken     bool
}

// caller is a program's connection, with its call of Start.
type caller struct {
	*socket.Lines
	start *call
}

// Listen opens tcp://HOST:PORT. Beyond loopback it needs a token.
func Listen(url, token string) (*Server, error) {
	address := strings.TrimPrefix(strings.TrimSpace(url), "tcp://")
	host, _, err := net.SplitHostPort(address)
	if err != nil || strings.Contains(address, "/") {
		return nil, fault.Inputf("%q is not an address for an external controller; write it as %s", url, DefaultURL)
	}
	if token == "" && !socket.IsLoopback(host) {
		return nil, fault.Inputf("%s is open to other machines; set %s on both sides, or listen on 127.0.0.1",
			url, TokenVariable)
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with --external, such as tcp://127.0.0.1:0. Its default port is also that of bridge cloud", err)
	}
	s := &Server{listener: listener, token: token, admitted: make(chan *caller, 1)}
	go socket.AcceptLines(listener, s.accept)
	return s, nil
}

// URL returns the address, with its real port.
func (s *Server) URL() string { return "tcp://" + s.listener.Addr().String() }

// Close stops listening, and hangs up on all that no session has taken.
func (s *Server) Close() error {
	err := s.listener.Close()
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for _, conn := range s.strangers {
		conn.Close()
	}
	s.taken = true
	select {
	case waiting := <-s.admitted:
		waiting.Close()
	default:
	}
	return err
}

func (s *Server) accept(l *socket.Lines) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.strangers = append(s.strangers, l.Conn)
	if len(s.strangers) > socket.MaxConnections {
		s.strangers[0].Close()
		s.strangers = s.strangers[1:]
	}
	go s.greet(l)
}

// greet hangs up at anything but a good Start, and so also on a web page's request.
func (s *Server) greet(l *socket.Lines) {
	start, problem := s.checkStart(l)
	s.mutex.Lock()
	s.strangers = slices.DeleteFunc(s.strangers, func(conn net.Conn) bool { return conn == l.Conn })
	if problem == nil && s.taken {
		problem = socket.Refuse(socket.Busy, "another program is attached")
	} else if problem == nil {
		s.taken = true
		s.admitted <- &caller{l, start}
	}
	s.mutex.Unlock()
	if problem != nil {
		_ = send(l, "error", problem) // It is being hung up on.
		l.Close()
	}
}

func (s *Server) checkStart(l *socket.Lines) (*call, *socket.Refusal) {
	line, err := l.Receive()
	if err != nil {
		return nil, socket.Refuse(socket.BadMessage, "%v", err)
	}
	start, problem := parseCall(line)
	switch {
	case problem != nil:
		return nil, problem
	case !socket.Admits(start.Token, s.token):
		return nil, socket.Refuse(socket.Unauthorized, "the token is missing or wrong; it is the bridge's %s", TokenVariable)
	case start.Call != callStart:
		return nil, socket.Refuse(socket.BadMessage, "the first call is %.40q, and must be %s", start.Call, callStart)
	case start.Version != Version:
		return nil, socket.Refuse(socket.Version, "the program speaks version %g, and this bridge version %d",
			start.Version, Version)
	}
	return start, nil
}

// vacate lets the next program in.
func (s *Server) vacate() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.taken = false
}

// send writes an object of one member.
func send(l *socket.Lines, member string, value any) error {
	message, err := json.Marshal(map[string]any{member: value})
	if err != nil {
		return err
	}
	return l.Send(message)
}
