package socket

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"net"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/eager"
)

// ErrTooLarge is the error of a message above MaxMessageBytes.
var ErrTooLarge = errors.New("a message is larger than 256 KiB")

// Lines carries a message a line.
type Lines struct {
	net.Conn
	scanner *bufio.Scanner
	// source is what the scanner reads.
	source struct{ io.Reader }
}

// NewLines takes over a connection.
func NewLines(conn net.Conn) *Lines {
	l := &Lines{Conn: conn}
	l.source.Reader, l.scanner = conn, bufio.NewScanner(&l.source)
	l.scanner.Buffer(nil, MaxMessageBytes+len("\r\n"))
	l.scanner.Split(func(data []byte, _ bool) (int, []byte, error) {
		// Half a line before a dropped connection is no message.
		return bufio.ScanLines(data, false)
	})
	return l
}

// StayAwake makes [Lines.Receive] eager. It is for a caller that sends and receives in turn, in one goroutine.
func (l *Lines) StayAwake() { l.source.Reader = eager.NewReader(l.Conn) }

// AcceptLines hands over each connection in turn, until the listener closes.
func AcceptLines(listener net.Listener, take func(*Lines)) {
	for {
		conn, err := listener.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			time.Sleep(100 * time.Millisecond) // Such as too many open files, which passes.
		default:
			take(NewLines(conn))
		}
	}
}

// Receive returns the next line that is not blank, which is valid until the next call.
func (l *Lines) Receive() ([]byte, error) {
	for l.scanner.Scan() {
		if len(l.scanner.Bytes()) > MaxMessageBytes {
			return nil, ErrTooLarge
		}
		line := bytes.TrimPrefix(l.scanner.Bytes(), []byte("\ufeff")) // .NET starts a stream with one.
		line = bytes.TrimSpace(line)
		if len(line) > 0 {
			return line, nil
		}
	}
	if errors.Is(l.scanner.Err(), bufio.ErrTooLong) {
		return nil, ErrTooLarge
	}
	return nil, cmp.Or(l.scanner.Err(), io.EOF)
}

// Send writes a line.
func (l *Lines) Send(message []byte) error {
	_ = l.SetWriteDeadline(time.Now().Add(WriteTimeout)) // Write reports a closed connection.
	_, err := l.Write(append(message, '\n'))
	return err
}

// NetConn returns the connection.
func (l *Lines) NetConn() net.Conn { return l.Conn }
