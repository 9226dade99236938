package weather

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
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

	name string
	// slots holds a record for every interval from origin on, in Unix seconds.
	slots            []record
	origin, interval int64
	hasSunlight      bool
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

// Read reads an EPW, TMY2, TMY3, NSRDB, Modelica or plain CSV weather file. It tells
// the format from the content.
func Read(path string, options Options) (*File, error) {
	text, err := textfile.Read(path, textfile.TableLimit)
	if err != nil {
		return nil, err
	}
	return parse(path, text, options)
}

// source is what the reader of a format finds.
type source struct {
	format string
	site   *Site  // nil where the file does not say
	timing Timing // "" where the format does not say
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

func parse(name, text string, options Options) (*File, error) {
	// A reader returns nil for a file that is not of its format.
	for _, read := range []func(name, text string, options Options) (*source, error){readModelica, readEPW, readTMY2, readTable} {
		found, err := read(name, text, options)
		if err != nil {
			return nil, err
		}
		if found != nil {
			return newFile(name, found, options)
		}
	}
	if strings.TrimSpace(text) == "" {
		return nil, fault.Inputf("%s: the file is empty", name)
	}
	if table := textfile.FindTable(name, text, (*textfile.Header).HasClock); table != nil {
		return nil, table.Errorf("no column gives the air temperature; name it dry_bulb_c (the header is %q)", textfile.Shorten(strings.Join(table.Names, ",")))
	}
	return nil, fault.Inputf("%s: this is not an EPW, TMY2, TMY3, NSRDB or Modelica weather file, nor a CSV file with the columns time and dry_bulb_c", name)
}

func newFile(name string, s *source, options Options) (*File, error) {
	if len(s.records) < 2 {
		return nil, fault.Inputf("%s: the file has %d records; weather needs at least a day of them", name, len(s.records))
	}
	f := &File{name: name, Format: s.format, Timing: s.timing, sunLead: s.sunDelay}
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
	f.fillGaps()
	return f, nil
}

func (f *File) warnf(format string, args ...any) {
	f.Warnings = append(f.Warnings, f.name+": "+fmt.Sprintf(format, args...))
}

// locate settles the site from the file, the options and, failing both, Fresno.
func (f *File) locate(s *source, options Options) {
	switch {
	case s.site != nil:
		f.Site = *s.site
	case options.Latitude == nil:
		f.Site = FresnoSite()
		f.warnf("it names no site, so Fresno is assumed; for another, set weather.latitude_deg, longitude_deg and utc_offset_h")
	}
	if options.Latitude != nil && options.Longitude != nil {
		f.Site.Latitude, f.Site.Longitude = *options.Latitude, *options.Longitude
	}
	switch {
	case options.UTCOffset != nil:
		f.Site.UTCOffset = *options.UTCOffset
	case s.site == nil && options.Latitude != nil:
		f.Site.UTCOffset = standardOffset(s.stamps, f.Site.Longitude)
		f.warnf("standard time is taken to be UTC%+g; if it is not, set weather.utc_offset_h", f.Site.UTCOffset)
	}
	// Formats differ in their digits. 0.01° is a kilometre, or 2.4 s of the sun's travel.
	f.Site.Latitude, f.Site.Longitude = math.Round(f.Site.Latitude*100)/100, math.Round(f.Site.Longitude*100)/100
}

// standardOffset takes the smallest offset that the stamps show, which leaves out
// daylight saving. Where they show none that suits the longitude, it takes that one's.
func standardOffset(stamps []textfile.Stamp, longitude float64) float64 {
	smallest := math.Inf(1)
	for _, stamp := range stamps {
		if _, offset := stamp.Time.Zone(); stamp.Zoned && offset != 0 {
			smallest = min(smallest, float64(offset)/secondsPerHour)
		}
	}
	if math.Abs(smallest-longitude/15) <= 3 {
		return smallest
	}
	return math.Round(longitude / 15)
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
	return fault.Inputf("%s: %sgaps of over %g hours are not filled, so fill them or run other days", f.name, text, longestFill.Hours())
}
