//go:build !windows

package stage

import "time"

var epoch = time.Now()

func preciseClock() time.Duration { return time.Since(epoch) }
