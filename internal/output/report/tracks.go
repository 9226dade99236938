package report

import (
	"math"
	"slices"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/signal"
)

// Beside a zone's signals, these follow its temperature and CO2 while they are out of
// range, and are NaN otherwise. Thinned data could not tell that where a band moves.
const (
	tooCold = signal.Count + iota
	tooWarm
	stuffy
	trackCount
)

// values holds one zone's tracks at one step.
type values [trackCount]float64

// zoneExtents holds them over several steps.
type zoneExtents [trackCount]extent

var noExtents = zoneExtents(slices.Repeat([]extent{noExtent}, int(trackCount)))

func (z *zoneExtents) add(v *values) {
	for id, value := range v {
		if !math.IsNaN(value) {
			z[id] = z[id].with(value)
		}
	}
}

// extent is the lowest and highest of some values. It is NaN until it has one.
type extent struct{ low, high float64 }

var noExtent = extent{math.NaN(), math.NaN()}

func (e extent) known() bool { return !math.IsNaN(e.low) }

func (e extent) join(other extent) extent {
	if other.low < e.low || !e.known() {
		e.low = other.low
	}
	if other.high > e.high || math.IsNaN(e.high) {
		e.high = other.high
	}
	return e
}

func (e extent) with(value float64) extent { return e.join(extent{value, value}) }

// bucket sums up some steps in a row.
type bucket struct {
	start   float64 // Unix time
	outdoor extent
	sends   int
	// The bytes since the first scored step, at the bucket's end.
	bytesUp, bytesDown float64
	zones              []zoneExtents
}

func (b *bucket) absorb(next *bucket) {
	b.outdoor, b.sends = b.outdoor.join(next.outdoor), b.sends+next.sends
	b.bytesUp, b.bytesDown = next.bytesUp, next.bytesDown
	for zone := range b.zones {
		for q := range trackCount {
			b.zones[zone][q] = b.zones[zone][q].join(next.zones[zone][q])
		}
	}
}

// maxBuckets is about a bucket to a pixel. It is even.
const maxBuckets = 1000

// tracks thins a trace of any length to a bounded number of buckets and keeps every
// peak: when they run out, each pair becomes one.
type tracks struct {
	buckets []bucket
	// thinned counts the times that the buckets were paired.
	thinned, steps int
	end            float64 // Unix time
}

func (t *tracks) reset() { *t = tracks{buckets: t.buckets[:0]} }

func (t *tracks) clone() tracks {
	copied := *t
	copied.buckets = slices.Clone(t.buckets)
	for i := range copied.buckets {
		copied.buckets[i].zones = slices.Clone(t.buckets[i].zones)
	}
	return copied
}

func (t *tracks) add(step *bridge.Step, zones []values, seconds float64) {
	if t.steps%(1<<t.thinned) == 0 {
		t.open(step)
	}
	b := &t.buckets[len(t.buckets)-1]
	b.outdoor = b.outdoor.with(step.Start.OutdoorTemp)
	if step.Sent {
		b.sends++
	}
	if step.Scored {
		b.bytesUp, b.bytesDown = b.bytesUp+float64(step.Reply.BytesUp), b.bytesDown+float64(step.Reply.BytesDown)
	}
	for zone := range b.zones {
		b.zones[zone].add(&zones[zone])
	}
	t.steps++
	t.end = float64(step.Start.Time.Unix()) + seconds
}

// open starts a bucket, in the memory of an earlier one where it can.
func (t *tracks) open(step *bridge.Step) {
	if len(t.buckets) == maxBuckets {
		for i := range maxBuckets / 2 {
			t.buckets[2*i].absorb(&t.buckets[2*i+1])
			t.buckets[i], t.buckets[2*i] = t.buckets[2*i], t.buckets[i]
		}
		t.buckets, t.thinned = t.buckets[:maxBuckets/2], t.thinned+1
	}
	if t.buckets == nil {
		t.buckets = make([]bucket, 0, maxBuckets)
	}
	last := len(t.buckets)
	t.buckets = t.buckets[:last+1]
	b := &t.buckets[last]
	*b = bucket{start: float64(step.Start.Time.Unix()), outdoor: noExtent, zones: b.zones}
	if last > 0 {
		b.bytesUp, b.bytesDown = t.buckets[last-1].bytesUp, t.buckets[last-1].bytesDown
	}
	if b.zones == nil {
		b.zones = make([]zoneExtents, len(step.Flows))
	}
	for zone := range b.zones {
		b.zones[zone] = noExtents
	}
}

// curve is one quantity over the buckets.
type curve struct {
	// times has one more entry than the values: the end of the last bucket.
	times, low, high []float64
	extent           extent
}

func (t *tracks) curve(pick func(*bucket) extent) curve {
	c := curve{extent: noExtent}
	for i := range t.buckets {
		e := pick(&t.buckets[i])
		c.times, c.low, c.high = append(c.times, t.buckets[i].start), append(c.low, e.low), append(c.high, e.high)
		c.extent = c.extent.join(e)
	}
	c.times = append(c.times, t.end)
	return c
}

// across returns the extent of a track over some zones.
func (t *tracks) across(zones []int, id signal.ID) curve {
	return t.curve(func(b *bucket) extent {
		e := noExtent
		for _, zone := range zones {
			e = e.join(b.zones[zone][id])
		}
		return e
	})
}
