package cloud

import (
	"bufio"
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/socket"
	"golang.org/x/net/http/httpproxy"
)

// Tests replace this, since the system's authorities are read only once.
var proxyRoots *x509.CertPool

// proxyFor returns the proxy on the way to a cloud, or nil. Only TLS goes through one,
// since a proxy would read the token of ws://.
func proxyFor(address string) (*url.URL, error) {
	target, err := socket.ParseCloudURL(address)
	if err != nil || target.Scheme != "wss" || socket.IsLoopback(target.Hostname()) {
		return nil, err
	}
	// The library goes direct where it cannot read the address, so it is asked only about NO_PROXY.
	environment := httpproxy.FromEnvironment()
	exempting := httpproxy.Config{HTTPSProxy: "http://proxy", NoProxy: environment.NoProxy}
	proxy, err := exempting.ProxyFunc()(&url.URL{Scheme: "https", Host: target.Host})
	if proxy == nil || environment.HTTPSProxy == "" {
		return nil, err
	}
	return parseProxy(strings.TrimSpace(environment.HTTPSProxy))
}

// parseProxy never repeats the address, which may hold a password.
func parseProxy(address string) (*url.URL, error) {
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	proxy, err := url.Parse(address)
	if err == nil && proxy.Port() != "" {
		_, err = strconv.ParseUint(proxy.Port(), 10, 16)
	}
	if err != nil || proxy.Hostname() == "" || strings.HasSuffix(proxy.Host, ":") ||
		defaultProxyPorts[proxy.Scheme] == "" {
		return nil, fmt.Errorf("%w to be reached: HTTPS_PROXY is not a URL such as http://HOST:PORT, with http, https, socks5 or socks5h",
			ErrRefused)
	}
	if proxy.Scheme == "socks5h" {
		proxy.Scheme = "socks5" // Either way the proxy looks up the cloud's name.
	}
	proxy.Host = net.JoinHostPort(proxy.Hostname(), cmp.Or(proxy.Port(), defaultProxyPorts[proxy.Scheme]))
	return proxy, nil
}

var defaultProxyPorts = map[string]string{"http": "80", "https": "443", "socks5": "1080", "socks5h": "1080"}

// tunnel asks the proxy at the other end of a connection for a way to target. The WebSocket
// library's own version knows no HTTPS proxy, and panics at a status without a reason.
func tunnel(ctx context.Context, connection net.Conn, proxy *url.URL, target string) (net.Conn, error) {
	if proxy.Scheme == "https" {
		secured := tls.Client(connection, &tls.Config{
			ServerName: proxy.Hostname(), RootCAs: proxyRoots, MinVersion: tls.VersionTLS12,
		})
		err := secured.HandshakeContext(ctx)
		_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
		if _, plain := errors.AsType[tls.RecordHeaderError](err); untrusted || plain {
			return nil, fmt.Errorf("%w to be reached: TLS with the proxy %s failed: %s; check HTTPS_PROXY, and that this machine trusts the proxy's certificate",
				ErrRefused, proxy.Host, err.Error())
		} else if err != nil {
			return nil, err
		}
		connection = secured
	}
	request := &http.Request{
		Method: http.MethodConnect, URL: &url.URL{Opaque: target}, Host: target, Header: http.Header{},
	}
	if proxy.User != nil {
		password, _ := proxy.User.Password()
		request.Header.Set("Proxy-Authorization",
			"Basic "+base64.StdEncoding.EncodeToString([]byte(proxy.User.Username()+":"+password)))
	}
	if err := request.Write(connection); err != nil {
		return nil, err
	}
	// The cloud says nothing until it is spoken to, so the buffer takes none of its bytes.
	const longestAnswer = 64 << 10
	answer := bufio.NewReader(io.LimitReader(connection, longestAnswer))
	response, err := http.ReadResponse(answer, request) //nolint:bodyclose // Its body is the tunnel.
	switch {
	case err != nil:
		return nil, fmt.Errorf("the proxy %s gave no HTTP answer: %s", proxy.Host, excerpt(err.Error()))
	case response.StatusCode/100 == 2:
		return connection, nil
	case mayPass(response.StatusCode):
		return nil, fmt.Errorf("the proxy %s answered %s", proxy.Host, excerpt(response.Status))
	}
	return nil, fmt.Errorf("%w to be reached: the proxy %s answered %s; check HTTPS_PROXY",
		ErrRefused, proxy.Host, excerpt(response.Status))
}

// mayPass tells an HTTP status of overload or outage from one of a wrong setting.
func mayPass(status int) bool {
	return status >= 500 || status == http.StatusTooManyRequests || status == http.StatusRequestTimeout
}
