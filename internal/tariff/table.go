package tariff

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/internal/input/timetable"
	"github.com/hvacbridge/hvacbridge/internal/input/units"
)

const prefix = "tariff.table"

var priceWant = timetable.Want{
	Key: "price", Own: []string{"price_per_kwh"}, Needed: true, Quantities: []units.Quantity{units.Price}, Unit: "/kWh",
	Names: []string{
		"day-ahead price", "spot price", "electricity price", "energy price", "unit rate", "lmp", "preis", "strompreis",
		"precio", "prix",
	},
	Vague: []string{"price", "value", "rate", "tariff"}, Like: regexp.MustCompile(`price|preis|precio|prix|rate|lmp`),
}

func parseSeries(name, text string, options Options) (*Tariff, error) {
	known, err := recognise(name, text, options.Table)
	if err != nil {
		return nil, err
	}
	request := timetable.Request{
		Name: name, Prefix: prefix, Keys: options.Table, Wants: []timetable.Want{priceWant},
		Order: cmp.Or(known.order, options.DateOrder), OrderKey: "tariff.date_order", Year: options.Year,
		Intervals: !options.AsInFormat3,
	}
	if _, named := request.Keys.Columns["price"]; !named && known.priceColumn != "" {
		request.Keys.Columns = map[string]string{"price": known.priceColumn}
	}
	file, err := timetable.Open(known.text, request)
	if lone := loneColumn(name, known.text); err != nil && lone != "" && len(request.Keys.Columns) == 0 {
		request.Keys.Columns = map[string]string{"price": lone}
		known.warnings = append(known.warnings, fmt.Sprintf("%s: its one column of numbers, %q, is taken for the price", name, lone))
		file, err = timetable.Open(known.text, request)
	}
	if err != nil {
		return nil, err
	}
	if file.Table.Column("geoid") >= 0 && file.Table.Column("geoname") >= 0 {
		known.format, known.unit = "the ESIOS format", "/MWh"
	}
	file.Zone, file.ZoneFrom = known.zone, known.format
	if known.unit != "" {
		file.Wants[0].Unit, file.Wants[0].UnitFrom = known.unit, known.format
	}
	rows := file.Table.Fork()
	data, err := file.Read()
	if err != nil {
		return nil, err
	}
	if err := checkOnePlace(rows, data); err != nil {
		return nil, err
	}
	for i := range data.Lines {
		data.Lines[i] -= known.addedLines
	}
	t := &Tariff{
		series: &series{name: name}, Currency: currencyOf(text), Read: data.Read, Warnings: append(known.warnings, data.Warnings...),
	}
	if data.ZoneOpen {
		t.Warnings = append(t.Warnings, name+": its times have no zone, and are taken for the building's standard time; "+
			"confirm or correct that with "+prefix+".time_zone")
	}
	return t, cmp.Or(t.take(data, options.Table), t.checkSize(data))
}

// loneColumn names the only column beside the time, if a comment above gives it the unit of a price, as BOPTEST's files do.
func loneColumn(name, text string) string {
	table := textfile.GuessTable(name, text)
	if table == nil || len(table.Names) != 2 || !table.HasClock() {
		return ""
	}
	described := regexp.MustCompile(`(?im)^#\s*` + regexp.QuoteMeta(table.Names[1]) + `\s*:.*/\s*[kM]Wh`)
	if !described.MatchString(text[:min(len(text), 1<<16)]) {
		return ""
	}
	return table.Names[1]
}

// checkOnePlace refuses a table that has rows for several nodes or regions. rows stands before its first.
func checkOnePlace(rows *textfile.Table, data *timetable.Data) error {
	prices := data.Columns[0].Values
	for _, pair := range data.Timeline().Repeats {
		if prices[pair[0]] == prices[pair[1]] {
			continue
		}
		var cells [][]string
		for len(cells) < 2 && rows.Next() {
			if rows.Line == data.Lines[pair[0]] || rows.Line == data.Lines[pair[1]] {
				cells = append(cells, slices.Clone(rows.Cells))
			}
		}
		for column := 0; len(cells) == 2 && column < min(len(rows.Names), len(cells[0]), len(cells[1])); column++ {
			first, second := cells[0][column], cells[1][column]
			if first != second && first != "" && unicode.IsLetter([]rune(first)[0]) {
				return rows.Errorf("it has a row for each value of the column %q, such as %q and %q; keep only the rows of the one that applies",
					rows.Names[column], textfile.Shorten(first), textfile.Shorten(second))
			}
		}
		break
	}
	return nil
}

// take puts the rows that have a price in order.
func (t *Tariff) take(data *timetable.Data, keys timetable.Keys) error {
	s, prices, line := t.series, data.Columns[0].Values, data.Timeline()
	s.zoned = data.Stamps[0].Zoned
	_, s.offset = data.Stamps[0].Time.Zone()
	previous := -1
	for _, row := range line.Order {
		stamp := data.Stamps[row]
		switch {
		case stamp.Zoned != s.zoned:
			return fault.Inputf("%s:%d: some times have a zone and some have none; give it in %s.time_zone",
				s.name, data.Lines[row], prefix)
		case math.IsNaN(prices[row]):
			continue
		case previous < 0 || !stamp.Time.Equal(data.Stamps[previous].Time):
			s.starts, s.prices = append(s.starts, stamp.Time.Unix()), append(s.prices, prices[row])
		case prices[row] != prices[previous]:
			return fault.Inputf("%s:%d: line %d has this time too; %s", s.name, data.Lines[row], data.Lines[previous],
				timetable.ExplainRepeat(data.Stamps, row, prefix))
		}
		_, offset := stamp.Time.Zone()
		previous, s.offset = row, min(s.offset, offset)
	}
	if len(s.starts) < 2 {
		return fault.Inputf("%s: it needs prices for at least two times, and has %d", s.name, len(s.starts))
	}
	t.Warnings = append(t.Warnings, s.settleEnds(line.Spacing, keys.LongestGap(0), !line.Polled && line.Spacing > time.Hour)...)
	return nil
}

// checkSize refuses prices without a unit that cannot well be for a kWh, in any currency's main unit.
func (t *Tariff) checkSize(data *timetable.Data) error {
	const dearest = 2
	prices := slices.Sorted(slices.Values(t.series.prices))
	if len(prices) == 0 || prices[len(prices)/2] < dearest ||
		!slices.ContainsFunc(data.Read, func(line string) bool { return strings.HasSuffix(line, "/kWh, assumed") }) {
		return nil
	}
	return fault.Inputf("%s: it does not state the unit of its prices, which are about %s; give it in the scenario:%s",
		t.series.name, fmt.Sprintf("%.3g", prices[len(prices)/2]),
		timetable.Paste(prefix, timetable.Line("units", "price", "/MWh")+`   # or "/kWh", or "ct/kWh" for cents and pence`))
}
