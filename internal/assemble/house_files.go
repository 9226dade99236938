package assemble

import (
	"context"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/occupancy"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/internal/input/timetable"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/weather"
)

// occupancyFile reads the scenario's occupancy file, and logs its warnings.
func occupancyFile(s *scenarios.Scenario, location *time.Location) (*occupancy.Log, error) {
	keys := s.Occupancy
	options := occupancy.Options{
		Location: location, DateOrder: textfile.DateOrder(keys.DateOrder), Year: s.Run.StartDate().Year(),
		Table: (*timetable.Keys)(keys.Table),
	}
	for i := range s.Zones {
		options.Zones = append(options.Zones, s.Zones[i].Name)
	}
	log, err := occupancy.Read(keys.File, options)
	if err != nil {
		return nil, err
	}
	warnOnce(log.Warnings...)
	return log, nil
}

// HowRead says, by scenario key, how a kind of plant takes the scenario's weather and
// occupancy files, with the warnings about them.
func HowRead(ctx context.Context, s *scenarios.Scenario, plantKind string) (map[string][]string, error) {
	read, site := map[string][]string{}, weather.FresnoSite()
	if prices, err := record.PricesOf(s); err == nil && prices.Tariff != nil {
		read[scenarios.TariffKey] = prices.Tariff.Read
	}
	if plantKind != record.PlantHouse && plantKind != record.PlantFMU {
		return read, nil
	}
	if !hasOwnWeather(s) {
		fault.Note(ctx, madeUpWeather(s)...)
	}
	note := func(key string, sources, warnings []string) {
		read[key] = sources
		fault.Note(ctx, warnings...)
		for _, warning := range warnings {
			read[key] = append(read[key], "warning: "+warning)
		}
	}
	if s.Weather.File != "" {
		file, err := WeatherFile(s.Weather)
		if err != nil {
			return nil, err
		}
		site = file.Site
		note("weather.file", file.Sources, file.Warnings)
	}
	if s.Occupancy.File != "" {
		log, err := occupancyFile(s, site.Location())
		if err != nil {
			return nil, err
		}
		note("occupancy.file", log.Sources, log.Warnings)
	}
	return read, nil
}
