package socket

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

// DefaultCloudURL is where a cloud listens unless told otherwise.
const DefaultCloudURL = "ws://127.0.0.1:3158"

// CheckCloudURL returns an error unless a building may use the cloud at this address:
// wss:// anywhere, or ws:// on this machine.
func CheckCloudURL(address string) error {
	parsed, err := ParseCloudURL(address)
	if err == nil && parsed.Scheme == "ws" && !IsLoopback(parsed.Hostname()) {
		return fmt.Errorf("%s is beyond this machine, where a cloud needs TLS; write wss://", address)
	}
	return err
}

// ParseCloudURL reads a ws:// or wss:// address.
func ParseCloudURL(address string) (*url.URL, error) {
	parsed, err := url.Parse(address)
	// Such an address is not repeated, since it may hold a secret.
	if strings.ContainsAny(address, "@?") {
		return nil, fmt.Errorf("a cloud's URL takes no user, password or query; give the token separately")
	}
	if err != nil || parsed.Scheme != "ws" && parsed.Scheme != "wss" || parsed.Host == "" {
		return nil, fmt.Errorf("%q is not a URL such as %s or wss://HOST:PORT", address, DefaultCloudURL)
	}
	if _, err := strconv.ParseUint(parsed.Port(), 10, 16); err != nil && parsed.Port() != "" {
		return nil, fmt.Errorf("%s has a port above 65535", address)
	}
	return parsed, nil
}

// CloudZones bounds the work that one building can ask of a cloud.
const CloudZones = 10000

// CheckCloudZones refuses an encrypted scenario with more zones than a cloud serves.
func CheckCloudZones(zones int) error {
	if zones > CloudZones {
		return fault.Inputf(`the scenario has %d zones, and the cloud serves at most %d; split the building, or set crypto.circuit = "none"`,
			zones, CloudZones)
	}
	return nil
}
