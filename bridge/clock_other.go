//go:build !windows

package bridge

import "time"

var epoch = time.Now()

func preciseClock() time.Duration { return time.Since(epoch) }
