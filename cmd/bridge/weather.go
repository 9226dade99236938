package main

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/sim/energyplus"
	"github.com/hvacbridge/hvacbridge/weather"
)

func newWeatherCommand() *cobra.Command {
	var asJSON bool
	command := &cobra.Command{
		Use:   "weather FILE [SCENARIO]",
		Short: "Show how a weather file is read",
		Long: `Read a weather file as a run would, and say what was found: each quantity's column and
unit, and the time zone. The keys of [weather] and [weather.table] apply with --set, or
from a scenario that is named after the file.`,
		Example: `  bridge weather Vienna.tm2
  bridge weather roof.csv --set weather.latitude_deg=52.5 --set weather.longitude_deg=13.4`,
		Args: cobra.RangeArgs(1, 2),
		RunE: func(command *cobra.Command, args []string) error {
			scenario, err := loadScenario(command, args[1:])
			if err != nil {
				return err
			}
			if scenario.Weather.File, err = energyplus.Public(args[0], scenario.EnergyPlus.Home); err != nil {
				return err
			}
			file, err := assemble.WeatherFile(scenario.Weather)
			if err != nil {
				return err
			}
			if asJSON {
				err = printJSON(command.OutOrStdout(), describeWeather(file))
			} else {
				err = printWeather(command.OutOrStdout(), file)
			}
			if err != nil {
				return err
			}
			return file.GapError(file.Gaps)
		},
	}
	addScenarioFlags(command)
	command.Flags().BoolVar(&asJSON, "json", false, "print it as JSON")
	return command
}

type weatherDescription struct {
	Format       string   `json:"format"`
	Site         string   `json:"site"`
	Latitude     float64  `json:"latitude_deg"`
	Longitude    float64  `json:"longitude_deg"`
	UTCOffset    float64  `json:"utc_offset_h"`
	Period       string   `json:"period"`
	Typical      bool     `json:"typical_year"`
	Interval     float64  `json:"interval_s"`
	Records      int      `json:"records"`
	MeanDryBulb  float64  `json:"mean_dry_bulb_c"`
	MinDryBulb   float64  `json:"min_dry_bulb_c"`
	MaxDryBulb   float64  `json:"max_dry_bulb_c"`
	Irradiation  *float64 `json:"ghi_kwh_m2"`
	Sunlight     string   `json:"sunlight"`
	NoonErrorMin *float64 `json:"noon_error_min"`
	Read         []string `json:"read"`
}

func describeWeather(file *weather.File) weatherDescription {
	round := func(value float64) float64 { return math.Round(value*1e6) / 1e6 }
	description := weatherDescription{
		Format: file.Format, Site: file.Site.Name, Latitude: file.Site.Latitude, Longitude: file.Site.Longitude,
		UTCOffset: file.Site.UTCOffset,
		Period:    file.Span(), Typical: file.Typical, Interval: file.Interval.Seconds(), Records: file.Records,
		MeanDryBulb: round(file.MeanDryBulb), MinDryBulb: round(file.MinDryBulb), MaxDryBulb: round(file.MaxDryBulb),
		Sunlight: "clear sky",
		Read:     file.Sources,
	}
	if !math.IsNaN(file.Irradiation) {
		description.Irradiation, description.NoonErrorMin = new(round(file.Irradiation)), new(file.NoonError.Minutes())
		description.Sunlight = string(file.Timing)
	}
	return description
}

var timingWords = map[weather.Timing]string{
	weather.Instant:  "values at an instant",
	weather.Ending:   "means of the interval before each record",
	weather.Starting: "means of the interval after each record",
}

func printWeather(output io.Writer, file *weather.File) error {
	table := newTable(output)
	row := func(label, format string, args ...any) { fmt.Fprintf(table, label+"\t"+format+"\n", args...) }
	site, period := file.Site, file.Span()
	if file.Typical {
		period += " of a typical year"
	}
	row("Format", "%s", file.Format)
	place := fmt.Sprintf("%q, latitude %g°, longitude %g°, UTC%+g",
		site.Name, site.Latitude, site.Longitude, site.UTCOffset)
	row("Site", "%s", strings.TrimPrefix(place, `"", `))
	row("Period", "%s", period)
	row("Records", "%d, every %g min", file.Records, file.Interval.Minutes())
	row("Dry bulb", "mean %.1f °C, from %.1f to %.1f", file.MeanDryBulb, file.MinDryBulb, file.MaxDryBulb)
	if math.IsNaN(file.Irradiation) {
		row("Sunlight", "none in the file; runs use a clear sky")
	} else {
		row("Sunlight", "%.1f kWh/m² on the horizontal, from %s", file.Irradiation, timingWords[file.Timing])
		row("Midday", "%+.0f min from solar noon", file.NoonError.Minutes())
	}
	fmt.Fprintln(table, "\nRead as")
	for _, line := range file.Sources {
		fmt.Fprintln(table, "  "+strings.Replace(line, ": ", "\t", 1))
	}
	return table.Flush()
}
