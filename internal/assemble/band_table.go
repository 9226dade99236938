package assemble

import (
	"cmp"
	"context"
	"math"
	"sort"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/internal/input/timetable"
	"github.com/hvacbridge/hvacbridge/internal/input/units"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/weather"
)

// takeBandTable reads band.file. A row holds until the next, and the last for as long as rows are apart.
func takeBandTable(ctx context.Context, s *scenarios.Scenario) error {
	location := cmp.Or(standardTime(s), weather.FresnoSite().Location())
	data, err := readBandTable(s, location)
	if err != nil {
		return fault.Input(err)
	}
	fault.Warn(ctx, data.Warnings...)
	line, step := data.Timeline(), s.Run.Step()
	timeOf := func(i int) time.Time { return data.Stamps[line.Order[i]].In(location) }
	start, last := textfile.Stamp{Time: s.Run.StartDate()}.In(location), len(line.Order)-1
	if end := start.AddDate(0, 0, s.Run.WarmupDays+s.Run.Days); timeOf(0).After(start) ||
		timeOf(last).Add(line.Spacing).Before(end) {
		return fault.Inputf("%s has bands from %s to %s, and the run needs them from %s to %s; change run.start and run.days", s.Band.File,
			timeOf(0).Format(time.DateTime), timeOf(last).Format(time.DateTime), start.Format(time.DateTime), end.Format(time.DateTime))
	}
	// The days after the run are for a controller that looks ahead.
	steps := min(s.Run.Steps()+7*s.Run.StepsPerDay(), int(timeOf(last).Add(line.Spacing).Sub(start)/step))
	samples := make([][]sim.Band, len(s.Zones))
	for i := range s.Zones {
		columns := [2]*timetable.Column{cmp.Or(data.Columns[2*i+2], data.Columns[0]), cmp.Or(data.Columns[2*i+3], data.Columns[1])}
		for n := 0; n < steps && columns != [2]*timetable.Column{}; n++ {
			at := start.Add(time.Duration(n) * step)
			row, ends := line.Order[sort.Search(last+1, func(i int) bool { return timeOf(i).After(at) })-1],
				[2]float64{math.NaN(), math.NaN()}
			for side, column := range columns {
				if column == nil {
					continue
				}
				if ends[side] = column.Values[row]; math.IsNaN(ends[side]) {
					return fault.Inputf("%s:%d: it has no value for %q", s.Band.File, data.Lines[row], column.Name)
				}
			}
			samples[i] = append(samples[i], sim.Band{Min: ends[0], Max: ends[1]})
		}
	}
	if err := takeBands(s, step, samples); err != nil || s.Band.Schedules != nil {
		return err
	}
	return fault.Inputf("%s has no column min_temp_c or max_temp_c; name its columns under band.table.columns", s.Band.File)
}

// readBandTable gives the two columns for all zones, and then those of each zone.
func readBandTable(s *scenarios.Scenario, location *time.Location) (*timetable.Data, error) {
	text, err := textfile.Read(s.Band.File, textfile.TableLimit)
	if err != nil {
		return nil, err
	}
	request := timetable.Request{
		Name: s.Band.File, Prefix: "band.table", Order: textfile.DateOrder(s.Band.DateOrder), OrderKey: "band.date_order",
		Near: location, Year: s.Run.StartDate().Year(), Keys: timetable.Keys(*cmp.Or(s.Band.Table, &scenarios.Table{})),
	}
	want := func(key string, names ...string) {
		request.Wants = append(request.Wants, timetable.Want{
			Key: key, Own: []string{key + "_c"}, Names: names, Quantities: []units.Quantity{units.Temperature}, Unit: "C",
		})
	}
	want("min_temp", "min temp", "heating setpoint", "heating set point")
	want("max_temp", "max temp", "cooling setpoint", "cooling set point")
	for i := range s.Zones {
		want(s.Zones[i].Name + "_min_temp")
		want(s.Zones[i].Name + "_max_temp")
	}
	file, err := timetable.Open(text, request)
	if err != nil {
		return nil, err
	}
	data, err := file.Read()
	if err == nil && len(data.Timeline().Repeats) > 0 {
		again := data.Timeline().Repeats[0]
		return nil, fault.Inputf("%s:%d: line %d has this time too", s.Band.File, data.Lines[again[1]], data.Lines[again[0]])
	}
	return data, err
}
