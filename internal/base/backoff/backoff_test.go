package backoff

import (
	"slices"
	"testing"
	"time"
)

func TestTriesThinOutAsAnOutageGoesOn(t *testing.T) {
	start := time.Unix(1e9, 0)
	for slowsDown, inAMonth := range map[bool]int{false: 1446, true: 77} {
		b := Backoff{SlowsDown: slowsDown}
		var tries []int
		for minute := 0; minute < 30*24*60; minute += 5 {
			if now := start.Add(time.Duration(minute) * time.Minute); b.Allows(now) {
				tries = append(tries, minute)
				b.Fail(now)
			}
		}
		if want := []int{0, 5, 10, 15, 20, 25, 35, 50, 70, 95, 125, 155}; !slices.Equal(tries[:len(want)], want) || len(tries) != inAMonth {
			t.Errorf("it tried %d times, at the minutes %v", len(tries), tries[:len(want)])
		}
		if !b.Allows(start.Add(-time.Hour)) {
			t.Error("another simulation has to wait")
		}
	}
}
