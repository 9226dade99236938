// Package cloudurl checks a cloud's address, for the scenario and the cloud alike.
package cloudurl

import (
	"fmt"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
)

// Default is where a cloud listens unless told otherwise.
const Default = "ws://127.0.0.1:3158"

// Check returns an error unless a building may use the cloud at this address:
// wss:// anywhere, or ws:// on this machine.
func Check(address string) error {
	parsed, err := Parse(address)
	if err == nil && parsed.Scheme == "ws" && !IsLoopback(parsed.Hostname()) {
		return fmt.Errorf("%s is beyond this machine, where a cloud needs TLS; write wss://", address)
	}
	return err
}

// Parse reads a ws:// or wss:// address.
func Parse(address string) (*url.URL, error) {
	parsed, err := url.Parse(address)
	// Such an address is not repeated, since it may hold a secret.
	if strings.ContainsAny(address, "@?") {
		return nil, fmt.Errorf("a cloud's URL takes no user, password or query; give the token separately")
	}
	if err != nil || parsed.Scheme != "ws" && parsed.Scheme != "wss" || parsed.Host == "" {
		return nil, fmt.Errorf("%q is not a URL such as %s or wss://HOST:PORT", address, Default)
	}
	if _, err := strconv.ParseUint(parsed.Port(), 10, 16); err != nil && parsed.Port() != "" {
		return nil, fmt.Errorf("%s has a port above 65535", address)
	}
	return parsed, nil
}

// IsLoopback trusts no name but localhost, so it needs no look-up.
func IsLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && address.IsLoopback()
}
