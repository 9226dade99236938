package protocol

import (
	"bytes"
	"context"
	"io"
	"net"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/gorilla/websocket"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/socket"
)

// DefaultURL is where the bridge listens unless told otherwise.
const DefaultURL = "tcp://127.0.0.1:3157"

// link carries whole messages over one connection.
type link interface {
	// Receive returns the next message, which is valid until the next read.
	Receive() ([]byte, error)
	Send(message []byte) error
	NetConn() net.Conn
}

// webLink carries a message a WebSocket message.
type webLink struct {
	conn    *websocket.Conn
	message bytes.Buffer
}

func (l *webLink) Receive() ([]byte, error) {
	_, reader, err := l.conn.NextReader()
	if err != nil {
		return nil, err
	}
	l.message.Reset()
	if _, err := l.message.ReadFrom(io.LimitReader(reader, socket.MaxMessageBytes+1)); err != nil {
		return nil, err
	}
	if l.message.Len() > socket.MaxMessageBytes {
		return nil, socket.ErrTooLarge
	}
	return l.message.Bytes(), nil
}

func (l *webLink) Send(message []byte) error {
	_ = l.conn.SetWriteDeadline(time.Now().Add(socket.WriteTimeout)) // It only stores the time.
	return l.conn.WriteMessage(websocket.TextMessage, message)
}

func (l *webLink) NetConn() net.Conn { return l.conn.NetConn() }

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
		return nil, fault.Inputf("%q is not a simulator socket's address; write it as %s or ws://127.0.0.1:3157",
			address, DefaultURL)
	}
	return parsed, nil
}

func dial(ctx context.Context, address *url.URL) (link, error) {
	if address.Scheme == "tcp" {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", address.Host)
		if err != nil {
			return nil, err
		}
		return socket.NewLines(conn), nil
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
