package scenarios

// Table is [weather.table], [occupancy.table] or [training.table]. It describes a file's
// columns, units and times, and overrules what the file says about them.
type Table struct {
	Columns     map[string]string  `toml:"columns,omitempty" doc:"The column of each quantity, as in columns.dry_bulb = \"T2M\". An empty name leaves the quantity out."`
	Units       map[string]string  `toml:"units,omitempty" doc:"The unit of each quantity, as in units.dry_bulb = \"F\"."`
	Time        []string           `toml:"time,omitempty" doc:"The columns of the time: one; a date and a time of day; or year, month, day, hour and minute, of which year and minute may both be left out, or the minute alone."`
	TimeFormat  string             `toml:"time_format,omitempty" doc:"A pattern as in Python, such as %d.%m.%Y %H:%M, for those columns joined by blanks. Or seconds, minutes, hours or days, for a count from start."`
	TimeZone    string             `toml:"time_zone,omitempty" doc:"The zone of times that have none of their own: UTC, an offset such as UTC-8, a name such as Europe/Berlin, which keeps daylight saving, or standard for the building's standard time."`
	Start       string             `toml:"start,omitempty" doc:"The time of the first row with interval_s, or the time at which a count is 0. A count otherwise starts at New Year."`
	IntervalS   float64            `toml:"interval_s,omitzero" range:">0..86400" doc:"The time from row to row, for a table without a time."`
	LongestGapH float64            `toml:"longest_gap_h,omitzero" range:">0..100000" doc:"The longest gap that is filled. The default is 6 for weather, 24 for occupancy and 1 for a log."`
	Capacity    map[string]float64 `toml:"capacity,omitempty" range:">0..100000" doc:"For occupancy in % or as a fraction: each zone's people at 100%, as in capacity.office = 5."`
	Stamps      string             `toml:"stamps,omitempty" oneof:"start,end" doc:"For prices: whether a time is the start of its interval or the end. The default is the start, but the end for hours from 1 to 24, and for whole days that end at midnight."`
}
