package cloud

import "github.com/hvacbridge/hvacbridge/internal/base/socket"

// DefaultURL is where a [Service] listens unless told otherwise.
const DefaultURL = socket.DefaultCloudURL

// CheckURL returns an error unless a building may use the cloud at this address:
// wss:// anywhere, or ws:// on this machine.
func CheckURL(address string) error { return socket.CheckCloudURL(address) }
