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
	// Before this plateau there were so many changes and repeats, and at most longest repeats in a row.
	changes, repeats, longest int
	// The present plateau has run repeats. For unexplained of them, since a time, nothing would hold the room still.
	run, unexplained int
	since            time.Time
	frozen           bool
}

const (
	// A plateau is a fault once it is this long, this many times the longest so far, and this unlikely by the
	// sensor's share of repeats, as the logarithm of the odds.
	shortestFreeze = time.Hour
	timesLongest   = 4
	leastEvidence  = 20
	// A sensor is judged only after so many changes.
	leastChanges = 24
	// Below this share of reversals a sensor has no noise.
	smoothBelow = 0.45
)

// isSmooth reports whether the sensor has no noise, so that its room alone moves it.
func (w *freezeWatch) isSmooth() bool { return w.reversals < smoothBelow }

// repeated reports whether a reading is the last one again.
func (w *freezeWatch) repeated(reading float64) bool { return reading == w.last }

// moved takes a reading that differs from the last.
func (w *freezeWatch) moved(reading float64) {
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
	if !w.frozen {
		w.repeats, w.longest = w.repeats+w.unexplained, max(w.longest, w.unexplained)
	}
	w.change, w.changes, w.run, w.unexplained, w.frozen = change, w.changes+1, 0, 0, false
}

// stood takes a repeated reading. explained tells that a loop of the plant's may hold the room at it.
func (w *freezeWatch) stood(before, now time.Time, explained bool) {
	w.run++
	// A smooth signal that settles takes ever smaller steps, and a frozen one stops dead.
	settled := w.isSmooth() && math.Abs(w.change) < 2.5*w.resolution
	if w.frozen || explained || settled {
		return
	}
	if w.unexplained++; w.unexplained == 1 {
		w.since = before
	}
	w.frozen = w.changes >= leastChanges && now.Sub(w.since) >= shortestFreeze && w.unexplained >= timesLongest*w.longest &&
		float64(w.unexplained)*math.Log(float64(w.changes+w.repeats+2)/float64(w.repeats+1)) >= leastEvidence
}

// isSuspect reports whether the plateau is the longest yet, and so may turn out to be a fault.
func (w *freezeWatch) isSuspect() bool { return w.unexplained > 0 && 2*w.unexplained > w.longest }
