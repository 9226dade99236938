package report

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/network"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

// digest is all that the page shows of a trace. It grows by one summary a month.
type digest struct {
	scenario *scenarios.Scenario
	// network is nil unless that is simulated.
	network  *network.Config
	zones    []zoneFigures
	simZones []sim.Zone
	step     time.Duration
	// local tells that the controller ran in the building, so that nothing was sent.
	local bool
	// monthly tells that the run may be long enough for a table of months.
	monthly bool
	// present holds the values of the latest step.
	present  []values
	frame    signal.Frame
	building []float64
	slots    slots
	rows     []*signal.Row
	prices   metrics.Prices

	first, firstScored             time.Time
	whole                          tracks
	today, hottest, coldest, worst day
	// peakDay is the day of the highest peak.
	peakDay day
	peak    peakWatch
	// asked holds the days that the reader has asked for, by their date. One that has not come is nil.
	asked  map[string]*day
	months []month
	// The scored steps and sends in each hour of the day.
	stepsByHour, sendsByHour [24]float64
	longestSilence, silence  int
	sends                    sendCauses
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
	extents  [trackCount]extent
	sums     values
	counts   [trackCount]int
	occupied int
	// heating and cooling are in W, and excess in K with 100 ppm counting as 1 K, summed over the steps.
	heating, cooling, excess float64
	heatingNow, coolingNow   float64
	lastBand                 sim.Band
	// sends counts those at which it was the zone nearest to a limit.
	sends int
	// margin is the nearest that it came to a limit, with 1 K counting as 100 ppm.
	margin float64
}

