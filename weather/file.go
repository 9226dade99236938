package weather

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/internal/input/timetable"
)

// Timing says how a record's irradiance relates to its time.
type Timing string

// The timings of irradiance.
const (
	Instant  Timing = "instant"  // the value at that time
	Ending   Timing = "ending"   // the mean of the interval that ends then
	Starting Timing = "starting" // the mean of the interval that starts then
)

// lead returns how many intervals the sunlight's middle lies after a record's time.
func (t Timing) lead() float64 {
	return map[Timing]float64{Ending: -0.5, Starting: 0.5}[t]
}

// Options supplies what a file leaves out, or corrects what it says. The zero value
// trusts the file. Messages call each option by its key in a scenario's [weather].
type Options struct {
	// Latitude and Longitude are given together or not at all.
	Latitude, Longitude *float64
	UTCOffset           *float64 // hours
	// Timing follows the format where it is none of the three constants.
	Timing Timing
	// DateOrder is "dmy" or "mdy" for dates such as 01/07/2016 that could be either.
	DateOrder string
	// Table describes a table that does not explain itself. It may be nil.
	Table *Table
}

// Table names a table's columns, units and times. Its fields are the keys of a scenario's
// [weather.table], as scenarios.Table documents them.
type Table = timetable.Keys

func (o Options) keys() Table {
	if o.Table == nil {
		return Table{}
	}
	return *o.Table
}

// File is a weather file that has been read. Its exported fields report on it, and
// [File.Series] gives the weather of a period.
type File struct {
	Format string
	Site   Site
	// First and Last are the times of the first and last record, in standard time.
	First, Last time.Time
	// Typical marks a file whose years vary or are not given. Its years mean nothing.
	Typical  bool
	Interval time.Duration
	Timing   Timing

	// These figures cover the records as they stand, without what was filled in.
	Records                             int
	MeanDryBulb, MinDryBulb, MaxDryBulb float64
	// Irradiation is global horizontal, in kWh/m². It is NaN where the file has no sunlight.
	Irradiation float64
	// NoonError is by how much the middle of the file's daylight follows solar noon.
	NoonError time.Duration

	// Gaps are too long to fill. A period that touches one is refused.
	Gaps []Gap
	// Warnings tell what was filled in, assumed or ignored.
	Warnings []string
	// Sources has a line for the time, each quantity and the site: where it stands, in
	// which unit or zone, and what says so.
	Sources []string

	name string
	// slots holds a record for every interval from origin on, in Unix seconds.
	slots            []record
	origin, interval int64
	hasSunlight      bool
	longestFill      time.Duration
	// unused lists the columns of a table that were not read.
	unused string
	// sunLead is by how many seconds the middle of a record's sunlight follows its time.
	sunLead float64
	// leapDays holds the first slot of each 29 February that the file leaves out.
	leapDays []int
}

// Gap is a stretch of a file in which a quantity is unknown.
type Gap struct {
	Quantity string
	// From and To are the first and last times without a value.
	From, To time.Time
}

// Read reads an EPW, TMY2 or Modelica weather file, or any table: TMY3, NSRDB, SAM, PVGIS,
// Open-Meteo, a simulator's output or a logger's. It tells the format from the content.
func Read(path string, options Options) (*File, error) {
	text, assumption, err := textfile.ReadAssuming(path, textfile.TableLimit)
	if err != nil {
		return nil, err
	}
	file, err := parse(path, text, options)
	if err == nil && assumption != "" {
		file.Warnings = append(file.Warnings, assumption)
	}
	return file, textfile.Blame(err, assumption)
}

// source is what the reader of a format finds.
type source struct {
	format string
	site   *Site // nil where the file does not say
	// offsetOpen marks a site without its standard time. siteZone may then hint at it.
	offsetOpen bool
	siteZone   *textfile.Zone
	// zoneOpen tells that nothing states the zone of the stamps.
	zoneOpen       bool
	read, warnings []string
	unused         string
	timing         Timing // "" where the format does not say
	// sunDelay is the seconds from a record's time to the instant of its sunlight.
	sunDelay float64
	// yearless marks a format that has no years.
	yearless bool
	stamps   []textfile.Stamp
	lines    []int
	records  []record
}

func (s *source) add(stamp textfile.Stamp, line int, values record) {
	s.stamps, s.lines, s.records = append(s.stamps, stamp), append(s.lines, line), append(s.records, values.cleaned())
}

