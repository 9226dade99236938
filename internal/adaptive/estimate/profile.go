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

func (s *sample) free(gains *shares) float64 { return s.settling - dot(gains, &s.delivered) }

func (s *sample) add(other *sample, weight float64) {
	s.settling, s.source = s.settling+weight*other.settling, s.source+weight*other.source
	own, others := &s.delivered, &other.delivered
	own[0], own[1], own[2] = own[0]+weight*others[0], own[1]+weight*others[1], own[2]+weight*others[2]
}

// jumps holds the largest innovations upwards and downwards, in K.
type jumps struct{ up, down float64 }

func (j *jumps) widen(other jumps) { j.up, j.down = max(j.up, other.up), max(j.down, other.down) }

// profile remembers how the load goes through a weekday, and through a day of the weekend.
type profile struct {
	// changes holds each slot's mean less that of the slot before. Its source is the mean itself.
	changes [2][slotsPerDay]sample
	jumps   [2][slotsPerDay]jumps
	seen    [2][slotsPerDay]float64

	slot, count   int64
	sum, previous sample
	hasPrevious   bool
	jumped        jumps

	// recent is the mean of about the last day, which has had recentSlots slots so far.
	recent      sample
	recentSlots float64

	soon, later sample
	sourceAhead float64
	ahead       jumps
}

// place returns the kind of day and the slot in it, for a slot counted from 1970.
func place(slot int64) (kind, index int64) {
	index = (slot%slotsPerDay + slotsPerDay) % slotsPerDay
	if sinceSaturday := (((slot-index)/slotsPerDay+5)%7 + 7) % 7; sinceSaturday < 2 {
		kind = 1
	}
	return kind, index
}

func slotOf(now time.Time) int64 {
	_, offset := now.Zone()
	return (now.Unix() + int64(offset)) / slotSeconds
}

func (p *profile) add(now time.Time, settling float64, delivered shares, source, innovation float64) {
	if slot := slotOf(now); slot != p.slot {
		p.close(slot)
		p.lookAhead()
	}
	p.sum.add(&sample{settling, delivered, source}, 1)
	p.jumped.widen(jumps{innovation, -innovation})
	p.count++
}

// close ends the slot under way. With a control step of an hour, it stands for the slot skipped too.
func (p *profile) close(next int64) {
	var mean sample
	follows := p.count > 0 && next > p.slot && next-p.slot <= 2
	mean.add(&p.sum, 1/float64(max(p.count, 1)))
	if follows {
		p.recentSlots = min(p.recentSlots+float64(next-p.slot), slotsPerDay)
		gap := mean
		gap.add(&p.recent, -1)
		p.recent.add(&gap, float64(next-p.slot)/p.recentSlots)
	}
	for slot := p.slot; follows && p.hasPrevious && slot < next; slot++ {
		var change sample
		change.add(&mean, 1/float64(next-p.slot))
		change.add(&p.previous, -1/float64(next-p.slot))
		change.source = mean.source
		kind, index := place(slot)
		p.seen[kind][index]++
		weight, kept, usual := max(profileRate, 1/(p.seen[kind][index]+0.3)), &p.changes[kind][index], &p.jumps[kind][index]
		change.add(kept, -1)
		kept.add(&change, weight)
		usual.up, usual.down = usual.up+weight*(p.jumped.up-usual.up), usual.down+weight*(p.jumped.down-usual.down)
	}
	p.slot, p.count, p.sum, p.jumped = next, 0, sample{}, jumps{}
	p.previous, p.hasPrevious = mean, follows
}

// known gives the other kind of day for a slot that has not been seen yet.
func (p *profile) known(kind, index int64) int64 {
	if p.seen[kind][index] == 0 {
		return 1 - kind
	}
	return kind
}

func (p *profile) lookAhead() {
	const soonSlots, laterSlots, sourceSlots = 4, 10, 6
	var total sample
	p.soon, p.later, p.sourceAhead, p.ahead = sample{}, sample{}, 0, jumps{}
	kind, index := place(p.slot)
	for ahead := range int64(soonSlots + laterSlots) {
		if ahead < soonSlots {
			p.ahead.widen(p.jumps[p.known(kind, index)][index])
		}
		index++
		if index == slotsPerDay {
			kind, index = place(p.slot + 1 + ahead)
		}
		change := &p.changes[p.known(kind, index)][index]
		total.add(change, 1)
		if ahead < soonSlots {
			p.soon.add(&total, 1.0/soonSlots)
		} else {
			p.later.add(&total, 1.0/laterSlots)
		}
		if ahead < sourceSlots {
			p.sourceAhead = max(p.sourceAhead, change.source)
		}
	}
}
