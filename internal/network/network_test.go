package network

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/hvacbridge/hvacbridge/internal/base/window"
)

var (
	noon = time.Date(2016, 7, 1, 12, 0, 0, 0, time.UTC)
	// At 8 kbit/s a round trip of these takes 3 s, and the keys 10.
	small = Messages{RoundTrips: 1, Up: 2000, Down: 1000}
	keyed = Messages{RoundTrips: 3, Up: 2000, Down: 1000, SetupRoundTrips: 2, Setup: 10000}
)

func TestLossesHaveTheirRateAndTheirBursts(t *testing.T) {
	const sends = 200_000
	for _, c := range []struct{ loss, burst, wantBurst float64 }{{0.2, 0, 1.25}, {0.2, 1, 1}, {0.05, 4, 4}, {0.5, 10, 10}} {
		channel := NewChannel(Config{Loss: c.loss, Burst: c.burst, Seed: 1}, small)
		lost, bursts, before := 0.0, 0.0, false
		for range sends {
			fate := channel.Carry(noon)
			if fate.Lost {
				lost++
			}
			if fate.Lost && !before {
				bursts++
			}
			before = fate.Lost
		}
		// Both limits are four standard errors. Bursts are geometric, and inflate the variance of the rate.
		rateError := math.Sqrt(c.loss * (1 - c.loss) * max(1, 2*c.wantBurst*(1-c.loss)-1) / sends)
		burstError := math.Sqrt(c.wantBurst * (c.wantBurst - 1) / bursts)
		if math.Abs(lost/sends-c.loss) > 4*rateError || math.Abs(lost/bursts-c.wantBurst) > 4*burstError {
			t.Errorf("%+v: %.4f were lost, %.3f in a row", c, lost/sends, lost/bursts)
		}
	}
}

func TestRoundTripsAreUniformOverTheJitter(t *testing.T) {
	const sends = 10_000
	channel := NewChannel(Config{Delay: 20 * time.Second, Jitter: 10 * time.Second, BitRate: 8000, Seed: 1}, small)
	var took, even []float64
	for i := range sends {
		took, even = append(took, channel.Carry(noon).Took.Seconds()), append(even, 23+10*(float64(i)+0.5)/sends)
	}
	slices.Sort(took)
	// That is the critical value of the Kolmogorov-Smirnov test at 0.1%.
	if distance := stat.KolmogorovSmirnov(took, nil, even, nil); distance > 1.95/math.Sqrt(sends) || took[0] < 23 || took[sends-1] > 33 {
		t.Errorf("from %g to %g s, at a distance of %g", took[0], took[sends-1], distance)
	}
}

func TestEachSettingAndEachSeedHasItsOwnDraws(t *testing.T) {
	losses := func(config Config) (lost []bool) {
		channel := NewChannel(config, small)
		for range 200 {
			lost = append(lost, channel.Carry(noon).Lost)
		}
		return lost
	}
	first := losses(Config{Loss: 0.3, Seed: 1})
	if !slices.Equal(first, losses(Config{Loss: 0.3, Jitter: time.Minute, Seed: 1})) || slices.Equal(first, losses(Config{Loss: 0.3, Seed: 2})) {
		t.Error("the jitter moves the losses, or the seed does not")
	}
}

func TestASendWorkedByHand(t *testing.T) {
	outage, _ := window.Parse("13:00", 1)
	config := Config{Delay: 7 * time.Second, BitRate: 8000, Outages: []window.Window{outage}}
	channel := NewChannel(config, keyed)
	for _, c := range []struct {
		name  string
		after time.Duration
		want  Fate
	}{
		{"in an outage, before the keys", time.Hour, Fate{true, 20 * time.Second, 2000, 0}},
		{"with the keys", 2 * time.Hour, Fate{false, (24 + 30) * time.Second, 6000, 3000}},
		{"after them", 3 * time.Hour, Fate{false, 30 * time.Second, 6000, 3000}},
		{"into an outage", 25*time.Hour - 15*time.Second, Fate{true, (10 + 20) * time.Second, 4000, 1000}},
	} {
		if got := channel.Carry(noon.Add(c.after)); got != c.want {
			t.Errorf("%s: got %+v, want %+v", c.name, got, c.want)
		}
	}
	config.Timeout = 9 * time.Second
	if got := NewChannel(config, small).Carry(noon); got != (Fate{true, 9 * time.Second, 2000, 0}) {
		t.Errorf("too slow for the time-out: %+v", got)
	}
}

func TestAnOutageBreaksOffTheKeys(t *testing.T) {
	down, _ := window.Parse("2016-07-01T00:10:00", 1)
	config := Config{BitRate: 8, Timeout: time.Minute, Outages: []window.Window{down}}
	channel := NewChannel(config, Messages{RoundTrips: 1, Up: 1, Down: 1, Setup: 3600})
	midnight := time.Date(2016, 7, 1, 0, 0, 0, 0, time.UTC)
	if fate := channel.Carry(midnight); !fate.Lost || (fate.Took-11*time.Minute).Abs() > time.Second {
		t.Errorf("into the outage: %+v", fate)
	}
	if fate := channel.Carry(midnight.Add(2 * time.Hour)); fate.Lost || fate.Took != 3602*time.Second {
		t.Errorf("after it: %+v", fate)
	}
}
