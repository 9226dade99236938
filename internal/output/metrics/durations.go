package metrics

import (
	"maps"
	"math"
	"slices"
	"time"
)

// durations counts times in buckets 0.5% wide, so that a median takes no more
// memory for a year than for a day.
type durations map[int]int

const bucketsPerE = 200

func (d durations) add(duration time.Duration) {
	d[int(math.Round(bucketsPerE*math.Log(float64(max(duration, 1)))))]++
}

func (d durations) medianMS() float64 {
	remaining := 0
	for _, count := range d {
		remaining += count
	}
	for _, bucket := range slices.Sorted(maps.Keys(d)) {
		remaining -= 2 * d[bucket]
		if remaining <= 0 {
			return math.Round(math.Exp(float64(bucket)/bucketsPerE)) / float64(time.Millisecond)
		}
	}
	return 0
}
