package cloud

import (
	"fmt"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
)

// DefaultURL is where a [Service] listens unless told otherwise.
const DefaultURL = "ws://127.0.0.1:3158"

// CheckURL returns an error unless a building may use the cloud at this address:
// wss:// anywhere, or ws:// on this machine.
func CheckURL(address string) error {
	parsed, err := parseURL(address)
	if err == nil && parsed.Scheme == "ws" && !isLoopback(parsed.Hostname()) {
		return fmt.Errorf("%s is beyond this machine, where a cloud needs TLS; write wss://", address)
	}
	return err
}

func parseURL(address string) (*url.URL, error) {
	parsed, err := url.Parse(address)
	// Such an address is not repeated, since it may hold a secret.
	if strings.ContainsAny(address, "@?") {
		return nil, fmt.Errorf("a cloud's URL takes no user, password or query; give the token separately")
	}
	if err != nil || parsed.Scheme != "ws" && parsed.Scheme != "wss" || parsed.Host == "" {
		return nil, fmt.Errorf("%q is not a URL such as %s or wss://HOST:PORT", address, DefaultURL)
	}
	if _, err := strconv.ParseUint(parsed.Port(), 10, 16); err != nil && parsed.Port() != "" {
		return nil, fmt.Errorf("%s has a port above 65535", address)
	}
	return parsed, nil
}

// isLoopback trusts no name but localhost, so it needs no look-up.
func isLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && address.IsLoopback()
}
