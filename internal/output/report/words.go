package report

import (
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/bytesize"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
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

func cards(run *record.Record) []card {
	s := run.Summary
	co2Card := card{Label: "CO₂ violation", Value: "–", Detail: "not measured"}
	if s.CO2ViolationPct != nil && s.CO2MaxDeviationPPM != nil && s.CO2DiscomfortPPMH != nil {
		co2Card = violationCard(co2Card.Label, *s.CO2ViolationPct, fmt.Sprintf("at worst %.0f ppm, in all %.1f ppm·h", *s.CO2MaxDeviationPPM, *s.CO2DiscomfortPPMH))
	}
	tempCard := card{Label: "Temperature violation", Value: "–", Detail: "not measured"}
	if !s.TempNotMeasured {
		tempCard = violationCard(tempCard.Label, s.TempViolationPct, fmt.Sprintf("at worst %.2f K, in all %.2f K·h", s.TempMaxDeviationK, s.ThermalDiscomfortKH))
	}
	traffic, unit, _ := strings.Cut(bytesize.Text(s.BytesUp+s.BytesDown), " ")
	encryption := "on plaintext"
	if run.Manifest.Circuit != "none" {
		encryption = fmt.Sprintf("on ciphertext; error at most %.1e of the largest flow", s.MaxEncryptionError)
	}
	return []card{
		{"Communication rate", twoDecimals(s.CommunicationRatePct), "%", fmt.Sprintf("%.0f of %d steps sent", s.CommunicationRatePct*float64(s.Steps)/100, s.Steps), ""},
		tempCard,
		co2Card,
		{"Cooling", fmt.Sprintf("%.0f", s.CoolingKWH), "kWh", "sensible heat taken from the zones", ""},
		{"Traffic", traffic, unit, fmt.Sprintf("%s up, %s down; %s to set up", bytesize.Text(s.BytesUp), bytesize.Text(s.BytesDown), bytesize.Text(s.SetupBytes)), ""},
		{"Median control time", twoDecimals(s.ControlMSMedian), "ms", encryption, ""},
	}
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
	return fmt.Sprintf("%s under the %s controller and the %s trigger, scored from %s to %s in steps of %s.", zones,
		run.Scenario.Controller.Kind, run.Scenario.Trigger.Kind, d.firstScored.Format(date), d.end().Add(-time.Second).Format(date), duration(d.step))
}

func alerts(run *record.Record) (texts []string) {
	s := run.Summary
	if !s.Complete {
		texts = append(texts, strings.TrimSuffix("This run is incomplete: "+s.StoppedBecause, ": ")+". The figures cover only the steps that it made.")
	}
	if note := run.Manifest.SecurityNote; note != "" {
		texts = append(texts, "This run was "+note+".")
	}
	if s.FallbackSteps > 0 {
		texts = append(texts, fmt.Sprintf("The cloud could not be reached at %d steps.", s.FallbackSteps))
	}
	if s.SensorFaultSteps > 0 {
		texts = append(texts, fmt.Sprintf("At %d steps a zone had no plausible reading and held its flow.", s.SensorFaultSteps))
	}
	for _, line := range metrics.ExplainWarnings(s.Warnings) {
		texts = append(texts, "In "+line+".")
	}
	return texts
}

func dayTexts(d *digest) (title, note string) {
	day := &d.hottest
	title, note = "The hottest day", fmt.Sprintf("It reached %.1f °C outdoors. ", day.peakOutdoor)
	if math.IsInf(day.peakOutdoor, 0) {
		title, note = "The day of most cooling", "The plant gives no outdoor temperature, so this is the day with the most supply air. "
	}
	return title + ": " + day.midnight.Format("Monday 2 January 2006"),
		note + fmt.Sprintf("The building sent at %d of %d steps. A dot marks each send; between sends the flows hold. Green is the comfort range.", day.sends, day.steps)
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
		bytesize.Text(int64(float64(s.BytesUp+s.BytesDown)*100/s.CommunicationRatePct)))
}

// zoneRow is a line of the table of zones.
type zoneRow struct {
	Name  string
	Cells []cell
}

type cell struct {
	Text string
	Bad  bool
}

func zoneRows(d *digest) []zoneRow {
	rows := make([]zoneRow, len(d.zones))
	for i, zone := range d.orderedZones() {
		z := &d.zones[zone]
		known := func(quantity int, text string) cell {
			if z.counts[quantity] == 0 {
				text = "–"
			}
			return cell{Text: text}
		}
		number := func(quantity int, format string, value float64) cell {
			return known(quantity, fmt.Sprintf(format, value))
		}
		mean := func(quantity int) float64 { return z.sums[quantity] / float64(z.counts[quantity]) }
		share := func(count int) float64 { return 100 * float64(count) / float64(z.counts[flow]) }
		violation := func(quantity, count int) cell {
			return cell{known(quantity, twoDecimals(share(count))).Text, count > 0}
		}
		rows[i] = zoneRow{z.Name, []cell{
			{Text: fmt.Sprintf("%g to %g", z.Comfort.MinTemp, z.Comfort.MaxTemp)},
			number(temp, "%.2f", z.extents[temp].low), number(temp, "%.2f", mean(temp)), number(temp, "%.2f", z.extents[temp].high), violation(temp, z.tooWarmOrCold),
			number(co2, "%g", z.Comfort.MaxCO2), number(co2, "%.0f", mean(co2)), number(co2, "%.0f", z.extents[co2].high), violation(co2, z.stuffy),
			number(flow, "%.3f", mean(flow)), number(flow, "%.3f", z.extents[flow].high), number(people, "%.0f", share(z.occupied)),
		}}
	}
	return rows
}

func settings(run *record.Record) [][2]string {
	m, s := run.Manifest, run.Scenario
	encryption := "none"
	if m.Circuit != "none" {
		encryption = "CKKS, " + m.Circuit + " circuit"
	}
	plants := map[string]string{record.PlantHouse: "the built-in house", record.PlantSocket: "an attached simulator", record.PlantFMU: "an FMU", record.PlantEnergyPlus: "an EnergyPlus model", record.PlantOwn: "the caller's own"}
	rows := [][2]string{{"Plant", plants[m.Plant]}, {"Controller", s.Controller.Kind}, {"Trigger", s.Trigger.Kind}, {"Encryption", encryption}}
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
