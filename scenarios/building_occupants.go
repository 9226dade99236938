package scenarios

// Occupancy is the table [occupancy].
type Occupancy struct {
	File                    string  `toml:"file" path:"true" doc:"A CSV file with a time column and a column of head counts for any zone. It replaces those zones' schedules."`
	Repeat                  bool    `toml:"repeat" default:"false" doc:"Repeat the file's whole weeks, or its days if it has no week, where it does not cover the run."`
	DateOrder               string  `toml:"date_order" default:"auto" oneof:"auto,dmy,mdy" doc:"Whether the file's 01/07/2016 has the day or the month first. auto refuses a file that could be either."`
	JitterH                 float64 `toml:"jitter_h" default:"0.5" range:"0..6" doc:"Each start and end of a block moves by up to this, either way."`
	SkipProbability         float64 `toml:"skip_probability" default:"0.1" range:"0..1" doc:"The chance that a block does not take place."`
	EmptyWeekendProbability float64 `toml:"empty_weekend_probability" default:"0.35" range:"0..1" doc:"The chance that the whole building is empty for a Saturday and Sunday."`

	Table *Table `toml:"table" doc:"Describes an occupancy file that does not explain itself."`
}

// Schedule is one table of [schedules].
type Schedule struct {
	Weekday []Block `toml:"weekday" doc:"The visits that start on Monday to Friday."`
	Weekend []Block `toml:"weekend" doc:"The visits that start on Saturday and Sunday."`
}

// Block is one visit of a schedule.
type Block struct {
	FromH     float64 `toml:"from_h" default:"0" range:"0..24" doc:"The start, in hours of standard time: 7.5 is 07:30."`
	ToH       float64 `toml:"to_h" default:"24" range:"0..24" doc:"The end. One before the start lies in the next day."`
	MinPeople int     `toml:"min_people" default:"1" range:"0..100000" doc:"The head count is drawn evenly from min_people to max_people, once a visit."`
	MaxPeople int     `toml:"max_people" default:"1" range:"0..100000" doc:"Where visits overlap, the larger count holds."`
}

// ScheduleOf returns the schedule that a zone's occupants follow.
//
// Deprecated: It serves only this module.
func (b *Building) ScheduleOf(zone *Zone) Schedule {
	if zone.Schedule != "" {
		return b.Schedules[zone.Schedule]
	}
	if schedule, named := b.Schedules[zone.Name]; named {
		return schedule
	}
	return b.Schedules["living"]
}
