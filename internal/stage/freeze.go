package stage

import (
	"math"
	"time"
)

// freezeWatch tells a frozen sensor from a steady room, by what that sensor has done before. Its zero value is ready.
type freezeWatch struct {
	last float64
	// change is the last that was not 0, and resolution the smallest.
	change, resolution float64
	// reversals is the share of recent changes that went back. It is 2/3 for noise, and near 0 for a smooth signal.
	reversals float64
	// So far there were so many changes, and so many repeats in so many plateaus, of which the longest had longest.
	changes, repeats, plateaus, longest int
	// The present plateau has run repeats that nothing explains, and explained others.
	run, explained int
	frozen         bool
}

// These were tuned on generated buildings that no published figure scores.
const (
	// A plateau is a fault once it is this long, this many times the longest so far, and this unlikely for
	// the sensor, as minus the logarithm of its probability.
	shortestFreeze = time.Hour
	timesLongest   = 3
	leastEvidence  = 20
	// A sensor is judged only after so many changes.
	leastChanges = 24
	// A sensor is coarse above this share of repeats. Its plateaus depend on where the room stands, so it takes
	// some days to see a long one.
	coarseAbove, settlingDays = 0.05, 2
	// Below this share of reversals a sensor has no noise.
	smoothBelow = 0.45
)

// isSmooth reports whether the sensor has no noise, so that its room alone moves it.
func (w *freezeWatch) isSmooth() bool { return w.reversals < smoothBelow }

// moved takes a reading that differs from the last. lastPlace is what readings are rounded to.
func (w *freezeWatch) moved(reading, lastPlace float64) {
	change := reading - w.last
	if w.last = reading; w.changes > 0 {
		reversed := 0.0
		if change*w.change < 0 {
			reversed = 1
		}
		w.reversals += (reversed - w.reversals) / float64(min(w.changes, 100))
		if size := math.Abs(change); size < w.resolution || w.resolution == 0 {
			w.resolution = size
		}
	}
	// A fine sensor that a loop has held still has shown nothing of itself. A coarse one may stand still anywhere.
	if w.resolution > 5*lastPlace {
		w.run += w.explained
	}
	if w.run > 0 && !w.frozen {
		w.repeats, w.plateaus, w.longest = w.repeats+w.run, w.plateaus+1, max(w.longest, w.run)
	}
	w.change, w.changes, w.run, w.explained, w.frozen = change, w.changes+1, 0, 0, false
}

// stood takes the last reading again. held tells that a loop of the plant's may hold the room at it.
func (w *freezeWatch) stood(step time.Duration, held bool) {
	// A smooth signal that settles takes ever smaller steps, and a frozen one stops dead.
	settled := w.isSmooth() && math.Abs(w.change) < 2.5*w.resolution
	if w.frozen || held || settled {
		w.explained++
		return
	}
	w.run++
	w.frozen = w.changes >= leastChanges && time.Duration(w.run)*step >= shortestFreeze && float64(w.run) >= w.longestLikely(step)
}

// longestLikely returns the number of repeats that a working sensor would not reach.
func (w *freezeWatch) longestLikely(step time.Duration) float64 {
	samples, longest := float64(w.changes+w.repeats), float64(timesLongest*w.longest)
	repeat := float64(w.repeats+1) / (samples + 2)
	if repeat > coarseAbove {
		repeat = max(repeat, float64(w.repeats-w.plateaus+1)/float64(w.repeats+2)) // after another repeat
		longest *= 1 + settlingDays/(samples*step.Hours()/24)
	}
	return max(longest, leastEvidence/-math.Log(repeat))
}

// isSuspect reports whether the plateau is long for this sensor, and so may turn out to be a fault.
func (w *freezeWatch) isSuspect() bool { return 2*w.run > w.longest }

func (w *freezeWatch) frozenFor() int {
	if !w.frozen {
		return 0
	}
	return w.run + w.explained
}
