package report

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// digest is all that the page shows of a trace. It grows by one summary a month.
type digest struct {
	zones    []zoneFigures
	simZones []sim.Zone
	step     time.Duration
	// local tells that the controller ran in the building, so that nothing was sent.
	local bool
	// present holds the values of the latest step.
	present []values

	first, firstScored      time.Time
	whole                   tracks
	today, hottest, coldest day
	months                  []month
	// The scored steps and sends in each hour of the day.
	stepsByHour, sendsByHour [24]float64
	longestSilence, silence  int
}

// month is the scored part of one calendar month.
type month struct {
	start   time.Time
	outdoor extent
	scorer  *metrics.Scorer
}

// zoneFigures covers one zone's scored steps.
type zoneFigures struct {
	sim.Zone
	// has marks the signals that the zone has.
	has      [signal.Count]bool
	extents  zoneExtents
	sums     values
	counts   [trackCount]int
	occupied int
	// margin is the nearest that it came to a limit, with 1 K counting as 100 ppm.
	margin float64
}

func newZoneFigures(zone sim.Zone) zoneFigures {
	z := zoneFigures{Zone: zone, extents: noExtents, margin: math.Inf(1)}
	for _, row := range signal.Charted {
		z.has[row.ID] = row.Serves(zone)
	}
	// The trace has columns only for a band that moves, but every step knows its band.
	z.has[signal.MinTemp], z.has[signal.MaxTemp] = true, true
	return z
}

// limits returns the range that a signal should keep. The temperature's is that of the comfort hours.
func (z *zoneFigures) limits(id signal.ID) extent {
	low, high := id.Row().Limits(z.Zone)
	return extent{low, high}
}

// read takes the zone's values from a step.
func (z *zoneFigures) read(step *signal.Frame, index int, v *values) {
	for id := range trackCount {
		v[id] = math.NaN()
		if id < signal.Count && z.has[id] {
			v[id] = id.Row().Value(step, index)
		}
	}
	if temp := v[signal.Temp]; temp < v[signal.MinTemp] {
		v[tooCold] = temp
	} else if temp > v[signal.MaxTemp] {
		v[tooWarm] = temp
	}
	if v[signal.CO2] > z.Comfort.MaxCO2 {
		v[stuffy] = v[signal.CO2]
	}
}

func (z *zoneFigures) add(v *values) {
	z.extents.add(v)
	for id, value := range v {
		if !math.IsNaN(value) {
			z.sums[id], z.counts[id] = z.sums[id]+value, z.counts[id]+1
		}
	}
	if v[signal.Occupants] > 0 {
		z.occupied++
	}
	for _, margin := range [...]float64{
		v[signal.Temp] - v[signal.MinTemp], v[signal.MaxTemp] - v[signal.Temp], (z.Comfort.MaxCO2 - v[signal.CO2]) / 100,
	} {
		if margin < z.margin {
			z.margin = margin
		}
	}
}

func newDigest(zones []sim.Zone, step time.Duration, local bool) *digest {
	d := &digest{simZones: zones, step: step, local: local, present: make([]values, len(zones))}
	for _, zone := range zones {
		d.zones = append(d.zones, newZoneFigures(zone))
	}
	return d
}

func readDigest(run *record.Record) (*digest, error) {
	d := newDigest(run.Scenario.ControlZones(), run.Scenario.Run.Step(), run.Manifest.Local)
	err := run.Steps(func(step *bridge.Step) error {
		d.add(step)
		return nil
	})
	d.closeDay()
	return d, err
}

// take reads a step's values, and returns its time on the building's clock.
func (d *digest) take(step *bridge.Step) time.Time {
	now := step.Start.Time
	if d.first.IsZero() {
		// A parsed offset can come back as the machine's zone, with its daylight saving.
		_, offset := now.Zone()
		d.first = now.In(time.FixedZone("", offset))
	}
	frame := record.Frame(step)
	for zone := range d.zones {
		d.zones[zone].read(frame, zone, &d.present[zone])
	}
	return now.In(d.first.Location())
}

func (d *digest) add(step *bridge.Step) {
	now := d.take(step)
	d.whole.add(step, d.present, d.step.Seconds())
	d.addToDay(step, now)
	d.silence++
	if step.Sent {
		d.silence = 0
	}
	if !step.Scored {
		return
	}
	if d.firstScored.IsZero() {
		d.firstScored = now
	}
	d.longestSilence = max(d.longestSilence, d.silence+1)
	d.stepsByHour[now.Hour()]++
	if step.Sent {
		d.sendsByHour[now.Hour()]++
	}
	for zone := range d.zones {
		d.zones[zone].add(&d.present[zone])
	}
	d.addToMonth(step, now)
}

func (d *digest) addToMonth(step *bridge.Step, now time.Time) {
	if len(d.months) == 0 || d.months[len(d.months)-1].start.Month() != now.Month() {
		d.months = append(d.months, month{now, noExtent, metrics.NewScorer(d.simZones, d.step)})
	}
	m := &d.months[len(d.months)-1]
	m.outdoor = m.outdoor.with(step.Start.OutdoorTemp)
	m.scorer.Add(step)
}

// shows reports whether any zone has a value of the signal at a scored step.
func (d *digest) shows(id signal.ID) bool {
	return slices.ContainsFunc(d.zones, func(z zoneFigures) bool { return z.counts[id] > 0 })
}

func (d *digest) end() time.Time {
	return time.Unix(int64(d.whole.end), 0).In(d.first.Location())
}

// maxChartedZones keeps the page small, and fast in a browser.
const maxChartedZones = 12

// orderedZones returns all zones in their order or, where they are too many, the
// least comfortable first.
func (d *digest) orderedZones() []int {
	zones := d.allZones()
	if len(zones) > maxChartedZones {
		slices.SortStableFunc(zones, func(a, b int) int { return cmp.Compare(d.zones[a].margin, d.zones[b].margin) })
	}
	return zones
}

func (d *digest) allZones() []int {
	zones := make([]int, len(d.zones))
	for i := range zones {
		zones[i] = i
	}
	return zones
}
