// Package timetable reads quantities over time from any table: weather, head counts or a
// building's log.
//
// It does not guess in silence. What the file states about a unit or a time zone is
// applied or refused, what it leaves open is a warning, and two columns that could both be
// meant are an error. [Keys] describe a table that does not explain itself, and
// [Data.Read] says how each quantity was taken.
package timetable

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/internal/input/units"
)

// Want is a quantity to look for.
type Want struct {
	// Key is its name in [Keys] and in messages.
	Key string
	// Own lists the column names that this program writes or documents, best first. They
	// win over all others.
	Own []string
	// Names lists other names, without their units. Vague ones could also stand for
	// something else, so they count only where no other column is Like the quantity.
	Names, Vague []string
	// Like, Unlike and Doubt are matched against a column's [textfile.Key], and may be nil.
	// Doubt finds columns that suggest another meaning of a vague name.
	Like, Unlike, Doubt *regexp.Regexp
	// Quantities lists what its unit may measure.
	Quantities []units.Quantity
	Supply     units.Supply
	// Unit holds where the file states none. UnitFrom says what vouches for it, such as
	// "the SAM format"; without that it is an assumption.
	Unit, UnitFrom string
	Needed         bool
}

// Request says what to read from a file.
type Request struct {
	// Name is the file's, and Prefix the keys' table in a scenario, for messages.
	Name, Prefix string
	Keys         Keys
	Wants        []Want
	// Order settles 01/07/2016, and OrderKey is its name in messages.
	Order    textfile.DateOrder
	OrderKey string
	// Near is the building's time, or nil. It settles an abbreviation such as CST.
	Near *time.Location
	// Year is given to times that have none. 0 takes one with the file's length of February.
	Year int
	// Interval spaces the rows of a table without a time, where the keys do not. 0 refuses it.
	Interval time.Duration
	// Intervals tells that each value holds for an interval, as a market's price does. Stamps then come as the
	// starts of those, and a zone such as CET is the local clock, with its summer time.
	Intervals bool
}

// Column is one quantity of a file.
type Column struct {
	Name string
	// Values are in our unit of Quantity, and NaN where they are missing.
	Values   []float64
	Quantity units.Quantity
	Unit     units.Unit
	// UnitByKey tells that the user named the unit.
	UnitByKey bool
}

// Data is what a file holds, in the order of its rows.
type Data struct {
	// Stamps are zoned wherever the file or the keys give a zone.
	Stamps []textfile.Stamp
	Lines  []int
	// Columns has one for each Want, which is nil where the file lacks it.
	Columns []*Column
	// Yearless tells that the years of the stamps mean nothing.
	Yearless bool
	// ZoneOpen tells that nothing confirms the zone of stamps that are not zoned.
	ZoneOpen bool
	// Read has a line for the time and for each quantity: its column, its unit or zone,
	// and where that came from.
	Read     []string
	Warnings []string
}

// Tools whose files are known by their header.
const (
	TRNSYS     = "TRNSYS"
	EnergyPlus = "EnergyPlus"
	BOPTEST    = "BOPTEST"
)

// File is a table whose header has been found. Until [File.Read], its Wants may be changed
// to suit what the header and the notes show.
type File struct {
	Request
	Table *textfile.Table
	// Tool is the one that wrote the file, or "".
	Tool string
	// Zone may be set to the zone of the stamps where the format gives it, with ZoneFrom.
	// It is a value of Keys.TimeZone.
	Zone, ZoneFrom string

	places []int // the column of each Want, or -1
	clock  *textfile.Clock
	notes  []string
	// columnZones holds the zones that a column of their own names.
	columnZones []string
	// hasHour24 tells that some stamp is written as the end of a day.
	hasHour24 bool
	data      Data
}

