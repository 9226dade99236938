package reference

import (
	"math/rand/v2"
	"time"
)

// Schedule says when people are in a zone.
type Schedule struct {
	Weekday, Weekend []Block
	// Jitter is the most by which a block's start or end moves, in hours.
	Jitter float64
	// SkipOdds is the chance that a block does not take place.
	SkipOdds float64
	// Headcount, where it is not nil, gives the people at an instant in place of the blocks.
	Headcount func(time.Time) float64
}

// Block is a daily visit. Where blocks overlap, the larger count holds.
type Block struct {
	// From and To are hours of standard time. A block with To below From passes midnight.
	From, To float64
	// The count is drawn evenly from this range, once a visit.
	MinPeople, MaxPeople int
}

const secondsPerDay = 86400

// Every kind of chance has a random stream of its own, so that one never shifts another.
const (
	noiseStream = iota + 1
	weekendStream
	firstZoneStream
)

// dice draws the chances of one day from the seed and the date alone.
type dice struct {
	source rand.PCG
	*rand.Rand
}

func newDice() *dice {
	d := new(dice)
	d.Rand = rand.New(&d.source)
	return d
}

func (d *dice) reseed(seed uint64, stream int, day int64) {
	first := scramble(scramble(seed) + uint64(stream))
	d.source.Seed(first, scramble(first+uint64(day)))
}

// scramble is the SplitMix64 finaliser. It keeps neighbouring seeds unrelated.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// visit is a block as it turned out, in hours from today's midnight.
type visit struct{ from, to, people float64 }

// daysSinceSaturday takes days since 1 January 1970, which was a Thursday.
func daysSinceSaturday(day int64) int64 {
	return ((day+5)%7 + 7) % 7
}

// planDay draws the visits that touch a day, counted from 1970 in standard time.
func (h *House) planDay(day int64) {
	empty := false
	if since := daysSinceSaturday(day); since < 2 {
		h.dice.reseed(h.episode.Seed, weekendStream, day-since)
		empty = h.dice.Float64() < h.building.EmptyWeekendOdds
	}
	for i := range h.rooms {
		room := &h.rooms[i]
		room.visits = room.visits[:0]
		for offset := int64(-1); offset <= 1 && !empty; offset++ {
			h.dice.reseed(h.episode.Seed, firstZoneStream+i, day+offset)
			room.visits = room.Schedule.draw(room.visits, h.dice, day, offset)
		}
	}
}

// draw appends those visits of the day at offset that reach into day.
func (s *Schedule) draw(visits []visit, dice *dice, day, offset int64) []visit {
	blocks := s.Weekday
	if daysSinceSaturday(day+offset) < 2 {
		blocks = s.Weekend
	}
	for _, block := range blocks {
		drawn := visit{
			from:   24*float64(offset) + block.From + s.Jitter*(2*dice.Float64()-1),
			to:     24*float64(offset) + block.To + s.Jitter*(2*dice.Float64()-1),
			people: float64(block.MinPeople + dice.IntN(block.MaxPeople-block.MinPeople+1)),
		}
		if block.To < block.From {
			drawn.to += 24
		}
		if dice.Float64() >= s.SkipOdds && drawn.to > 0 && drawn.from < 24 {
			visits = append(visits, drawn)
		}
	}
	return visits
}

// countOccupants takes the people in the middle of the coming step for all of it.
func (h *House) countOccupants() {
	middle := h.now.Add(h.step / 2)
	start := h.episode.Weather.Start()
	seconds := middle.Unix() - start.Unix()
	if day := h.firstDay + seconds/secondsPerDay; day != h.plannedDay {
		h.planDay(day)
		h.plannedDay = day
	}
	hour := float64(seconds%secondsPerDay) / 3600
	for i := range h.rooms {
		room := &h.rooms[i]
		room.people = 0
		for _, visit := range room.visits {
			if visit.from <= hour && hour < visit.to && visit.people > room.people {
				room.people = visit.people
			}
		}
		if room.Schedule.Headcount != nil {
			room.people = room.Schedule.Headcount(middle)
		}
	}
}
