package report

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/sim"
)

// digest is all that the page shows of a trace. Its size does not depend on the run's length.
type digest struct {
	zones []zoneFigures
	step  time.Duration

	first, firstScored time.Time
	whole              tracks
	today, hottest     day
	// The scored steps and sends in each hour of the day.
	stepsByHour, sendsByHour [24]float64
	longestSilence, silence  int
}

// day is one calendar day of the trace.
type day struct {
	tracks
	midnight    time.Time
	scored      bool
	peakOutdoor float64 // -Inf where the plant does not give it
	totalFlow   float64
	sends       int
}

// hotterThan prefers a scored day, then the outdoor peak, then the air that it took.
func (d *day) hotterThan(other *day) bool {
	if d.scored != other.scored || other.steps == 0 {
		return d.scored || other.steps == 0
	}
	return cmp.Or(cmp.Compare(d.peakOutdoor, other.peakOutdoor), cmp.Compare(d.totalFlow, other.totalFlow)) > 0
}

// zoneFigures covers one zone's scored steps.
type zoneFigures struct {
	sim.Zone
	extents                         [quantityCount]extent
	sums                            [quantityCount]float64
	counts                          [quantityCount]int
	tooWarmOrCold, stuffy, occupied int
	// margin is the nearest that it came to a limit, with 1 K counting as 100 ppm.
	margin float64
}

func (z *zoneFigures) add(values [quantityCount]float64) {
	for q, value := range values {
		if !math.IsNaN(value) {
			z.extents[q], z.sums[q], z.counts[q] = z.extents[q].with(value), z.sums[q]+value, z.counts[q]+1
		}
	}
	count := func(counter *int, condition bool) {
		if condition {
			*counter++
		}
	}
	count(&z.tooWarmOrCold, z.Comfort.TempExcess(values[temp]) > 0)
	count(&z.stuffy, values[co2] > z.Comfort.MaxCO2)
	count(&z.occupied, values[people] > 0)
	for _, margin := range [...]float64{values[temp] - z.Comfort.MinTemp, z.Comfort.MaxTemp - values[temp], (z.Comfort.MaxCO2 - values[co2]) / 100} {
		if margin < z.margin {
			z.margin = margin
		}
	}
}

func readDigest(run *record.Record) (*digest, error) {
	d := &digest{step: run.Scenario.Run.Step()}
	for _, zone := range run.Scenario.ControlZones() {
		d.zones = append(d.zones, zoneFigures{Zone: zone, extents: [quantityCount]extent{noExtent, noExtent, noExtent, noExtent}, margin: math.Inf(1)})
	}
	err := run.Steps(func(step *bridge.Step) error {
		d.add(step)
		return nil
	})
	d.closeDay()
	return d, err
}

func (d *digest) add(step *bridge.Step) {
	now := step.Start.Time
	if d.whole.steps == 0 {
		// A parsed offset can come back as the machine's zone, with its daylight saving.
		_, offset := now.Zone()
		d.first = now.In(time.FixedZone("", offset))
	}
	now = now.In(d.first.Location())
	d.whole.add(step, d.step.Seconds())
	d.addToDay(step, now)
	if d.silence++; step.Sent {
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
		d.zones[zone].add(zoneValues(step, zone))
	}
}

func (d *digest) addToDay(step *bridge.Step, now time.Time) {
	if midnight := time.Date(now.Year(), now.Month(), now.Day(), 0, 0, 0, 0, now.Location()); d.today.steps == 0 || !midnight.Equal(d.today.midnight) {
		d.closeDay()
		d.today.reset()
		d.today = day{tracks: d.today.tracks, midnight: midnight, peakOutdoor: math.Inf(-1)}
	}
	today := &d.today
	today.add(step, d.step.Seconds())
	today.scored = today.scored || step.Scored
	if step.Start.OutdoorTemp > today.peakOutdoor {
		today.peakOutdoor = step.Start.OutdoorTemp
	}
	if step.Sent {
		today.sends++
	}
	for _, flow := range step.Flows {
		today.totalFlow += flow
	}
}

func (d *digest) closeDay() {
	if d.today.steps > 0 && d.today.hotterThan(&d.hottest) {
		d.today, d.hottest = d.hottest, d.today
	}
}

func (d *digest) end() time.Time {
	return time.Unix(int64(d.whole.end), 0).In(d.first.Location())
}

// maxChartedZones keeps the page small, and fast in a browser.
const maxChartedZones = 20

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
