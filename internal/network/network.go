// Package network simulates what lies between a building and its cloud: delay, jitter, loss in bursts, a bit
// rate and outages. All of it is in simulated time, and drawn from a seed.
package network

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/window"
	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
)

// Config describes a network.
type Config struct {
	// A round trip takes Delay, plus up to Jitter, plus its bytes at BitRate. A BitRate of 0 takes no time.
	Delay, Jitter time.Duration
	BitRate       float64 // bit/s
	// Loss is the share of round trips that are lost, and Burst the mean number of them in a row. With a
	// Burst of 0 each is lost independently.
	Loss, Burst float64
	// Timeout is how long the building waits for one round trip. 0 waits twice as long as the slowest takes.
	Timeout time.Duration
	Outages []window.Window
	Seed    uint64
}

// Messages describes what one send exchanges.
type Messages struct {
	// Each of its RoundTrips has so many bytes up and down.
	RoundTrips int `json:"round_trips"`
	Up         int `json:"bytes_up"`
	Down       int `json:"bytes_down"`
	// The handshake and the keys come once, before the first request.
	SetupRoundTrips int `json:"setup_round_trips"`
	Setup           int `json:"setup_bytes"`
}

// Airtime returns how long the radio takes for so many bytes.
func (c *Config) Airtime(bytes int) time.Duration {
	if c.BitRate == 0 {
		return 0
	}
	const longest = 1e8 // s, which keeps sums of these from overflowing
	return time.Duration(min(8*float64(bytes)/c.BitRate, longest) * float64(time.Second))
}

// Quickest returns the least that one round trip takes.
func (c *Config) Quickest(m Messages) time.Duration { return c.Delay + c.Airtime(m.Up+m.Down) }

// IsDown reports whether an outage touches the time from an instant on.
func (c *Config) IsDown(from time.Time, length time.Duration) bool {
	return slices.ContainsFunc(c.Outages, func(outage window.Window) bool { return outage.Touches(from, length) })
}

// Fate is what becomes of one send.
type Fate struct {
	Lost bool
	// Took is the time until its last answer arrives, or until the building gives it up. It is in whole milliseconds.
	Took time.Duration
	// These count what the building sent and received.
	BytesUp, BytesDown int
}

// Channel carries the sends of one simulation.
type Channel struct {
	config   Config
	messages Messages
	// Each has a stream of its own, so that a change of one setting leaves the other's draws alone.
	losses, jitters *rng.Rand
	// lossChance is that of the next round trip.
	lossChance float64
	setUp      bool
}

// NewChannel returns a channel that has carried nothing.
func NewChannel(config Config, messages Messages) *Channel {
	config.Timeout = cmp.Or(config.Timeout, max(2*(config.Quickest(messages)+config.Jitter), time.Second))
	return &Channel{
		config: config, messages: messages, lossChance: config.Loss,
		losses: rng.New(config.Seed, "network loss"), jitters: rng.New(config.Seed, "network jitter"),
	}
}

// Carry draws the fate of a send that starts now. It ends at its first round trip that is lost or too slow.
func (c *Channel) Carry(now time.Time) (fate Fate) {
	config, m := &c.config, c.messages
	if !c.setUp {
		fate.Took = config.Airtime(m.Setup)
		for range m.SetupRoundTrips {
			fate.Took += config.Delay + c.jitter()
		}
		if c.setUp = !config.IsDown(now, fate.Took); !c.setUp {
			// The building learns of it a time-out after the outage has begun, and starts again.
			carried := sort.Search(int(fate.Took.Seconds()), func(s int) bool { return config.IsDown(now, time.Duration(s)*time.Second) })
			return Fate{Lost: true, Took: (time.Duration(carried)*time.Second + config.Timeout).Round(time.Millisecond), BytesUp: m.Up}
		}
	}
	for trip := 0; trip < m.RoundTrips && !fate.Lost; trip++ {
		took := config.Quickest(m) + c.jitter()
		fate.Lost = c.loses() || took > config.Timeout || config.IsDown(now.Add(fate.Took), took)
		fate.BytesUp += m.Up
		if fate.Lost {
			took = config.Timeout
		} else {
			fate.BytesDown += m.Down
		}
		fate.Took = min(fate.Took+took, math.MaxInt64/2)
	}
	fate.Took = fate.Took.Round(time.Millisecond)
	return fate
}

// Quickest returns the least that a whole send takes, in whole milliseconds.
func (c *Channel) Quickest() time.Duration {
	return (time.Duration(c.messages.RoundTrips) * c.config.Quickest(c.messages)).Round(time.Millisecond)
}

func (c *Channel) jitter() time.Duration {
	return time.Duration(c.jitters.Float64() * float64(c.config.Jitter))
}

// loses takes a step of a Markov chain with two states, which is Gilbert's model of a channel.
func (c *Channel) loses() bool {
	lost, loss, burst := c.losses.Float64() < c.lossChance, c.config.Loss, c.config.Burst
	switch {
	case burst == 0 || loss == 1:
	case lost:
		c.lossChance = 1 - 1/burst
	default:
		c.lossChance = loss / (burst * (1 - loss))
	}
	return lost
}
