package cloud

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/gorilla/websocket"
)

// Remote says how to reach a [Service].
type Remote struct {
	// URL passes [CheckURL].
	URL string
	// Token is the service's bearer token, if it has one.
	Token string
	// RootCAs, if not nil, replaces the system's certificate authorities.
	RootCAs *x509.CertPool
	// Deadline is how long to reconnect and resend before a request fails. Zero means 30 s.
	Deadline time.Duration
}

// transport carries one frame to a session and brings its answer back. It does not keep the frame.
type transport interface {
	exchange(ctx context.Context, sent []byte) ([]byte, error)
	close()
}

// embedded is a cloud in this process.
type embedded struct{ session }

func (e *embedded) exchange(ctx context.Context, sent []byte) ([]byte, error) {
	answer, _ := e.answer(sent) // A refusal travels as a frame, as it does from a remote cloud.
	return answer, ctx.Err()
}

func (*embedded) close() {}

type webSocket struct{ connection *websocket.Conn }

func (r Remote) dial(ctx context.Context, largestAnswer int) (transport, error) {
	dialer := websocket.Dialer{TLSClientConfig: &tls.Config{RootCAs: r.RootCAs, MinVersion: tls.VersionTLS12}}
	proxy, err := proxyFor(r.URL)
	if err != nil {
		return nil, err
	}
	if proxy != nil && proxy.Scheme == "socks5" {
		dialer.Proxy, proxy = http.ProxyURL(proxy), nil // SOCKS is the library's.
	}
	// The dialer heeds only a context's deadline once it has connected, and not Ctrl-C.
	release := func() bool { return false }
	defer func() { release() }()
	dialer.NetDialContext = func(dialing context.Context, network, address string) (net.Conn, error) {
		first := address
		if proxy != nil {
			first = proxy.Host
		}
		connection, err := new(net.Dialer).DialContext(dialing, network, first)
		if err != nil {
			return nil, err
		}
		release = context.AfterFunc(ctx, func() { connection.Close() })
		if proxy == nil {
			return connection, nil
		}
		through, err := tunnel(dialing, connection, proxy, address)
		if err != nil {
			connection.Close()
		}
		return through, err
	}
	header := http.Header{}
	if r.Token != "" {
		header.Set("Authorization", "Bearer "+r.Token)
	}
	connection, response, err := dialer.DialContext(ctx, r.URL, header)
	if response != nil {
		defer response.Body.Close()
	}
	if err != nil {
		return nil, cmp.Or(context.Cause(ctx), explainDial(err, response))
	}
	connection.SetReadLimit(int64(max(largestAnswer, maxTextBytes)))
	return webSocket{connection}, nil
}

// explainDial tells a wrong setting from a failure that may pass.
func explainDial(err error, response *http.Response) error {
	if _, untrusted := errors.AsType[*tls.CertificateVerificationError](err); untrusted {
		return fmt.Errorf("%w to prove its identity: %w; for a private certificate, set cloud.ca_file", ErrRefused, err)
	}
	if _, plain := errors.AsType[tls.RecordHeaderError](err); plain {
		return fmt.Errorf("%w TLS; if it has no certificate, write ws://", ErrRefused)
	}
	// The library's errors for a SOCKS proxy have no types.
	for _, lasting := range []string{
		"requires authentication", "rejected username/password", "has unexpected version", "connection forbidden",
	} {
		if text := err.Error(); strings.Contains(text, "SOCKS5 proxy") && strings.Contains(text, lasting) {
			return fmt.Errorf("%w to be reached: %w; check HTTPS_PROXY", ErrRefused, err)
		}
	}
	if response == nil {
		return err
	}
	body, _ := io.ReadAll(response.Body) // the dialer has read at most 1 KB
	reason := response.Status
	if !strings.Contains(response.Header.Get("Content-Type"), "html") {
		reason = strings.TrimSpace(reason + ": " + string(body))
	}
	switch status := response.StatusCode; {
	case mayPass(status):
		return errors.New(excerpt(reason))
	case status == http.StatusUnauthorized:
		return fmt.Errorf("%w the token; set HVACBRIDGE_CLOUD_TOKEN or cloud.token_file to one that it knows and has not revoked",
			ErrRefused)
	}
	return fmt.Errorf("%w the WebSocket: %s", ErrRefused, excerpt(reason))
}

func (s webSocket) exchange(ctx context.Context, sent []byte) ([]byte, error) {
	stop := context.AfterFunc(ctx, func() { s.connection.Close() })
	defer stop()
	if err := s.connection.WriteMessage(websocket.BinaryMessage, sent); err != nil {
		return nil, cmp.Or(context.Cause(ctx), err)
	}
	_, answer, err := s.connection.ReadMessage()
	if err != nil {
		// A close frame's text comes from the other side.
		return nil, cmp.Or(context.Cause(ctx), errors.New(excerpt(err.Error())))
	}
	return answer, nil
}

func (s webSocket) close() { hangUp(s.connection, websocket.CloseNormalClosure, "") }

// hangUp says goodbye if the other side still listens.
func hangUp(connection *websocket.Conn, code int, reason string) {
	_ = connection.WriteControl(websocket.CloseMessage, websocket.FormatCloseMessage(code, reason),
		time.Now().Add(100*time.Millisecond))
	connection.Close()
}
