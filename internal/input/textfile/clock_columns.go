package textfile

import (
	"slices"
	"strings"
)

var (
	timeNames = []string{"time", "timestamp", "datetime", "zeit", "uhrzeit", "zeitstempel", "datumzeit", "datumuhrzeit"}
	dateNames = []string{"date", "datum"}
	partNames = [5][]string{{"year", "yr"}, {"month"}, {"day"}, {"hour", "hr"}, {"minute"}}
)

// named returns the columns that have one of the names, in the order of the names.
// A zone or a unit of time in a column's name does not matter.
func (h *Header) named(names []string) (columns []int) {
	for _, name := range names {
		for column, full := range h.Names {
			if len(full) > longestTimeName || !strings.Contains(Key(full), name) {
				continue
			}
			bare, _ := CutBrackets(full)
			_, bare = CutZone(bare, true)
			rest := strings.Replace(Key(bare), name, "", 1)
			if rest == "" || rest == "local" || countUnit(rest) != "" && strings.ContainsAny(bare, "_ /") {
				columns = append(columns, column)
			}
		}
	}
	return columns
}

const longestTimeName = 80

// zoneColumn returns a column that is named after nothing but its zone, or -1.
func (h *Header) zoneColumn() int {
	return slices.IndexFunc(h.Names, func(name string) bool {
		return strings.EqualFold(name, "utc") || abbreviations[name] != nil && name != "WEST" && name != "WET"
	})
}

func (h *Header) partColumns() (columns []int) {
	for _, names := range partNames {
		columns = append(columns, h.Column(names...))
	}
	switch {
	case slices.Contains(columns[1:4], -1) || columns[0] < 0 && columns[4] >= 0:
		return nil
	case columns[0] < 0:
		return columns[1:4]
	case columns[4] < 0:
		return columns[:4]
	}
	return columns
}

// HasClock reports whether the header has the columns that a [Clock] needs.
func (h *Header) HasClock() bool {
	return len(h.named(timeNames)) > 0 || len(h.named(dateNames)) > 0 || h.partColumns() != nil || h.Column("utc") >= 0
}

// timeColumns finds the time by the names in the header.
func (t *Table) timeColumns() ([]int, error) {
	times := t.named(timeNames)
	if column := t.zoneColumn(); column >= 0 {
		times = append(times, column)
	}
	clock, err := t.oneOf(times)
	if err != nil {
		return nil, err
	}
	date, err := t.oneOf(t.named(dateNames))
	if err != nil {
		return nil, err
	}
	if date < 0 {
		date, clock = clock, -1
	}
	if hour := t.Column(partNames[3]...); clock < 0 {
		clock = hour
	}
	switch {
	case date >= 0 && clock >= 0:
		return []int{date, clock}, nil
	case date >= 0:
		return []int{date}, nil
	case t.partColumns() != nil:
		return t.partColumns(), nil
	}
	return nil, t.Errorf("no column gives the time; name one time")
}

// oneOf chooses among columns that could each give the time. One that states its zone
// is better than one that does not. Two that are equally good have to agree.
func (t *Table) oneOf(columns []int) (int, error) {
	if len(columns) == 0 {
		return -1, nil
	}
	first := t.Fork()
	first.Next()
	best, bestRank, bestTime := columns[0], 0, Stamp{}
	rival := -1
	for _, column := range columns {
		date, whole := spell(first.Cell(column))
		if !whole {
			continue
		}
		rank := 1
		if zone, _ := CutZone(t.Names[column], true); date.zoned || date.abbreviation != "" || zone != "" {
			rank = 2
		}
		switch stamp, _ := date.stamp(false); {
		case rank > bestRank:
			best, bestRank, bestTime, rival = column, rank, stamp, -1
		case rank == 1 && bestRank == 1 && !stamp.Time.Equal(bestTime.Time):
			rival = column
		}
	}
	if rival >= 0 {
		return -1, t.Errorf("%q and %q could both be the time, and they differ; remove one, or name the right one with the key time",
			t.Names[best], t.Names[rival])
	}
	return best, nil
}
