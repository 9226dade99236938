package scenarios

// Weather is the table [weather].
type Weather struct {
	File    string `toml:"file" path:"true" doc:"An EPW, TMY2 or Modelica file, or any table, in place of the built-in weather. --weather sets it."`
	Source  string `toml:"source" default:"fresno" oneof:"fresno,synthetic,file" doc:"The weather where no file is named. fresno is July 2016 as measured, synthetic is Fresno's climate drawn from run.seed, and file refuses to run without one."`
	Climate uint64 `toml:"climate" default:"0" needs:"weather=built-in" doc:"Above 0, and with no file, the number of a made-up climate in place of Fresno's. Its weather is drawn from run.seed."`

	LatitudeDeg  *float64 `toml:"latitude_deg" range:"-90..90" doc:"Degrees north. It replaces the file's. A plain CSV has none, and is otherwise taken to be from Fresno."`
	LongitudeDeg *float64 `toml:"longitude_deg" range:"-180..180" doc:"Degrees east, so negative in the Americas. It replaces the file's."`
	UTCOffsetH   *float64 `toml:"utc_offset_h" range:"-12..14" doc:"The site's standard time. It replaces the file's, and is the zone of timestamps that name none, and of an attached simulator's clock."`
	Sunlight     string   `toml:"sunlight" default:"auto" oneof:"auto,instant,ending,starting" needs:"weather=file" doc:"Whether a record's irradiance is the value at its time, or the mean of the interval ending or starting then. auto follows the format, and the sun for a plain CSV."`
	NoiseK       float64  `toml:"noise_k,omitzero" range:"0..10" doc:"Adds seeded spells of warmth and cold, of this standard deviation, to the outdoor temperature. Sizing does not see them."`
	DateOrder    string   `toml:"date_order" default:"auto" oneof:"auto,dmy,mdy" needs:"weather=file" doc:"Whether the file's 01/07/2016 has the day or the month first. auto refuses a file that could be either."`

	Table *Table `toml:"table" needs:"weather=file" doc:"Describes a weather table that does not explain itself. [Files](files.md#describe-a-table) has examples."`
}
