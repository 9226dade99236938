package weather

import (
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/learn/rng"
)

// Noise makes a spell of weather warmer or colder, smoothly and for about a day at a time.
type Noise struct {
	// Spread is the standard deviation, in K.
	Spread float64
	Seed   uint64
}

// At returns what is added to the temperature at a reading of the building's clock.
func (n Noise) At(t time.Time) float64 {
	const spacing = 18 * 3600 // s between independent draws
	_, offset := t.Zone()
	return n.Spread * rng.Smooth(n.Seed, 0, float64(t.Unix()+int64(offset))/spacing)
}

// With returns the series with noise on the temperatures of the air and the sky.
func (s *Series) With(noise Noise) *Series {
	if noise.Spread == 0 {
		return s
	}
	noisy := *s
	noisy.air.samples = slices.Clone(s.air.samples)
	for i := range noisy.air.samples {
		added := noise.At(time.Unix(int64(s.air.instant(i)), 0).In(s.start.Location()))
		noisy.air.samples[i].dryBulb += added
		noisy.air.samples[i].skyTemp += added
	}
	return &noisy
}
