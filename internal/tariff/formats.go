package tariff

import (
	"encoding/csv"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/internal/input/timetable"
)

// layout is a file as a plain table, with what its format says of it.
type layout struct {
	text               string
	format, zone, unit string
	order              textfile.DateOrder
	// priceColumn, if not empty, is where the format has its prices.
	priceColumn string
	// addedLines counts those that stand before the file's first.
	addedLines int
	warnings   []string
}

var (
	// agileRow is a row of Octopus Agile as energy-stats.uk has it: UTC, the local time, the region twice, and pence.
	agileRow = regexp.MustCompile(`\A[\s"]*\d{4}[-/.]\d\d[-/.]\d\d[T ][\d:.]+(?:Z|[-+][\d:]+)"? *([,;\t])` +
		`[ "]*\d\d?:\d\d(?::00)?"? *[,;\t][ "]*[A-P]"? *[,;\t]`)
	// bareRow is a time and a number, as the first row of a table with no header.
	bareRow = regexp.MustCompile(`\A\s*"?\d{4}-\d\d-\d\d[T ][-+:.\dZ]+"? *([,;\t]) *"?-?[\d.]+"? *\r?\n`)
	// entsoeTime heads the times of ENTSO-E's transparency platform, in its old layout and its new one.
	entsoeTime  = regexp.MustCompile(`(?i)^MTU\b *(?:\((.*)\))?`)
	entsoeZones = map[string]string{
		"CET/CEST": "Europe/Brussels", "EET/EEST": "Europe/Helsinki", "WET/WEST": "Europe/Lisbon", "UTC": "UTC",
	}
)

func recognise(name, text string, keys timetable.Keys) (layout, error) {
	if match := agileRow.FindStringSubmatch(text); match != nil {
		header := strings.Join([]string{"time", "clock there", "region", "region name", "price"}, match[1])
		return layout{text: header + "\n" + text, format: "the Octopus Agile format", unit: "ct/kWh", addedLines: 1}, nil
	}
	if match := bareRow.FindStringSubmatch(text); match != nil {
		return layout{text: "time" + match[1] + "price\n" + text, addedLines: 1}, nil
	}
	rows := textfile.FindRows(name, text, func(cells []string) bool {
		return len(cells) > 1 && slices.ContainsFunc(cells, entsoeTime.MatchString)
	})
	if rows == nil || len(keys.Time) > 0 {
		return layout{text: text}, nil
	}
	return entsoe(name, rows)
}

// entsoe rewrites each interval as its start, on the same line. Of several auctions it keeps the first.
func entsoe(name string, rows *textfile.Rows) (layout, error) {
	header := slices.Clone(rows.Cells)
	when := slices.IndexFunc(header, entsoeTime.MatchString)
	sequence := slices.IndexFunc(header, func(cell string) bool { return strings.EqualFold(cell, "Sequence") })
	stated := entsoeTime.FindStringSubmatch(header[when])[1]
	l := layout{format: "the ENTSO-E format", zone: entsoeZones[strings.ToUpper(stated)], order: textfile.DayFirst}
	header[when] = "time"
	if l.zone == "" && stated != "" {
		header[when] = "time (" + stated + ")"
	}
	var text strings.Builder
	out, line, first := csv.NewWriter(&text), 1, ""
	write := func(cells []string) {
		text.WriteString(strings.Repeat("\n", max(rows.Line-line, 0)))
		line = max(line, rows.Line) + 1
		_ = out.WriteAll([][]string{cells}) // A builder cannot fail.
	}
	write(header)
	prices := slices.IndexFunc(header, func(cell string) bool { return strings.HasPrefix(textfile.Key(cell), "dayahead") })
	if prices >= 0 {
		l.priceColumn = header[prices]
	}
	for rows.Next() {
		cells := append(slices.Clone(rows.Cells), make([]string, max(len(header)-len(rows.Cells), 0))...)
		if first == "" {
			first = rows.Cell(sequence)
		}
		if own := rows.Cell(sequence); own != first && own != "" && !strings.HasPrefix(strings.ToLower(first+own), "without") &&
			!strings.HasPrefix(strings.ToLower(own), "without") {
			l.warnings = []string{fmt.Sprintf("%s: it has several auctions, and only %q is read", name, first)}
			continue
		}
		// The hour that spring skips has a row and no price, as has what is not yet published.
		if price := rows.Cell(prices); prices >= 0 && (price == "" || price == "-" || strings.EqualFold(price, "n/e") ||
			strings.EqualFold(price, "N/A")) {
			continue
		}
		start, _, _ := strings.Cut(cells[when], " - ")
		cells[when] = strings.NewReplacer("(", "", ")", "").Replace(start)
		write(cells)
	}
	l.text = text.String()
	return l, nil
}
