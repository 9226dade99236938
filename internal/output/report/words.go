package report

import (
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
)

// card is one headline figure.
type card struct {
	Label, Value, Unit, Detail string
	// Tone is "good", "bad" or "".
	Tone string
}

func duration(span time.Duration) string {
	switch {
	case span < 2*time.Minute:
		return fmt.Sprintf("%.0f s", span.Seconds())
	case span < 2*time.Hour:
		return fmt.Sprintf("%.0f min", span.Minutes())
	case span < 48*time.Hour:
		return fmt.Sprintf("%.3g h", span.Hours())
	default:
		return fmt.Sprintf("%.5g days", math.Round(span.Hours()/2.4)/10)
	}
}

func cards(s metrics.Summary, local bool) (cards []card) {
	for _, result := range metrics.Results(s, local) {
		c := card{Label: strings.ReplaceAll(result.Label, "CO2", "CO₂"), Detail: strings.TrimLeft(result.Details, ", ")}
		c.Value, c.Unit, _ = strings.Cut(result.Text, " ")
		switch {
		case math.IsNaN(result.Figure):
			c.Value, c.Unit, c.Detail = metrics.Absent, "", result.Text
		case result.Has(metrics.Fault) && result.Figure == 0:
			c.Value, c.Detail, c.Tone = "0", "of steps: no zone left its range", "good"
		case result.Has(metrics.Fault):
			c.Detail, c.Tone = strings.TrimSuffix(c.Detail+"; "+result.Parts, "; "), "bad"
		case result.Key == metrics.Rate:
			c.Detail = fmt.Sprintf("%.0f of %d steps sent", result.Figure*float64(s.Steps)/100, s.Steps)
		case c.Unit == "kWh" && result.Figure >= 1e5:
			c.Value, c.Unit = result.Number(result.Figure/1000), "MWh"
		}
		cards = append(cards, c)
	}
	return cards
}

func lead(run *record.Record, d *digest) string {
	if d.firstScored.IsZero() {
		return "The run ended before any step was scored."
	}
	const date = "2 January 2006"
	zones := fmt.Sprintf("%d zones", len(d.zones))
	if len(d.zones) == 1 {
		zones = "One zone"
	}
	when := " and the " + run.Scenario.Trigger.Kind + " trigger"
	if d.local {
		when = ", which acts in the building and sends nothing"
	}
	return fmt.Sprintf("%s under the %s controller%s, scored from %s to %s in steps of %s.", zones,
		run.Scenario.Controller.Kind, when, d.firstScored.Format(date), d.end().Add(-time.Second).Format(date),
		duration(d.step))
}

func alerts(manifest record.Manifest, s metrics.Summary) (texts []string) {
	if !s.Complete {
		texts = append(texts, strings.TrimSuffix("This run is incomplete: "+s.StoppedBecause, ": ")+
			". The figures cover only the steps that it made.")
	}
	if note := manifest.SecurityNote; note != "" && !manifest.Local {
		texts = append(texts, "This run was "+note+".")
	}
	return append(texts, Caveats(manifest, s)...)
}

func runNote(d *digest) string {
	note := "Times are the building's standard time."
	if d.whole.thinned > 0 {
		note += fmt.Sprintf(" Each point spans the lowest and highest value of %s, so every peak is kept.",
			duration(d.step<<d.whole.thinned))
	}
	if !d.firstScored.Equal(d.first) {
		note += " Grey is the warm-up, which is not scored."
	}
	return note
}

func trafficNote(run *record.Record, d *digest) string {
	s := run.Summary
	if s.CommunicationRatePct == 0 || s.CommunicationRatePct == 100 {
		return ""
	}
	return fmt.Sprintf("The building sent every %s on average, and was silent for at most %s. Sending at every step would have taken %s.",
		duration(time.Duration(float64(d.step)*100/s.CommunicationRatePct)), duration(d.step*time.Duration(d.longestSilence)),
		words.Bytes(int64(float64(s.BytesUp+s.BytesDown)*100/s.CommunicationRatePct)))
}

func settings(run *record.Record) [][2]string {
	m, s := run.Manifest, run.Scenario
	encryption := "none"
	if m.Circuit != "none" {
		encryption = fmt.Sprintf("CKKS, %s circuit; error at most %.1e of the range",
			m.Circuit, run.Summary.MaxEncryptionError)
	}
	plants := map[string]string{
		record.PlantHouse: "the built-in house", record.PlantSocket: "an attached simulator", record.PlantFMU: "an FMU",
		record.PlantEnergyPlus: "an EnergyPlus model", record.PlantBOPTEST: "a test case of BOPTEST",
		record.PlantOwn: "the caller's own",
	}
	rows := [][2]string{
		{"Plant", plants[m.Plant]}, {"Controller", s.Controller.Kind}, {"Trigger", s.Trigger.Kind},
		{"Encryption", encryption},
	}
	if m.Local {
		rows[2][1], rows[3][1] = "none: the controller acts at every step", "none: nothing left the building"
	}
	if m.Plant == record.PlantHouse && s.Weather.File == "" {
		rows = append(rows, [2]string{"Weather", "built in: " + s.Weather.Source})
	}
	rows = append(rows, conditions(s)...)
	for _, key := range slices.Sorted(maps.Keys(m.Inputs)) {
		// The page may be passed on, and a folder's name is often its owner's.
		rows = append(rows, [2]string{key, filepath.Base(m.Inputs[key].Path)})
	}
	return append(rows,
		[2]string{"Seed", fmt.Sprint(m.Seed)},
		[2]string{"Made", fmt.Sprintf("%s by hvacbridge %s on %s", m.Created, m.Version, m.Platform)})
}
