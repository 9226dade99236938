package timetable

import (
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
)

func (f *File) zoneFix() string {
	return "give the zone in the scenario:" + Paste(f.Prefix,
		`time_zone = "ZONE"   # such as "UTC", "UTC-8", "America/Los_Angeles", or "standard" for the building's`)
}

// zonesInHeader returns what the names and units of the time's columns say about a zone.
func (f *File) zonesInHeader() (zones []string) {
	if f.clock == nil {
		return nil
	}
	for _, column := range f.clock.Columns {
		bare, remarks := textfile.CutBrackets(f.Table.Names[column])
		if zone, _ := textfile.CutZone(bare, true); zone != "" {
			zones = append(zones, zone)
		}
		for _, remark := range append(remarks, f.Table.UnderName(column)) {
			switch zone, _ := textfile.CutZone(remark, true); {
			case zone != "":
				zones = append(zones, zone)
			case standardTime.MatchString(remark):
				zones = append(zones, localStandard(remark))
			case strings.IndexAny(remark, "+-−") == 0 && len(remark) > 1:
				zones = append(zones, remark)
			case !textfile.IsTimeFormat(remark) && !strings.HasPrefix(textfile.Key(remark), "local"):
				zones = append(zones, remark) // It may be a zone, so it is refused.
			}
		}
	}
	return zones
}

// zonesInColumn returns the zones in a column of their own.
func zonesInColumn(rows *textfile.Table) (zones []string) {
	column := rows.Column("time zone", "tz", "utc offset")
	for column >= 0 && len(zones) < 2 && rows.Next() {
		if zone := rows.Cell(column); zone != "" && !slices.Contains(zones, zone) {
			zones = append(zones, zone)
		}
	}
	return zones
}

// statedZone returns the zone of the stamps that have none of their own, and where it is
// stated. The name is "" where nothing states one.
func (f *File) statedZone() (name, from string, err error) {
	if f.Keys.TimeZone != "" {
		return f.Keys.TimeZone, f.Prefix + ".time_zone", nil
	}
	if f.Zone != "" {
		return f.Zone, f.ZoneFrom, nil
	}
	// The notes may be about the site, so what stands with the time itself comes first.
	for i, zones := range [][]string{f.zonesInHeader(), f.columnZones, f.zonesInNotes()} {
		from = []string{"the header", "a column", "the notes"}[i]
		meanings := map[string]bool{}
		for _, name := range zones {
			zone, err := textfile.ParseZone(name, f.Near)
			if err != nil && name != Standard {
				return "", "", f.Table.Errorf("%q in %s is not a known time zone; %s", textfile.Shorten(name), from, f.zoneFix())
			}
			if name != Standard {
				zone.Name = time.Date(2020, time.July, 1, 0, 0, 0, 0, zone.Location()).Format("-07:00")
			}
			meanings[zone.Name] = true
		}
		if len(meanings) > 1 {
			return "", "", f.Table.Errorf("several time zones stand in %s: %s; %s", from, listed(zones), f.zoneFix())
		}
		if len(zones) > 0 {
			return zones[0], from, nil
		}
	}
	if f.Tool == "" {
		return "", "", nil
	}
	return Standard, "the " + f.Tool + " format", nil
}

