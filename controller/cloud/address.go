package cloud

import "github.com/hvacbridge/hvacbridge/internal/part/cloudurl"

// DefaultURL is where a [Service] listens unless told otherwise.
const DefaultURL = cloudurl.Default

// CheckURL returns an error unless a building may use the cloud at this address:
// wss:// anywhere, or ws:// on this machine.
func CheckURL(address string) error { return cloudurl.Check(address) }
