package compare

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/internal/signal"
)

// gaps is how far the runs are from the first, in K and with 100 ppm of CO2 counting as 1 K.
type gaps struct {
	byZone map[string]float64
	// byDay is keyed by the midnight before.
	byDay map[int64]float64
}

// air holds the means of each zone's temperature and CO2.
type air map[string]*[2]line

func readAir(run Run, shift int64, w window) (air, error) {
	zones, means := run.record.Scenario.ControlZones(), air{}
	for _, zone := range zones {
		means[zone.Name] = &[2]line{}
	}
	return means, run.record.Steps(func(step *bridge.Step) error {
		now, frame := clock(step.Start.Time)+shift, record.Frame(step)
		for i := 0; i < len(zones) && step.Scored; i++ {
			lines := means[zones[i].Name]
			lines[0].add(w, now, signal.Temp.Row().Value(frame, i))
			lines[1].add(w, now, signal.CO2.Row().Value(frame, i)/100)
		}
		return nil
	})
}

// measureGaps goes by the means of an hour, or of longer times in a run that is too large for that.
func measureGaps(runs []Run, shifts []int64, all span, longestStep int64) (gaps, error) {
	const mostPoints = 1e6
	g := gaps{map[string]float64{}, map[int64]float64{}}
	w := window{all.from, all.to, max(longestStep, 3600)}
	for w.points()*len(runs[0].record.Scenario.Zones) > mostPoints && w.points() > 1 {
		w.point *= 2
	}
	if len(runs) == 1 {
		return g, nil
	}
	first, err := readAir(runs[0], shifts[0], w)
	for i := 1; i < len(runs) && err == nil; i++ {
		var other air
		other, err = readAir(runs[i], shifts[i], w)
		for _, zone := range runs[0].record.Scenario.Zones {
			if theirs := other[zone.Name]; theirs != nil {
				g.add(zone.Name, w, first[zone.Name], theirs)
			}
		}
	}
	return g, err
}

func (g gaps) add(zone string, w window, ours, theirs *[2]line) {
	for i := range ours {
		times, a := ours[i].means(w)
		_, b := theirs[i].means(w)
		for point := range min(len(a), len(b)) {
			if gap := math.Abs(a[point] - b[point]); gap > 0 {
				at := int64(times[point])
				g.byZone[zone] += gap
				g.byDay[at-(at%day+day)%day] += gap
			}
		}
	}
}

// widestDay returns the midnight before the day that differs most, and whether any does.
func (g gaps) widestDay() (midnight int64, found bool) {
	days := slices.Sorted(maps.Keys(g.byDay))
	if len(days) == 0 {
		return 0, false
	}
	return slices.MaxFunc(days, func(a, b int64) int { return cmp.Compare(g.byDay[a], g.byDay[b]) }), true
}
