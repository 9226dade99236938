package audit

import (
	"slices"
	"time"
)

// month is what one simulation shows to those who watch it, and the truth.
type month struct {
	start time.Time
	step  time.Duration
	// By step: whether anyone is home, the highest and mean CO2 reading, whether the
	// building sent (0 or 1), and the bytes that went up and down.
	home             []bool
	peakCO2, meanCO2 []float64
	sent, up, down   []float64
}

// feature gives one number for a step. The eavesdropper works after the fact, so it
// may look ahead as well as back.
type feature func(step int) float64

// view is what an eavesdropper gets to see.
type view func(*month) []feature

// Guesses are this far apart. Closer ones would only repeat each other.
const guessInterval = 15 * time.Minute

func (m *month) steps(span time.Duration) int { return max(1, int(span/m.step)) }

func (m *month) timeOf(step int) time.Time { return m.start.Add(time.Duration(step) * m.step) }

func (m *month) guessedSteps() (steps []int) {
	for step := 0; step < len(m.home); step += m.steps(guessInterval) {
		steps = append(steps, step)
	}
	return steps
}

func (m *month) examples(views ...view) (data examples) {
	steps := m.guessedSteps()
	for _, step := range steps {
		data.labels = append(data.labels, m.home[step])
	}
	for _, see := range views {
		for _, measure := range see(m) {
			column := make([]float64, len(steps))
			for row, step := range steps {
				column[row] = measure(step)
			}
			data.features = append(data.features, column)
		}
	}
	return data
}

func (m *month) minuteOfDay(step int) int {
	hour, minute, _ := m.timeOf(step).Clock()
	return 60*hour + minute
}

// daysSinceMonday puts the weekend at one end, so that one split sets it apart.
func (m *month) daysSinceMonday(step int) int { return (int(m.timeOf(step).Weekday()) + 6) % 7 }

func clockView(m *month) []feature {
	return []feature{
		func(step int) float64 { return float64(m.minuteOfDay(step)) },
		func(step int) float64 { return float64(m.daysSinceMonday(step)) },
	}
}

func co2View(m *month) (features []feature) {
	for _, levels := range [][]float64{m.peakCO2, m.meanCO2} {
		at := func(step int) float64 { return levels[min(max(step, 0), len(levels)-1)] }
		features = append(features, at)
		for _, span := range []time.Duration{5 * time.Minute, 15 * time.Minute, time.Hour} {
			lag := m.steps(span)
			features = append(features,
				func(step int) float64 { return at(step) - at(step-lag) },
				func(step int) float64 { return at(step+lag) - at(step) })
		}
	}
	return features
}

// windowMean returns the mean of values from one step up to another, within the month.
func windowMean(values []float64) func(from, to int) float64 {
	sums := make([]float64, len(values)+1)
	for i, value := range values {
		sums[i+1] = sums[i] + value
	}
	return func(from, to int) float64 {
		from, to = min(max(from, 0), len(values)), min(max(to, 0), len(values))
		return (sums[to] - sums[from]) / float64(max(to-from, 1))
	}
}

func trafficView(m *month) (features []feature) {
	rate := windowMean(m.sent)
	for _, minutes := range []time.Duration{15, 30, 60, 120, 240, 480, 1440} {
		span := m.steps(minutes * time.Minute)
		features = append(features,
			func(step int) float64 { return rate(step+1-span, step+1) },
			func(step int) float64 { return rate(step+1, step+1+span) })
	}
	// People keep hours, so each quarter of the day and of its neighbours counts by itself.
	quarter := m.steps(6 * time.Hour)
	for part := -2; part < 6; part++ {
		features = append(features, func(step int) float64 {
			from := step - int(time.Duration(m.minuteOfDay(step))*time.Minute/m.step) + part*quarter
			return rate(from, from+quarter)
		})
	}
	sends := []int{-1}
	for step, sent := range m.sent {
		if sent > 0 {
			sends = append(sends, step)
		}
	}
	sends = append(sends, len(m.sent))
	// send returns the step of the nth send after a step, where 0 is the last one up to it.
	send := func(step, n int) int {
		next, _ := slices.BinarySearch(sends, step+1)
		return sends[min(max(next+n-1, 0), len(sends)-1)]
	}
	for n := -1; n <= 2; n++ {
		features = append(features, func(step int) float64 { return float64(send(step, n) - step) })
	}
	for _, sizes := range [][]float64{m.up, m.down} {
		features = append(features, func(step int) float64 { return sizes[max(send(step, 0), 0)] })
	}
	return features
}
