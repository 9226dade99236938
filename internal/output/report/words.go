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
	"github.com/hvacbridge/hvacbridge/internal/signal"
)

// card is one headline figure.
type card struct {
	Label, Value, Unit, Detail string
	// Tone is "good", "bad" or "".
	Tone string
}

// twoDecimals never rounds a value that is above zero to "0.00".
func twoDecimals(value float64) string {
	if value > 0 && value < 0.005 {
		return "<0.01"
	}
	return fmt.Sprintf("%.2f", value)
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

func violationCard(label string, share float64, detail string) card {
	if share == 0 {
		return card{label, "0", "%", "of steps: no zone left its range", "good"}
	}
	return card{label, twoDecimals(share), "%", "of steps; " + detail, "bad"}
}

func cards(s metrics.Summary, manifest record.Manifest) (cards []card) {
	if !manifest.Local {
		cards = append(cards, card{"Communication rate", twoDecimals(s.CommunicationRatePct), "%", fmt.Sprintf("%.0f of %d steps sent", s.CommunicationRatePct*float64(s.Steps)/100, s.Steps), ""})
	}
	tempCard := card{Label: "Temperature violation", Value: "–", Detail: "not measured"}
	if !s.TempNotMeasured {
		tempCard = violationCard(tempCard.Label, s.TempViolationPct, fmt.Sprintf("too cold %s %%, too warm %s %%; %s %% for the mean zone; at worst %.2f K, in all %.2f K·h",
			twoDecimals(s.TooColdPct), twoDecimals(s.TooWarmPct), twoDecimals(s.ZoneViolationPct), s.TempMaxDeviationK, s.ThermalDiscomfortKH))
	}
	co2Card := card{Label: "CO₂ violation", Value: "–", Detail: "not measured"}
	if s.CO2ViolationPct != nil && s.CO2MaxDeviationPPM != nil && s.CO2DiscomfortPPMH != nil {
		co2Card = violationCard(co2Card.Label, *s.CO2ViolationPct, fmt.Sprintf("at worst %.0f ppm, in all %.1f ppm·h", *s.CO2MaxDeviationPPM, *s.CO2DiscomfortPPMH))
	}
	if cards = append(cards, tempCard, co2Card); s.HeatingKWH > 0 {
		cards = append(cards, energyCard(signal.Heat, s.HeatingKWH, s.PeakHeatingW, "given to"))
	}
	if cards = append(cards, energyCard(signal.Cool, s.CoolingKWH, s.PeakCoolingW, "taken from")); manifest.Local {
		return cards
	}
	traffic, unit, _ := strings.Cut(words.Bytes(s.BytesUp+s.BytesDown), " ")
	encryption := "on plaintext"
	if manifest.Circuit != "none" {
		encryption = fmt.Sprintf("on ciphertext; error at most %.1e of the range", s.MaxEncryptionError)
	}
	return append(cards,
		card{"Traffic", traffic, unit, fmt.Sprintf("%s up, %s down; %s to set up", words.Bytes(s.BytesUp), words.Bytes(s.BytesDown), words.Bytes(s.SetupBytes)), ""},
		card{"Median control time", twoDecimals(s.ControlMSMedian), "ms", encryption, ""})
}

func energyCard(id signal.ID, kWh, peakW float64, direction string) card {
	value, unit := fmt.Sprintf("%.0f", kWh), "kWh"
	if kWh >= 1e5 {
		value, unit = fmt.Sprintf("%.0f", kWh/1000), "MWh"
	}
	return card{id.Row().Label, value, unit, fmt.Sprintf("sensible heat %s the zones; at most %.1f kW", direction, peakW/1000), ""}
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
		run.Scenario.Controller.Kind, when, d.firstScored.Format(date), d.end().Add(-time.Second).Format(date), duration(d.step))
}

func alerts(run *record.Record) (texts []string) {
	s := run.Summary
	if !s.Complete {
		texts = append(texts, strings.TrimSuffix("This run is incomplete: "+s.StoppedBecause, ": ")+". The figures cover only the steps that it made.")
	}
	if note := run.Manifest.SecurityNote; note != "" && !run.Manifest.Local {
		texts = append(texts, "This run was "+note+".")
	}
	if s.FallbackSteps > 0 {
		texts = append(texts, fmt.Sprintf("The building did without the cloud at %d steps.", s.FallbackSteps))
	}
	if s.WrongAnswers > 0 {
		texts = append(texts, fmt.Sprintf("The cloud gave %d wrong answers, which the building refused.", s.WrongAnswers))
	}
	if len(s.ProviderModels) > 0 {
		texts = append(texts, "The actor was the provider's, so the building could not check its answers.")
	}
	if s.SensorFaultSteps > 0 {
		texts = append(texts, fmt.Sprintf("At %d steps a zone had no plausible reading and held its command.", s.SensorFaultSteps))
	}
	for _, line := range metrics.ExplainWarnings(s.Warnings) {
		texts = append(texts, "In "+line+".")
	}
	return texts
}

func runNote(d *digest) string {
	note := "Times are the building's standard time."
	if d.whole.thinned > 0 {
		note += fmt.Sprintf(" Each point spans the lowest and highest value of %s, so every peak is kept.", duration(d.step<<d.whole.thinned))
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
		encryption = "CKKS, " + m.Circuit + " circuit"
	}
	plants := map[string]string{record.PlantHouse: "the built-in house", record.PlantSocket: "an attached simulator", record.PlantFMU: "an FMU", record.PlantEnergyPlus: "an EnergyPlus model", record.PlantOwn: "the caller's own"}
	rows := [][2]string{{"Plant", plants[m.Plant]}, {"Controller", s.Controller.Kind}, {"Trigger", s.Trigger.Kind}, {"Encryption", encryption}}
	if m.Local {
		rows[2][1], rows[3][1] = "none: the controller acts at every step", "none: nothing left the building"
	}
	if m.Plant == record.PlantHouse && s.Weather.File == "" {
		rows = append(rows, [2]string{"Weather", "built in: " + s.Weather.Source})
	}
	for _, key := range slices.Sorted(maps.Keys(m.Inputs)) {
		// The page may be passed on, and a folder's name is often its owner's.
		rows = append(rows, [2]string{key, filepath.Base(m.Inputs[key].Path)})
	}
	return append(rows,
		[2]string{"Seed", fmt.Sprint(m.Seed)},
		[2]string{"Made", fmt.Sprintf("%s by hvacbridge %s on %s", m.Created, m.Version, m.Platform)})
}
