// Package external is the socket by which an outside program becomes the controller,
// the trigger or both.
//
// The program connects and calls Start. Each reply is a question, and each further call its
// answer, one JSON object a line, until a reply tells the end. docs/external.md is the reference.
package external

import (
	"bufio"
	"bytes"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

const (
	// Version is the protocol's version.
	Version = 1
	// DefaultURL is where the bridge listens unless told otherwise.
	DefaultURL = "tcp://127.0.0.1:3158"
	// TokenVariable names the environment variable that holds the token.
	TokenVariable = "HVACBRIDGE_EXTERNAL_TOKEN"
)

// Limits that keep a stray or broken program from exhausting the bridge.
const (
	maxMessageBytes = 256 << 10
	maxStrangers    = 16
	writeTimeout    = time.Minute
)

// Server lets in one program at a time, for one [Session].
type Server struct {
	listener net.Listener
	token    string
	// admitted holds the program that has called Start, until a session takes it.
	admitted chan *link

	mutex sync.Mutex
	// strangers have connected and not called Start, the oldest first.
	strangers []net.Conn
	taken     bool
}

// Listen opens tcp://HOST:PORT. Beyond loopback it needs a token.
func Listen(url, token string) (*Server, error) {
	address := strings.TrimPrefix(strings.TrimSpace(url), "tcp://")
	host, _, err := net.SplitHostPort(address)
	if err != nil || strings.Contains(address, "/") {
		return nil, fault.Inputf("%q is not an address for an external controller; write it as %s", url, DefaultURL)
	}
	if ip, _ := netip.ParseAddr(host); token == "" && !ip.IsLoopback() && !strings.EqualFold(host, "localhost") {
		return nil, fault.Inputf("%s is open to other machines; set %s on both sides, or listen on 127.0.0.1", url, TokenVariable)
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with --external, such as tcp://127.0.0.1:0. Its default port is also that of bridge cloud", err)
	}
	s := &Server{listener: listener, token: token, admitted: make(chan *link, 1)}
	go s.accept()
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

func (s *Server) accept() {
	for {
		conn, err := s.listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			time.Sleep(100 * time.Millisecond) // Such as too many open files, which passes.
			continue
		}
		s.mutex.Lock()
		if s.strangers = append(s.strangers, conn); len(s.strangers) > maxStrangers {
			s.strangers[0].Close()
			s.strangers = s.strangers[1:]
		}
		s.mutex.Unlock()
		go s.greet(newLink(conn))
	}
}

// greet hangs up at anything but a good Start, and so also on a web page's request.
func (s *Server) greet(l *link) {
	problem := s.checkStart(l)
	s.mutex.Lock()
	s.strangers = slices.DeleteFunc(s.strangers, func(conn net.Conn) bool { return conn == l.Conn })
	if problem == nil && s.taken {
		problem = refuse(codeBusy, "another program is attached")
	} else if problem == nil {
		s.taken = true
		s.admitted <- l
	}
	s.mutex.Unlock()
	if problem != nil {
		_ = l.send("error", problem) // It is being hung up on.
		l.Close()
	}
}

func (s *Server) checkStart(l *link) *refusal {
	line, err := l.read()
	if err != nil {
		return refuse(codeBadMessage, "%v", err)
	}
	start, problem := parseCall(line)
	switch {
	case problem != nil:
		return problem
	case subtle.ConstantTimeCompare([]byte(start.Token), []byte(s.token)) == 0 && s.token != "":
		return refuse(codeUnauthorized, "the token is missing or wrong; it is the bridge's %s", TokenVariable)
	case start.Call != callStart:
		return refuse(codeBadMessage, "the first call is %.40q, and must be %s", start.Call, callStart)
	case start.Version != Version:
		return refuse(codeVersion, "the program speaks version %g, and this bridge version %d", start.Version, Version)
	}
	return nil
}

// vacate lets the next program in.
func (s *Server) vacate() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.taken = false
}

// link carries a message a line.
type link struct {
	net.Conn
	lines *bufio.Scanner
}

func newLink(conn net.Conn) *link {
	l := &link{conn, bufio.NewScanner(conn)}
	l.lines.Buffer(nil, maxMessageBytes)
	return l
}

var errTooLarge = errors.New("a message is larger than 256 KiB")

// read returns the next line that is not blank, which is valid until the next read.
func (l *link) read() ([]byte, error) {
	for l.lines.Scan() {
		if line := bytes.TrimSpace(l.lines.Bytes()); len(line) > 0 {
			return line, nil
		}
	}
	if errors.Is(l.lines.Err(), bufio.ErrTooLong) {
		return nil, errTooLarge
	}
	return nil, io.EOF
}

func (l *link) write(message []byte) error {
	_ = l.SetWriteDeadline(time.Now().Add(writeTimeout)) // Write reports a closed connection.
	_, err := l.Write(append(message, '\n'))
	return err
}

// send writes an object of one member.
func (l *link) send(member string, value any) error {
	message, err := json.Marshal(map[string]any{member: value})
	if err != nil {
		return err
	}
	return l.write(message)
}
