package estimate

import (
	"time"
)

const (
	slotSeconds = 1800
	slotsPerDay = 86400 / slotSeconds
)

// sample is the load at some time. It keeps the shares that made it up and not their
// effect, so that it stays right when a gain changes.
type sample struct {
	settling  float64
	delivered shares
	source    float64
}

func (s *sample) free(gains shares) float64 { return s.settling - dot(gains, s.delivered) }

func (s *sample) add(other *sample, weight float64) {
	s.settling, s.source = s.settling+weight*other.settling, s.source+weight*other.source
	for a, share := range other.delivered {
		s.delivered[a] += weight * share
	}
}

// profile remembers how the load goes through a weekday, and through a day of the weekend.
type profile struct {
	// changes holds each slot's mean less that of the slot before. Its source is the mean itself.
	changes [2][slotsPerDay]sample
	seen    [2][slotsPerDay]float64

	slot, count   int64
	sum, previous sample
	hasPrevious   bool

	soon, later sample
	sourceAhead float64
}

// place returns the kind of day and the slot in it, for a slot counted from 1970.
func place(slot int64) (kind, index int64) {
	index = (slot%slotsPerDay + slotsPerDay) % slotsPerDay
	if sinceSaturday := (((slot-index)/slotsPerDay+5)%7 + 7) % 7; sinceSaturday < 2 {
		kind = 1
	}
	return kind, index
}

func (p *profile) add(now time.Time, settling float64, delivered shares, source float64) {
	_, offset := now.Zone()
	if slot := (now.Unix() + int64(offset)) / slotSeconds; slot != p.slot {
		p.close(slot)
		p.lookAhead()
	}
	p.sum.add(&sample{settling, delivered, source}, 1)
	p.count++
}

// close ends the slot under way. With a control step of an hour, it stands for the slot skipped too.
func (p *profile) close(next int64) {
	var mean sample
	follows := p.count > 0 && next > p.slot && next-p.slot <= 2
	mean.add(&p.sum, 1/float64(max(p.count, 1)))
	for slot := p.slot; follows && p.hasPrevious && slot < next; slot++ {
		var change sample
		change.add(&mean, 1/float64(next-p.slot))
		change.add(&p.previous, -1/float64(next-p.slot))
		change.source = mean.source
		kind, index := place(slot)
		p.seen[kind][index]++
		kept := &p.changes[kind][index]
		change.add(kept, -1)
		kept.add(&change, max(profileRate, 1/(p.seen[kind][index]+0.3)))
	}
	p.slot, p.count, p.sum, p.previous, p.hasPrevious = next, 0, sample{}, mean, follows
}

func (p *profile) lookAhead() {
	const soonSlots, laterSlots, sourceSlots = 4, 10, 6
	var total sample
	p.soon, p.later, p.sourceAhead = sample{}, sample{}, 0
	for ahead := range int64(soonSlots + laterSlots) {
		kind, index := place(p.slot + 1 + ahead)
		if p.seen[kind][index] == 0 {
			kind = 1 - kind
		}
		change := &p.changes[kind][index]
		if total.add(change, 1); ahead < soonSlots {
			p.soon.add(&total, 1.0/soonSlots)
		} else {
			p.later.add(&total, 1.0/laterSlots)
		}
		if ahead < sourceSlots {
			p.sourceAhead = max(p.sourceAhead, change.source)
		}
	}
}
