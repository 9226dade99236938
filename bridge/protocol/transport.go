package protocol

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/gorilla/websocket"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

// DefaultURL is where the bridge listens unless told otherwise.
const DefaultURL = "tcp://127.0.0.1:3157"

const writeTimeout = 10 * time.Second

var errTooLarge = errors.New("the message is too large")

// link carries whole messages over one connection.
type link interface {
	// read returns the next message, which is valid until the next read.
	read() ([]byte, error)
	write(message []byte) error
	socket() net.Conn
}

// lineLink carries a message a line.
type lineLink struct {
	conn  net.Conn
	lines *bufio.Scanner
}

func newLineLink(conn net.Conn) *lineLink {
	lines := bufio.NewScanner(conn)
	lines.Buffer(nil, maxMessageBytes+len("\r\n"))
	lines.Split(func(data []byte, _ bool) (int, []byte, error) {
		// Half a line before a dropped connection is no message: it will be sent again.
		return bufio.ScanLines(data, false)
	})
	return &lineLink{conn, lines}
}

func (l *lineLink) read() ([]byte, error) {
	for l.lines.Scan() {
		if len(l.lines.Bytes()) > maxMessageBytes {
			return nil, errTooLarge
		}
		if line := bytes.TrimSpace(l.lines.Bytes()); len(line) > 0 {
			return line, nil
		}
	}
	switch err := l.lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, errTooLarge
	case err != nil:
		return nil, err
	}
	return nil, io.EOF
}

func (l *lineLink) write(message []byte) error {
	_ = l.conn.SetWriteDeadline(time.Now().Add(writeTimeout)) // Write reports a closed connection.
	_, err := l.conn.Write(append(message, '\n'))
	return err
}

func (l *lineLink) socket() net.Conn { return l.conn }

// webLink carries a message a WebSocket message.
type webLink struct {
	conn    *websocket.Conn
	message bytes.Buffer
}

func (l *webLink) read() ([]byte, error) {
	_, reader, err := l.conn.NextReader()
	if err != nil {
		return nil, err
	}
	l.message.Reset()
	if _, err := l.message.ReadFrom(io.LimitReader(reader, maxMessageBytes+1)); err != nil {
		return nil, err
	}
	if l.message.Len() > maxMessageBytes {
		return nil, errTooLarge
	}
	return l.message.Bytes(), nil
}

func (l *webLink) write(message []byte) error {
	_ = l.conn.SetWriteDeadline(time.Now().Add(writeTimeout)) // It only stores the time.
	return l.conn.WriteMessage(websocket.TextMessage, message)
}

func (l *webLink) socket() net.Conn { return l.conn.NetConn() }

// parseURL accepts tcp://HOST:PORT, ws://HOST:PORT and HOST:PORT.
func parseURL(address string) (*url.URL, error) {
	text := strings.TrimSpace(address)
	if !strings.Contains(text, "://") {
		text = "tcp://" + text
	}
	parsed, err := url.Parse(text)
	if err == nil {
		_, err = strconv.ParseUint(parsed.Port(), 10, 16)
	}
	if err != nil || parsed.Scheme != "tcp" && parsed.Scheme != "ws" {
		return nil, fault.Inputf("%q is not a simulator socket's address; write it as %s or ws://127.0.0.1:3157", address, DefaultURL)
	}
	return parsed, nil
}

// isLoopback asks no name server, whose answer could change.
func isLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && address.IsLoopback()
}

func dial(ctx context.Context, address *url.URL) (link, error) {
	if address.Scheme == "tcp" {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", address.Host)
		if err != nil {
			return nil, err
		}
		return newLineLink(conn), nil
	}
	conn, response, err := new(websocket.Dialer).DialContext(ctx, address.String(), nil)
	if response != nil {
		response.Body.Close()
	}
	if err != nil {
		return nil, err
	}
	return &webLink{conn: conn}, nil
}
