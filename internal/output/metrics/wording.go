package metrics

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/words"
)

// inBytes is a unit that grows with the number.
const inBytes = "bytes"

// Absent stands for a figure that a run does not have.
const Absent = "–"

// Find returns the measure with a key, or nil.
func Find(key string) *Measure {
	if i := slices.IndexFunc(Measures, func(m Measure) bool { return m.Key == key }); i >= 0 {
		return &Measures[i]
	}
	return nil
}

// Shown returns the headlines in their order, each followed by the measures under it.
func Shown() (shown []Measure) {
	byPlace := func(a, b Measure) int { return a.Headline - b.Headline }
	for _, headline := range slices.SortedStableFunc(slices.Values(Measures), byPlace) {
		if headline.Headline > 0 {
			others := func(m Measure) bool { return m.Under != headline.Key }
			shown = append(append(shown, headline), slices.DeleteFunc(slices.Clone(Measures), others)...)
		}
	}
	return shown
}

// Of returns the figure as summary.json has it, or NaN where it was not measured.
func (m Measure) Of(s Summary) float64 {
	if m.unmeasured(&s) {
		return math.NaN()
	}
	return m.of(&s)
}

func (m Measure) unmeasured(s *Summary) bool {
	return m.Has(OfTemp) && s.TempNotMeasured || m.Has(OfEnergy) && s.EnergyNotMeasured
}

// IsBytes reports whether the figure counts bytes.
func (m Measure) IsBytes() bool { return m.Unit == inBytes }

// Title heads a column of [Measure.Number].
func (m Measure) Title() string {
	if m.Unit == "" || m.Unit == inBytes {
		return m.Label
	}
	return m.Label + " (" + m.Unit + ")"
}

// RawTitle heads an axis of [Measure.Of].
func (m Measure) RawTitle() string {
	if m.Per != 0 || m.Unit == inBytes {
		return m.Key
	}
	return m.Title()
}

// Number words a figure for a table. One above zero never shows as zero.
func (m Measure) Number(figure float64) string {
	figure /= cmp.Or(m.Per, 1)
	switch least := math.Pow10(-m.Decimals); {
	case math.IsNaN(figure):
		return Absent
	case m.Unit == inBytes:
		return words.Bytes(int64(figure))
	case figure > 0 && figure < least/2:
		return fmt.Sprintf("<%.*f", m.Decimals, least)
	}
	return fmt.Sprintf("%.*f", m.Decimals, figure)
}

// Amount words a run's figure with its unit.
func (m Measure) Amount(s Summary) string {
	if math.IsNaN(m.Of(s)) {
		return "not measured"
	}
	if m.Has(Money) {
		m.Unit = s.Currency()
	}
	return strings.TrimSpace(strings.TrimSuffix(m.Number(m.Of(s))+" "+m.Unit, " "+inBytes))
}

// Result is a headline in words.
type Result struct {
	Measure
	Figure float64
	// Text is the number with its unit. Details go on from it, and Parts divide a fault that is not 0.
	Text, Details, Parts string
}

// Results words a run's headlines. A local controller has none about sends.
func Results(s Summary, local bool) (results []Result) {
	for _, m := range Shown() {
		phrase := fmt.Sprintf(cmp.Or(m.Phrase, "%s"), m.Amount(s))
		if m.Headline > 0 {
			results = append(results, Result{m, m.Of(s), m.Amount(s), strings.TrimPrefix(phrase, m.Amount(s)), ""})
		}
		switch r := &results[len(results)-1]; {
		case math.IsNaN(r.Figure):
			r.Details = ""
		case m.Has(Metered) && (math.IsNaN(m.Of(s)) || m.Has(Optional) && m.Of(s) == 0):
		case m.Key == Electricity && s.ElectricityIsEstimate:
			r.Details = " (an estimate)"
		case m.Has(Part) && r.Figure > 0:
			r.Parts = strings.TrimPrefix(r.Parts+", "+phrase, ", ")
		case m.Headline == 0 && !m.Has(Part):
			r.Details += ", " + phrase
		}
	}
	for i := range results {
		results[i].explain(s)
	}
	return slices.DeleteFunc(results, func(r Result) bool {
		return r.Has(OfSends) && local || r.Has(Optional) && r.Figure == 0 || r.Has(Metered) && math.IsNaN(r.Figure)
	})
}

// explain adds what a reader must know to take the figure rightly.
func (r *Result) explain(s Summary) {
	switch {
	case r.Key == UnmetHours && s.UnmetCountsAllHours:
		r.Details = fmt.Sprintf(" at over %g K outside the band, occupied or not", s.UnmetToleranceK) + r.Details
	case r.Key == UnmetHours:
		r.Details = fmt.Sprintf(" occupied, at over %g K outside the band", s.UnmetToleranceK) + r.Details
	case r.Key == Cost:
		r.Parts = s.DemandNote
	}
	r.Details += covered(s, r.Key)
}

// Ratio returns a figure over a baseline's. It is NaN where either is negative, as a bill may be, since a ratio would
// then mislead.
func Ratio(own, base float64) float64 {
	if own < 0 || !(base > 0) {
		return math.NaN()
	}
	return own / base
}
