// Package socket holds what the sockets of the simulator, the external controller and the cloud
// share: addresses, tokens, limits, and messages of JSON.
package socket

import (
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"net/netip"
	"strings"
	"time"
)

// Limits that keep a stray or broken program from exhausting the bridge.
const (
	MaxMessageBytes = 256 << 10
	MaxConnections  = 16
	WriteTimeout    = time.Minute
)

// IsLoopback trusts no name but localhost, so it needs no look-up.
func IsLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && address.IsLoopback()
}

// Admits reports whether a token is the wanted one, if one is wanted. Its time tells nothing of that.
func Admits(given, wanted string) bool {
	a, b := sha256.Sum256([]byte(given)), sha256.Sum256([]byte(wanted))
	return wanted == "" || subtle.ConstantTimeCompare(a[:], b[:]) == 1
}

// Refusal is the error of a reply.
type Refusal struct {
	Code    string `json:"code"`
	Message string `json:"message"`
}

func (r *Refusal) Error() string { return r.Message }

// The codes of refusals that both protocols have.
const (
	BadMessage   = "bad_message"
	Unauthorized = "unauthorized"
	Version      = "version"
	Mismatch     = "mismatch"
	Busy         = "busy"
)

// Refuse formats a refusal.
func Refuse(code, format string, args ...any) *Refusal {
	return &Refusal{code, fmt.Sprintf(format, args...)}
}