// Open finds the table in a file's text. Where there is none with the wanted columns, its
// error lists the columns that it saw and the keys that would describe them.
func Open(text string, request Request) (*File, error) {
	f := &File{Request: request}
	if err := f.checkKeys(); err != nil {
		return nil, err
	}
	timeless := f.interval() > 0 && len(f.Keys.Time) == 0 && f.Keys.TimeFormat == ""
	names := f.nameIndex()
	f.Table = textfile.FindTable(f.Name, text, func(h *textfile.Header) bool {
		return (f.hasTime(h) || timeless) && f.hasWanted(h, names)
	})
	if f.Table == nil {
		return nil, f.refuseFile(text)
	}
	f.Tool = toolOf(f.Table)
	return f, nil
}

func (f *File) hasTime(h *textfile.Header) bool {
	if len(f.Keys.Time) == 0 {
		return h.HasClock()
	}
	return !slices.ContainsFunc(f.Keys.Time, func(name string) bool { return h.Column(name) < 0 })
}

var boptestName = regexp.MustCompile(`^(TDryBul|\w*(rea|ove)[A-Z]\w*_[yu])$`)

func toolOf(table *textfile.Table) string {
	if slices.ContainsFunc(table.Names, boptestName.MatchString) {
		return BOPTEST
	}
	clock, err := table.Clock("", "")
	switch {
	case err != nil || !clock.Yearless:
		return ""
	case clock.Counts != "" && table.Names[clock.Columns[0]] == "TIME":
		return TRNSYS
	case clock.Counts == "" && strings.EqualFold(table.Names[clock.Columns[0]], "Date/Time"):
		return EnergyPlus
	}
	return ""
}

// Read steps through the table.
func (f *File) Read() (*Data, error) {
	for _, step := range []func() error{f.findColumns, f.findClock, f.checkOneSensor, f.readRows, f.convert} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if line := f.Table.SecondTable; line > 0 {
		f.warnf("another table starts on line %d, and is left out", line)
	}
	return &f.data, nil
}

func (f *File) warnf(format string, args ...any) {
	f.data.Warnings = append(f.data.Warnings, f.Name+": "+fmt.Sprintf(format, args...))
}

func (f *File) readRows() error {
	d, headerLine := &f.data, f.Table.Line
	d.Columns = make([]*Column, len(f.Wants))
	for i, place := range f.places {
		if place >= 0 {
			d.Columns[i] = &Column{Name: f.Table.Names[place]}
		}
	}
	f.columnZones = zonesInColumn(f.Table.Fork())
	var abbreviations []string
	for f.Table.Next() {
		stamp, err := f.stamp(len(d.Stamps))
		if err != nil {
			return err
		}
		if f.clock != nil && f.clock.Abbreviation != "" {
			abbreviations = append(abbreviations, make([]string, len(d.Stamps)-len(abbreviations))...)
			abbreviations = append(abbreviations, f.clock.Abbreviation)
		}
		f.hasHour24 = f.hasHour24 || f.Intervals && f.isHour24(stamp)
		d.Stamps, d.Lines = append(d.Stamps, stamp), append(d.Lines, f.Table.Line)
		for i, column := range d.Columns {
			if column == nil {
				continue
			}
			value, err := f.Table.Number(f.places[i])
			if err != nil {
				return err
			}
			column.Values = append(column.Values, value)
		}
	}
	if err := f.Table.Err(); err != nil {
		return err
	}
	f.Table.Line = headerLine // Later errors are about the header.
	return f.placeInTime(abbreviations)
}

// Unused lists the columns that were not read, for a message.
func (f *File) Unused() string {
	var names []string
	for column, name := range f.Table.Names {
		if !slices.Contains(f.places, column) && (f.clock == nil || !slices.Contains(f.clock.Columns, column)) {
			names = append(names, name)
		}
	}
	return listed(names)
}

// listed quotes as many names as a message can hold.
func listed(names []string) string {
	var quoted []string
	for _, name := range names {
		quoted = append(quoted, fmt.Sprintf("%.120q", name))
	}
	return words.Listed(quoted, 30)
}