// applyZones turns clock readings into instants, and returns the words for it.
func (f *File) applyZones(abbreviations []string) (string, error) {
	d := &f.data
	if start, _ := f.Keys.start(); start.Zoned {
		for i := range d.Stamps {
			d.Stamps[i].Zoned = true
		}
		return "in the zone of " + f.Prefix + ".start", nil
	}
	// One name on every row, such as CET, says no more than it would in the header.
	if names := slices.Compact(slices.Clone(abbreviations)); f.Intervals && len(abbreviations) == len(d.Stamps) && len(names) == 1 &&
		localClocks[strings.ToUpper(names[0])] != "" && f.Keys.TimeZone+f.Zone == "" {
		f.Zone, f.ZoneFrom, abbreviations = names[0], "each stamp", nil
	}
	named, err := f.applyAbbreviations(abbreviations)
	if err != nil {
		return "", err
	}
	if !slices.ContainsFunc(d.Stamps, func(s textfile.Stamp) bool { return !s.Zoned }) {
		if named != "" {
			return "in " + named + ", from each stamp", nil
		}
		return "with the offset from UTC of each stamp", nil
	}
	name, from, err := f.statedZone()
	switch {
	case err != nil:
		return "", err
	case name == "":
		d.ZoneOpen = true
		return "in the building's standard time, assumed", nil
	case name == Standard:
		return "in the building's standard time, from " + from, nil
	}
	zone, err := textfile.ParseZone(name, f.Near)
	if err != nil {
		return "", f.Table.Errorf("%w", err)
	}
	f.doubt(zone)
	if f.Keys.TimeZone == "" || f.Intervals {
		zone = f.withSummerTime(name, zone)
	}
	return "in " + zone.Name + ", from " + from, f.applyZone(zone)
}

func (f *File) doubt(zone textfile.Zone) {
	if zone.Doubtful {
		f.warnf("the name of its time zone has several meanings, and is taken for %s; confirm or correct it with %s.time_zone",
			zone.Name, f.Prefix)
	}
}

// applyAbbreviations places the stamps that end in a zone's name, and lists those names.
// A name that is unknown or has several meanings is left to the keys.
func (f *File) applyAbbreviations(abbreviations []string) (string, error) {
	d, zones := &f.data, map[string]textfile.Zone{}
	var names []string
	for i, name := range abbreviations {
		if name == "" {
			continue
		}
		zone, seen := zones[name]
		if !seen {
			var err error
			near := f.Near
			if f.Keys.TimeZone != "" {
				near = nil
			}
			zone, err = textfile.ParseZone(name, near)
			switch {
			case f.Keys.TimeZone != "" && (err != nil || zone.Doubtful):
				zone = textfile.Zone{}
			case err != nil:
				return "", fault.Inputf("%s:%d: %q after the time is not a known time zone; %s",
					f.Name, d.Lines[i], name, f.zoneFix())
			default:
				f.doubt(zone)
				names = append(names, zone.Name)
			}
			zones[name] = zone
		}
		if zone.Name != "" {
			instant, _, _ := zone.Instants(d.Stamps[i].Time)
			d.Stamps[i] = textfile.Stamp{Time: instant.In(zone.Standard(instant.Year())), Zoned: true}
		}
	}
	return strings.Join(names, " and "), nil
}

// applyZone tells the two meanings of autumn's repeated hour apart by the order of the rows.
func (f *File) applyZone(zone textfile.Zone) error {
	stamps := f.data.Stamps
	// The stamps carry the standard offset, from which a site can take its own.
	standard := zone.Standard(stamps[0].Time.Year())
	if f.clock == nil || f.clock.Counts != "" {
		// A running count knows no daylight saving. Only its origin is read from a clock.
		origin := stamps[0].Time
		if start, _ := f.Keys.start(); f.Keys.Start != "" {
			origin = start.Time
		}
		instant := textfile.Stamp{Time: origin}.In(zone.Location())
		for i, stamp := range stamps {
			stamps[i] = textfile.Stamp{Time: instant.Add(stamp.Time.Sub(origin)).In(standard), Zoned: true}
		}
		return nil
	}
	rows := slices.All(stamps)
	if stamps[0].Time.After(stamps[len(stamps)-1].Time) {
		rows = slices.Backward(stamps)
	}
	var previous time.Time
	for i, stamp := range rows {
		if stamp.Zoned {
			previous = stamp.Time
			continue
		}
		instant, later, exists := zone.Instants(stamp.Time)
		if !exists {
			return fault.Inputf("%s:%d: clocks in %s skip %s, so this one keeps no daylight saving; %s",
				f.Name, f.data.Lines[i], zone.Name, stamp.Time.Format("2 Jan 2006 15:04"), f.zoneFix())
		}
		if !instant.After(previous) {
			instant = later
		}
		previous, stamps[i] = instant, textfile.Stamp{Time: instant.In(standard), Zoned: true}
	}
	return nil
}
