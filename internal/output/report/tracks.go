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
	// beyond is how far the temperature lies above the band, or less than 0 below it, in K.
	beyond
	// load is the heating less the cooling, in W.
	load
	trackCount
)

// values holds one zone's tracks at one step.
type values [trackCount]float64

// slots lists the tracks that a run has. Only those are kept, since a large building has many zones.
type slots []signal.ID

// narrow is an extent in half the memory, which is still finer than any chart. It is empty while low is above high.
type narrow struct{ low, high float32 }

var noNarrow = narrow{float32(math.Inf(1)), float32(math.Inf(-1))}

// take leaves out NaN.
func (n *narrow) take(low, high float32) {
	if low < n.low {
		n.low = low
	}
	if high > n.high {
		n.high = high
	}
}

func (n narrow) extent() extent {
	if n.low > n.high {
		return noExtent
	}
	return extent{float64(n.low), float64(n.high)}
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
	start float64 // Unix time
	// building follows [signal.OfBuilding].
	building []narrow
	sends    int
	link     linkFigures
	// The bytes since the first scored step, at the bucket's end.
	bytesUp, bytesDown float64
	// zones holds each zone's slots in turn.
	zones []narrow
}

func (b *bucket) absorb(next *bucket) {
	b.sends, b.bytesUp, b.bytesDown = b.sends+next.sends, next.bytesUp, next.bytesDown
	b.link.absorb(next.link)
	for i, other := range next.building {
		b.building[i].take(other.low, other.high)
	}
	for i, other := range next.zones {
		b.zones[i].take(other.low, other.high)
	}
}

// maxBuckets is about a bucket to a pixel, or for many zones a day of five-minute steps. It is even.
func maxBuckets(zones int) int {
	if zones > maxMappedZones {
		return 288
	}
	return 1000
}

// tracks thins a trace of any length to a bounded number of buckets and keeps every
// peak: when they run out, each pair becomes one.
type tracks struct {
	buckets []bucket
	// thinned counts the times that the buckets were paired.
	thinned, steps int
	slots          slots
	end            float64 // Unix time
}

func (t *tracks) reset() { *t = tracks{buckets: t.buckets[:0]} }

func (t *tracks) clone() tracks {
	copied := *t
	copied.buckets = slices.Clone(t.buckets)
	for i := range copied.buckets {
		copied.buckets[i].zones = slices.Clone(t.buckets[i].zones)
		copied.buckets[i].building = slices.Clone(t.buckets[i].building)
	}
	return copied
}

func (t *tracks) add(step *bridge.Step, d *digest) {
	t.slots = d.slots
	if t.steps%(1<<t.thinned) == 0 {
		t.open(step)
	}
	b := &t.buckets[len(t.buckets)-1]
	for i, value := range d.building {
		b.building[i].take(float32(value), float32(value))
	}
	if step.Sent {
		b.sends++
	}
	if d.network != nil {
		b.link.absorb(d.linkFiguresOf(step))
	}
	if step.Scored {
		b.bytesUp, b.bytesDown = b.bytesUp+float64(step.Reply.BytesUp), b.bytesDown+float64(step.Reply.BytesDown)
	}
	for zone := range d.present {
		own, present := b.zones[zone*len(t.slots):], &d.present[zone]
		for slot, id := range t.slots {
			own[slot].take(float32(present[id]), float32(present[id]))
		}
	}
	t.steps++
	t.end = float64(step.Start.Time.Unix()) + d.step.Seconds()
}

// open starts a bucket, in the memory of an earlier one where it can.
func (t *tracks) open(step *bridge.Step) {
	most := maxBuckets(len(step.Bands))
	if len(t.buckets) == most {
		for i := range most / 2 {
			t.buckets[2*i].absorb(&t.buckets[2*i+1])
			t.buckets[i], t.buckets[2*i] = t.buckets[2*i], t.buckets[i]
		}
		t.buckets, t.thinned = t.buckets[:most/2], t.thinned+1
	}
	if t.buckets == nil {
		t.buckets = make([]bucket, 0, most)
	}
	last := len(t.buckets)
	t.buckets = t.buckets[:last+1]
	b := &t.buckets[last]
	*b = bucket{start: float64(step.Start.Time.Unix()), building: b.building, zones: b.zones}
	if last > 0 {
		b.bytesUp, b.bytesDown = t.buckets[last-1].bytesUp, t.buckets[last-1].bytesDown
	}
	if b.zones == nil {
		b.building, b.zones = make([]narrow, len(signal.OfBuilding)), make([]narrow, len(step.Bands)*len(t.slots))
	}
	for _, list := range [...][]narrow{b.building, b.zones} {
		for i := range list {
			list[i] = noNarrow
		}
	}
}

// curve is one quantity over the buckets.
type curve struct {
	// times has one more entry than the values: the end of the last bucket.
	times, low, high []float64
	extent           extent
}

func (t *tracks) curve(pick func(*bucket) extent) curve {
	count := len(t.buckets)
	c := curve{make([]float64, 0, count+1), make([]float64, 0, count), make([]float64, 0, count), noExtent}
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
	slot := slices.Index(t.slots, id)
	return t.curve(func(b *bucket) extent {
		all := noNarrow
		for i := 0; i < len(zones) && slot >= 0; i++ {
			own := b.zones[zones[i]*len(t.slots)+slot]
			all.take(own.low, own.high)
		}
		return all.extent()
	})
}