func newZoneFigures(zone sim.Zone) zoneFigures {
	z := zoneFigures{Zone: zone, margin: math.Inf(1)}
	for id := range z.extents {
		z.extents[id] = noExtent
	}
	for _, row := range slices.Concat(signal.Charted, signal.Where((*signal.Row).IsSetpoint)) {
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

// read takes the zone's values from a step. The rows are those of the slots that are signals.
func (z *zoneFigures) read(step *bridge.Step, frame *signal.Frame, rows []*signal.Row, index int, v *values) {
	for _, row := range rows {
		if z.has[row.ID] {
			v[row.ID] = row.Value(frame, index)
		}
	}
	v[tooCold], v[tooWarm], v[stuffy], v[beyond] = math.NaN(), math.NaN(), math.NaN(), math.NaN()
	z.heatingNow, z.coolingNow = step.Loads(index, &z.Zone, v[signal.Temp])
	v[load] = z.heatingNow - z.coolingNow
	if temp := v[signal.Temp]; temp < v[signal.MinTemp] {
		v[tooCold], v[beyond] = temp, temp-v[signal.MinTemp]
	} else if temp > v[signal.MaxTemp] {
		v[tooWarm], v[beyond] = temp, temp-v[signal.MaxTemp]
	}
	if v[signal.CO2] > z.Comfort.MaxCO2 {
		v[stuffy] = v[signal.CO2]
	}
}

// margins returns how far the zone is from being too cold, too warm and stuffy, with 100 ppm counting as 1 K.
func (z *zoneFigures) margins(v *values) [3]float64 {
	return [...]float64{
		v[signal.Temp] - v[signal.MinTemp], v[signal.MaxTemp] - v[signal.Temp], (z.Comfort.MaxCO2 - v[signal.CO2]) / 100,
	}
}

// add returns by how much the zone is out of its range.
func (z *zoneFigures) add(slots slots, v *values) (excess float64) {
	for _, id := range slots {
		if value := v[id]; !math.IsNaN(value) {
			z.sums[id], z.counts[id], z.extents[id] = z.sums[id]+value, z.counts[id]+1, z.extents[id].with(value)
		}
	}
	if v[signal.Occupants] > 0 {
		z.occupied++
	}
	for _, margin := range z.margins(v) {
		if margin < z.margin {
			z.margin = margin
		}
		if margin < 0 {
			excess -= margin
		}
	}
	z.heating, z.cooling, z.excess = z.heating+z.heatingNow, z.cooling+z.coolingNow, z.excess+excess
	return excess
}

func newDigest(s *scenarios.Scenario, local bool) *digest {
	zones := s.ControlZones()
	d := &digest{scenario: s, simZones: zones, step: s.Run.Step(), local: local, present: make([]values, len(zones))}
	for _, zone := range zones {
		d.zones = append(d.zones, newZoneFigures(zone))
	}
	d.network = record.NetworkOf(s)
	for _, fault := range record.FaultsOf(s) {
		d.zones[fault.Zone].has[fault.Signal.ID] = true // A faulty reading is drawn beside the true value.
	}
	return d
}

// begin finds out from the first step which tracks the run has.
func (d *digest) begin(step *bridge.Step) {
	// A parsed offset can come back as the machine's zone, with its daylight saving.
	_, offset := step.Start.Time.Zone()
	d.first = step.Start.Time.In(time.FixedZone("", offset))
	for _, row := range signal.Table {
		if slices.ContainsFunc(d.zones, func(z zoneFigures) bool { return z.has[row.ID] }) &&
			(!row.Optional || row.In(record.Frame(step), 0) != nil) {
			d.rows, d.slots = append(d.rows, row), append(d.slots, row.ID)
		}
	}
	d.slots, d.building = append(d.slots, tooCold, tooWarm, stuffy, beyond, load), make([]float64, len(signal.OfBuilding))
	for zone := range d.present {
		for id := range trackCount {
			d.present[zone][id] = math.NaN()
		}
	}
}

// take reads a step's values, and returns its time on the building's clock.
func (d *digest) take(step *bridge.Step) time.Time {
	if d.first.IsZero() {
		d.begin(step)
	}
	frame := &d.frame
	*frame = *record.Frame(step) // A copy keeps it off the heap.
	for i, row := range signal.OfBuilding {
		d.building[i] = row.Value(frame, 0)
	}
	for zone := range d.zones {
		d.zones[zone].read(step, frame, d.rows, zone, &d.present[zone])
	}
	return step.Start.Time.In(d.first.Location())
}

func (d *digest) add(step *bridge.Step) {
	now := d.take(step)
	d.whole.add(step, d)
	d.addToDay(step, now)
	d.silence++
	if step.Sent && step.Scored {
		d.blameSend(step)
	}
	d.noteBands()
	if step.Sent {
		d.silence, d.sends.lastLost = 0, step.Lost
	}
	if !step.Scored {
		return
	}
	if d.firstScored.IsZero() {
		d.firstScored = now
	}
	d.longestSilence = max(d.longestSilence, d.silence+1)
	d.peak.add(step, now, d.step)
	d.stepsByHour[now.Hour()]++
	if step.Sent {
		d.sendsByHour[now.Hour()]++
	}
	for zone := range d.zones {
		d.today.excess += d.zones[zone].add(d.slots, &d.present[zone])
	}
	if d.monthly {
		d.addToMonth(step, now)
	}
}

func (d *digest) addToMonth(step *bridge.Step, now time.Time) {
	if len(d.months) == 0 || d.months[len(d.months)-1].start.Month() != now.Month() {
		scorer := record.NewScorer(d.scenario, d.prices)
		scorer.SkipWiring = true
		d.months = append(d.months, month{now, noExtent, scorer})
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

// orderedZones returns the zones that were longest and furthest out of range first. The others keep their
// order or, where they are many, come by how near they got to a limit.
func (d *digest) orderedZones() []int {
	zones := d.allZones()
	slices.SortStableFunc(zones, func(a, b int) int {
		order := cmp.Compare(d.zones[b].excess, d.zones[a].excess)
		if len(zones) > maxChartedZones {
			return cmp.Or(order, cmp.Compare(d.zones[a].margin, d.zones[b].margin))
		}
		return order
	})
	return zones
}

func (d *digest) allZones() []int {
	zones := make([]int, len(d.zones))
	for i := range zones {
		zones[i] = i
	}
	return zones
}
