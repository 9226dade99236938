package assemble

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/boptest"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

func usesBOPTEST(s *scenarios.Scenario) bool { return s.BOPTEST.Case != "" }

// boptestNewYear stands for its time 0. Like BOPTEST's year, 2001 starts on a Monday and has 365 days.
var boptestNewYear = time.Date(2001, 1, 1, 0, 0, 0, 0, time.UTC)

func boptestClient(s *scenarios.Scenario) (boptest.Client, error) {
	client := boptest.Client{
		URL:     cmp.Or(s.BOPTEST.URL, os.Getenv(boptest.URLVariable)),
		Timeout: time.Duration(cmp.Or(s.BOPTEST.TimeoutS, 900) * float64(time.Second)),
	}
	if client.URL == "" {
		return client, fault.Inputf("name BOPTEST's service, as with --set boptest.url=http://127.0.0.1:8000, or in %s", boptest.URLVariable)
	}
	return client, nil
}

// outlook is what BOPTEST tells of a period, from the start of its warm-up.
type outlook struct {
	version string
	start   float64
	boptest.Series
}

const (
	secondsPerDay = 24 * 3600
	// outlookStep is in seconds. The outlook covers the warm-up, the period and two days more.
	outlookStep, outlookDays = 300, 7 + 14 + 2
)

var fuelPrices = []string{"PriceGasPower", "PriceDistrictHeatingPower", "PriceBiomassPower"}

func pricePoint(keys scenarios.BOPTEST) string {
	return "PriceElectricPower" + map[string]string{"constant": "Constant", "dynamic": "Dynamic",
		"highly_dynamic": "HighlyDynamic"}[keys.Prices]
}

func askForOutlook(ctx context.Context, client boptest.Client, keys scenarios.BOPTEST) (o outlook, err error) {
	test, err := client.Select(ctx, keys.Case)
	if err != nil {
		return o, err
	}
	defer func() { err = errors.Join(err, test.Release()) }()
	if o.start, err = test.Begin(ctx, keys.Period, keys.Prices); err != nil {
		return o, err
	}
	points, err := test.ForecastPoints(ctx)
	if err != nil {
		return o, err
	}
	points = slices.DeleteFunc(points, func(point string) bool {
		return !strings.HasPrefix(point, "Price") && !strings.Contains(point, "Setp[") && point != "TDryBul" && point != "HGloHor"
	})
	o.version = client.Version(ctx)
	o.Series, err = test.ForecastFrom(ctx, max(0, o.start-7*secondsPerDay), outlookDays*secondsPerDay, outlookStep, points)
	return o, err
}

// from returns a point's values from a time on, or nil.
func (o outlook) from(point string, start float64) []float64 {
	first, found := slices.BinarySearch(o.Series["time"], start)
	if !found || o.Series[point] == nil {
		return nil
	}
	return o.Series[point][first:]
}

func surveyBOPTEST(ctx context.Context, s *scenarios.Scenario) error {
	keys := &s.BOPTEST
	keys.Period, keys.Prices = cmp.Or(keys.Period, "peak_heat_day"), cmp.Or(keys.Prices, "constant")
	client, err := boptestClient(s)
	if err != nil {
		return err
	}
	o, err := once([3]string{client.URL, keys.Case, keys.Period},
		func() (outlook, error) { return askForOutlook(ctx, client, *keys) })
	if err != nil {
		return err
	}
	s.Run.WarmupDays = min(s.Run.WarmupDays, int(o.start/secondsPerDay))
	start := o.start - float64(s.Run.WarmupDays*secondsPerDay)
	first := boptestNewYear.Add(time.Duration(start) * time.Second).Format(time.DateOnly)
	switch prices := o.from(pricePoint(*keys), start); {
	case math.Mod(start, secondsPerDay) != 0 || len(prices) < (s.Run.WarmupDays+s.Run.Days)*secondsPerDay/outlookStep:
		return fmt.Errorf("BOPTEST's forecast has no %s for whole days from %.0f s", pricePoint(*keys), start)
	case s.States("run.start") && s.Run.Start != first && keys.Forecast == nil:
		return fault.Inputf("run.start: the warm-up of %s starts on %s; choose other days with boptest.period", keys.Period, first)
	default:
		s.Run.Start, keys.Forecast = first, &scenarios.BOPTESTForecast{Version: o.version, StartS: o.start}
		keepForecast(keys.Forecast, prices, o.from("TDryBul", start), o.from("HGloHor", start))
	}
	takeFuelPrice(ctx, s, o, start)
	return takeBOPTESTBands(s, o, start)
}

const zeroCelsius = 273.15

func keepForecast(kept *scenarios.BOPTESTForecast, prices, temps, sun []float64) {
	for i, price := range prices {
		if i == 0 || price != prices[i-1] {
			kept.PriceFromH, kept.PricePerKWH = append(kept.PriceFromH, float64(i*outlookStep)/3600), append(kept.PricePerKWH, price)
		}
	}
	for i := 0; i < len(temps); i += 3600 / outlookStep {
		kept.OutdoorC = append(kept.OutdoorC, math.Round((temps[i]-zeroCelsius)*100)/100)
	}
	for i := 0; i < len(sun); i += 3600 / outlookStep {
		kept.SunWM2 = append(kept.SunWM2, math.Round(sun[i]))
	}
}

// takeFuelPrice leaves one that the user has given.
func takeFuelPrice(ctx context.Context, s *scenarios.Scenario, o outlook, start float64) {
	found := slices.DeleteFunc(slices.Clone(fuelPrices), func(point string) bool { return o.from(point, start) == nil })
	if s.FMU.Meters.Fuel == "" || s.Tariff.FuelPerKWH != nil || len(found) == 0 {
		return
	}
	prices := o.from(found[0], start)
	if s.Tariff.FuelPerKWH = new(prices[0]); slices.Min(prices) != slices.Max(prices) || len(found) > 1 {
		fault.Warn(ctx, fmt.Sprintf("all fuel is priced at %g, the first value of %s; give another as tariff.fuel_per_kwh", prices[0], found[0]))
	}
}

func takeBOPTESTBands(s *scenarios.Scenario, o outlook, start float64) error {
	samples := make([][]sim.Band, len(s.Zones))
	for i := range s.Zones {
		name := s.Zones[i].Name
		lower, upper := o.from(s.FMU.Zones[name].MinTemp, start), o.from(s.FMU.Zones[name].MaxTemp, start)
		if lower == nil || upper == nil {
			points := slices.DeleteFunc(slices.Sorted(maps.Keys(o.Series)),
				func(point string) bool { return !strings.Contains(point, "Setp[") })
			return fault.Inputf("fmu.zones.%s: min_temp and max_temp must each name one of the forecast points %s", name, strings.Join(points, ", "))
		}
		for n := range lower {
			samples[i] = append(samples[i], sim.Band{Min: lower[n] - zeroCelsius, Max: upper[n] - zeroCelsius})
		}
	}
	return takeBands(s, outlookStep*time.Second, samples)
}
