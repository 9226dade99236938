package cloud

import (
	"bufio"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
)

func setProxy(t *testing.T, address string) {
	t.Setenv("HTTPS_PROXY", address)
	for _, name := range []string{"https_proxy", "NO_PROXY", "no_proxy"} {
		t.Setenv(name, map[string]string{"https_proxy": address}[name])
	}
}

// startProxy makes a mock the building's proxy. It answers with a status line, and after 200 leads
// to upstream whatever was asked for. It reports each request.
func startProxy(t *testing.T, scheme, status, upstream string) <-chan *http.Request {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	certificate, roots := testCertificate()
	if scheme == "https" {
		listener = tls.NewListener(listener, &tls.Config{Certificates: []tls.Certificate{*certificate}})
	}
	address := &url.URL{Scheme: scheme, Host: listener.Addr().String(), User: url.UserPassword("me", "hunter2")}
	setProxy(t, address.String())
	proxyRoots = roots
	t.Cleanup(func() {
		proxyRoots = nil
		listener.Close()
	})
	requests := make(chan *http.Request, 100)
	serve := func(client net.Conn) {
		defer client.Close()
		request, err := http.ReadRequest(bufio.NewReader(client))
		if err != nil {
			return
		}
		requests <- request
		_, _ = io.WriteString(client, status+"\r\n\r\n")
		if !strings.Contains(status, "200") {
			return
		}
		if server, err := net.Dial("tcp", upstream); err == nil {
			defer server.Close()
			go func() { _, _ = io.Copy(client, server) }()
			_, _ = io.Copy(server, client)
		}
	}
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			go serve(client)
		}
	}()
	return requests
}

// The name is the test certificate's. Only the mock is told of it, and nothing looks it up.
const beyondTheProxy = "wss://example.com:3158"

func TestACloudIsReachedThroughAProxy(t *testing.T) {
	const token = "a token for the test"
	certificate, roots := testCertificate()
	service := startService(t, ServiceConfig{URL: "wss://127.0.0.1:0", Token: token, Certificate: certificate})
	for _, scheme := range []string{"http", "https"} {
		requests := startProxy(t, scheme, "HTTP/1.1 200", strings.TrimPrefix(service.URL(), "wss://"))
		mustStep(t, remoteController(t, Remote{URL: beyondTheProxy, Token: token, RootCAs: roots}, nil))
		if seen := <-requests; seen.Host != "example.com:3158" ||
			seen.Header.Get("Proxy-Authorization") != "Basic bWU6aHVudGVyMg==" || seen.Header.Get("Authorization") != "" {
			t.Errorf("%s: the proxy saw %+v", scheme, seen)
		}
	}
}

func TestAProxyThatSaysNoGivesAnError(t *testing.T) {
	for status, want := range map[string]error{
		"HTTP/1.1 503": ErrUnreachable, "nonsense": ErrUnreachable, "HTTP/1.1 407": ErrRefused,
		"HTTP/1.1 403 Forbidden": ErrRefused,
	} {
		startProxy(t, "http", status, "")
		remote := Remote{URL: beyondTheProxy}
		_, err := remote.dial(t.Context(), 0)
		wantError(t, err, "the proxy 127.0.0.1")
		if errors.Is(err, ErrRefused) != errors.Is(want, ErrRefused) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: got %v", status, err)
		}
	}
	startProxy(t, "https", "HTTP/1.1 200", "")
	proxyRoots = nil
	_, err := New(t.Context(), newActor(t, controller.PerZone, 1), Config{
		Circuit: Expanded, Remote: &Remote{URL: beyondTheProxy},
	})
	wantError(t, err, "trusts the proxy's certificate")
}

func TestATokenInClearNeverGoesThroughAProxy(t *testing.T) {
	requests := startProxy(t, "http", "HTTP/1.1 403", "")
	address := strings.Replace(startService(t, ServiceConfig{}).URL(), "127.0.0.1", "Localhost", 1)
	mustStep(t, remoteController(t, Remote{URL: address, Token: "secret"}, nil))
	if len(requests) > 0 {
		t.Error("the proxy was asked")
	}
}

func TestAMalformedProxyIsRefusedAndNotBypassed(t *testing.T) {
	for _, address := range []string{
		"http://[::1", "http://me:hunter2%@127.0.0.1:1",
		"ftp://127.0.0.1:1", "http://", "127.0.0.1:99999", "http:/127.0.0.1:1",
	} {
		setProxy(t, address)
		if proxy, err := proxyFor(beyondTheProxy); !errors.Is(err, ErrRefused) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: got %v, %v", address, proxy, err)
		}
		t.Setenv("NO_PROXY", "example.com")
		if proxy, err := proxyFor(beyondTheProxy); proxy != nil || err != nil {
			t.Errorf("%s, exempt: got %v, %v", address, proxy, err)
		}
	}
}

// startSOCKS makes a mock the building's proxy. It leads to upstream, or with none asks for a password in vain.
func startSOCKS(t *testing.T, scheme, upstream string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	t.Cleanup(func() { listener.Close() })
	setProxy(t, scheme+"://"+listener.Addr().String())
	go func() {
		client, err := listener.Accept()
		if err != nil {
			return
		}
		defer client.Close()
		_, _ = io.ReadFull(client, make([]byte, 3))
		if upstream == "" {
			_, _ = client.Write([]byte{5, 0xff})
			return
		}
		_, _ = client.Write([]byte{5, 0})
		_, _ = io.ReadFull(client, make([]byte, 5+len("example.com")+2))
		_, _ = client.Write([]byte{5, 0, 0, 1, 0, 0, 0, 0, 0, 0})
		if server, err := net.Dial("tcp", upstream); err == nil {
			defer server.Close()
			go func() { _, _ = io.Copy(client, server) }()
			_, _ = io.Copy(server, client)
		}
	}()
}

func TestACloudIsReachedThroughSOCKS(t *testing.T) {
	certificate, roots := testCertificate()
	service := startService(t, ServiceConfig{URL: "wss://127.0.0.1:0", Certificate: certificate})
	remote := Remote{URL: beyondTheProxy, RootCAs: roots, Deadline: 5 * time.Second}
	for _, scheme := range []string{"socks5", "socks5h"} {
		startSOCKS(t, scheme, strings.TrimPrefix(service.URL(), "wss://"))
		mustStep(t, remoteController(t, remote, nil))
	}
	startSOCKS(t, "socks5", "")
	if _, err := remote.dial(t.Context(), 0); !errors.Is(err, ErrRefused) {
		t.Errorf("a proxy that wants a password gave %v", err)
	}
}
