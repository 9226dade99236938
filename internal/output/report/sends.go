package report

import (
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/plan"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// sendCauses counts the scored sends by what seems to have called for them. A trigger gives no reasons,
// so this goes by the trace.
type sendCauses struct {
	keys     scenarios.Trigger
	lastLost bool
	counts   [len(sendCauseWords)]int
}

// The first three are in the order of [zoneFigures.margins].
const (
	bandChanges = 3 + iota
	priceChanges
	timeIsUp
	roomToSpare
	repeatsLost
	leftPlan
)

var sendCauseWords = [...]string{
	"A zone near its band's lower end", "A zone near its band's upper end", "A zone near its CO₂ limit",
	bandChanges: "A change of a band", priceChanges: "A change of the price", timeIsUp: "The clock",
	roomToSpare: "No zone near a limit", repeatsLost: "The send before was lost", leftPlan: "The rooms or the prices left the plan",
}

func (d *digest) blameSend(step *bridge.Step) {
	const near = 1 // K, or 100 ppm
	keys := d.sends.keys
	cause, nearest, least := roomToSpare, -1, math.Inf(1)
	changing := false
	for i := range d.zones {
		for limit, margin := range d.zones[i].margins(&d.present[i]) {
			if margin < least && margin < near {
				cause, nearest, least = limit, i, margin
			}
		}
		if bands := step.Bands[i]; bands.Until > 0 && bands.Until <= d.step || d.zones[i].lastBand != bands.Now {
			changing = true
		}
	}
	switch {
	case d.sends.lastLost && keys.Kind != "periodic":
		cause = repeatsLost
	case keys.Kind == "always" || keys.Kind == "periodic" || d.silence >= keys.MaxGapSteps && keys.Kind != "external":
		cause = timeIsUp
	case keys.Kind == "plan" && time.Duration(d.silence+1)*d.step >= plan.LongestGap:
		cause = timeIsUp
	case keys.Kind == "plan":
		cause = leftPlan
	case keys.Kind == "prices":
		cause = priceChanges
	case changing:
		cause = bandChanges
	case nearest >= 0:
		d.zones[nearest].sends++
	}
	d.sends.counts[cause]++
}

// sendTable returns nil where nothing was sent.
func (d *digest) sendTable() *table {
	t, total := &table{Corner: "What caused the sends"}, 0
	var counts []int
	for cause, count := range d.sends.counts {
		if count > 0 {
			t.Rows, counts, total = append(t.Rows, row{Name: sendCauseWords[cause]}), append(counts, count), total+count
		}
	}
	if total == 0 {
		return nil
	}
	if total > d.sends.counts[timeIsUp]+d.sends.counts[priceChanges]+d.sends.counts[repeatsLost]+d.sends.counts[leftPlan] {
		t.Note = "This is judged from the trace: by the zone that was nearest to a limit, if within 1 K or 100 ppm. " +
			"The table of zones counts those sends for each."
	}
	t.add("Sends", nil, func(i int) []cell { return []cell{number(0, float64(counts[i]))} })
	t.add("Share (%)", nil, func(i int) []cell { return []cell{number(0, 100*float64(counts[i])/float64(total))} })
	return t
}

// noteBands keeps the bands of the step that has been added.
func (d *digest) noteBands() {
	for i := range d.zones {
		d.zones[i].lastBand.Min, d.zones[i].lastBand.Max = d.present[i][signal.MinTemp], d.present[i][signal.MaxTemp]
	}
}