// describeFields says what was read from a format that fixes each quantity's place.
func (s *source) describeFields(place func(quantity) string) {
	from := ", from the " + s.format + " format"
	s.read = []string{"time: in the building's standard time" + from}
	for q := range quantityCount {
		if slices.ContainsFunc(s.records, func(r record) bool { return r.has(q) }) {
			s.read = append(s.read, fmt.Sprintf("%s: %s, in %s%s", wants[q].Key, place(q), wants[q].Unit, from))
		}
	}
}

func parse(name, text string, options Options) (*File, error) {
	// A reader returns nil for a file that is not of its format. The last takes any.
	var found *source
	for _, read := range []func(name, text string, options Options) (*source, error){readModelica, readEPW, readTMY2} {
		var err error
		if found, err = read(name, text, options); err != nil {
			return nil, err
		} else if found != nil {
			break
		}
	}
	if found != nil && options.keys().Describes() {
		return nil, fault.Inputf("%s: the %s format fixes its columns, units and times; leave out [%s]",
			name, found.format, tableKeys)
	}
	if found == nil {
		var err error
		if found, err = readTable(name, text, options); err != nil {
			return nil, err
		}
	}
	return newFile(name, found, options)
}

func newFile(name string, s *source, options Options) (*File, error) {
	if len(s.records) < 2 {
		return nil, fault.Inputf("%s: the file has %d records; weather needs at least a day of them", name, len(s.records))
	}
	f := &File{
		name: name, Format: s.format, Timing: s.timing, sunLead: s.sunDelay, Sources: s.read, Warnings: s.warnings,
		unused: s.unused,
	}
	f.longestFill = options.keys().LongestGap(usualLongestFill)
	f.locate(s, options)
	if err := f.layOut(s); err != nil {
		return nil, err
	}
	if err := f.summarise(s.records); err != nil {
		return nil, err
	}
	if err := f.timeSunlight(options.Timing, s.site == nil && options.Latitude == nil); err != nil {
		return nil, err
	}
	if s.zoneOpen {
		f.warnOfOpenZone()
	}
	f.fillGaps()
	return f, nil
}

func (f *File) warnf(format string, args ...any) {
	f.Warnings = append(f.Warnings, f.name+": "+fmt.Sprintf(format, args...))
}

func (f *File) summarise(records []record) error {
	f.Records, f.MinDryBulb, f.MaxDryBulb = len(records), math.Inf(1), math.Inf(-1)
	known, sum := 0, 0.0
	for i := range records {
		if temp := records[i][dryBulb]; !math.IsNaN(temp) {
			known, sum = known+1, sum+temp
			f.MinDryBulb, f.MaxDryBulb = min(f.MinDryBulb, temp), max(f.MaxDryBulb, temp)
		}
	}
	if known == 0 {
		return fault.Inputf("%s: no record has a dry-bulb temperature between -90 and 70 °C", f.name)
	}
	f.MeanDryBulb = sum / float64(known)
	return nil
}

// clock spells a time of the file, with its year where that has a meaning.
func (f *File) clock(t time.Time) string {
	if f.Typical {
		return t.Format("2 Jan 15:04")
	}
	return t.Format("2 Jan 2006 15:04")
}

// Span words the file's first and last time.
func (f *File) Span() string {
	last := f.clock(f.Last)
	if strings.HasSuffix(last, "00:00") {
		last = strings.TrimSuffix(f.clock(f.Last.AddDate(0, 0, -1)), "00:00") + "24:00"
	}
	return f.clock(f.First) + " to " + last
}

// GapError words some of the file's gaps as a refusal. It is nil for none.
func (f *File) GapError(gaps []Gap) error {
	const listed = 5
	if len(gaps) == 0 {
		return nil
	}
	text := ""
	for _, gap := range gaps[:min(len(gaps), listed)] {
		text += fmt.Sprintf("no %s from %s to %s; ", gap.Quantity, f.clock(gap.From), f.clock(gap.To))
	}
	if len(gaps) > listed {
		text += fmt.Sprintf("and %d more; ", len(gaps)-listed)
	}
	return fault.Inputf("%s: %sgaps of over %g hours are not filled, so fill them or run other days",
		f.name, text, f.longestFill.Hours())
}
