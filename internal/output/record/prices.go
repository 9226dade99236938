package record

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/internal/input/timetable"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/internal/tariff"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// PricesOf reads a scenario's tariff, if it has one.
func PricesOf(s *scenarios.Scenario) (metrics.Prices, error) { return pricesOf(s, false) }

// Prices reads the record's tariff as its release did.
func (r *Record) Prices() (metrics.Prices, error) {
	return pricesOf(r.Scenario, r.Release().TrustsMeters)
}

func pricesOf(s *scenarios.Scenario, asInFormat3 bool) (prices metrics.Prices, err error) {
	keys := s.Tariff
	prices.Currency = keys.Currency
	if keys.FuelPerKWH != nil {
		prices.FuelPerKWH = *keys.FuelPerKWH
	}
	if forecast := s.BOPTEST.Forecast; keys.File == "" && forecast != nil {
		prices.Tariff = tariff.Steps("BOPTEST's forecast", s.Run.StartDate(), s.Run.WarmupDays+s.Run.Days+2, forecast.PriceFromH,
			forecast.PricePerKWH)
	}
	if keys.File == "" {
		return prices, nil
	}
	options := tariff.Options{
		DateOrder: textfile.DateOrder(keys.DateOrder), Year: s.Run.StartDate().Year(), AsInFormat3: asInFormat3,
		Window: time.Duration(keys.DemandWindowS) * time.Second, WholeBuilding: keys.BillsBuilding(),
	}
	if keys.Table != nil {
		options.Table = timetable.Keys(*keys.Table)
	}
	if prices.Tariff, err = tariff.Read(keys.File, options); err == nil {
		if prices.Tariff.Contradicts(keys.Currency) {
			return prices, fault.Inputf("tariff.currency is %s, and the prices of %s are in %s; we convert nothing, so remove the key",
				keys.Currency, keys.File, prices.Tariff.Currency)
		}
		prices.Currency = cmp.Or(prices.Currency, prices.Tariff.Currency)
	}
	return prices, err
}

// Scorer returns one for the record's steps. Where the tariff's file has gone or changed, the traced prices stand in.
func (r *Record) Scorer() *metrics.Scorer {
	s := *r.Scenario
	if _, isFile := r.Manifest.Inputs[scenarios.TariffKey]; isFile {
		s.Tariff.File, _ = r.Find(scenarios.TariffKey)
	}
	prices, _ := pricesOf(&s, r.Release().TrustsMeters) // The same holds for one that cannot be read.
	scorer := r.Manifest.NewScorer(&s, prices)
	scorer.TrustMeters = r.Release().TrustsMeters
	return scorer
}

// NewScorer returns the one that gives a scenario's summary.
func NewScorer(s *scenarios.Scenario, prices metrics.Prices) *metrics.Scorer {
	mode := metrics.ByActuators
	if s.Controller.DrivesSetpoints() {
		mode = metrics.BySetpoints
	}
	scorer := metrics.NewScorer(s.ControlZones(), s.Run.Step(), mode).Priced(prices)
	scorer.Faults, scorer.HandWired = FaultsOf(s), HandWired(s)
	scorer.Plans = s.Controller.Kind == "plan"
	scorer.UnmetTolerance = cmp.Or(s.Run.UnmetToleranceK, scorer.UnmetTolerance)
	if config := NetworkOf(s); config != nil {
		scorer.Over(config, s.Cloud.OnFailure == "hold" && !s.Controller.DrivesSetpoints())
	}
	return scorer
}

// NewScorer is [NewScorer] for a record's plant. A simulator may also send meters that its wiring lacks.
func (m *Manifest) NewScorer(s *scenarios.Scenario, prices metrics.Prices) *metrics.Scorer {
	scorer := NewScorer(s, prices)
	scorer.HandWired = scorer.HandWired || m.Plant == PlantSocket
	return scorer
}

// HandWired reports whether the user has joined the plant's meters, so that one may not be connected.
func HandWired(s *scenarios.Scenario) bool {
	return s.FMU.File != "" || s.BOPTEST.Case != "" || slices.ContainsFunc(s.Simulator.Inputs, func(name string) bool {
		row := signal.Named(name[strings.LastIndex(name, ".")+1:])
		return row != nil && row.Role == signal.Meter
	})
}
