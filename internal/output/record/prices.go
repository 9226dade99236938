package record

import (
	"github.com/hvacbridge/hvacbridge/internal/input/textfile"
	"github.com/hvacbridge/hvacbridge/internal/input/timetable"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/tariff"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// PricesOf reads a scenario's tariff, if it has one.
func PricesOf(s *scenarios.Scenario) (prices metrics.Prices, err error) {
	keys := s.Tariff
	if keys.FuelPerKWH != nil {
		prices.FuelPerKWH = *keys.FuelPerKWH
	}
	if keys.File == "" {
		return prices, nil
	}
	options := tariff.Options{DateOrder: textfile.DateOrder(keys.DateOrder), Year: s.Run.StartDate().Year()}
	if keys.Table != nil {
		options.Table = timetable.Keys(*keys.Table)
	}
	prices.Tariff, err = tariff.Read(keys.File, options)
	return prices, err
}

// Scorer returns one for the record's steps. Where the tariff's file has gone or changed, the traced prices stand in.
func (r *Record) Scorer() *metrics.Scorer {
	s := *r.Scenario
	if input, isFile := r.Manifest.Inputs[scenarios.TariffKey]; isFile && HashOfRegular(s.Tariff.File) != input.SHA256 {
		s.Tariff.File = ""
	}
	prices, _ := PricesOf(&s) // The same holds for one that cannot be read.
	return NewScorer(&s, prices)
}

// NewScorer returns the one that gives a scenario's summary.
func NewScorer(s *scenarios.Scenario, prices metrics.Prices) *metrics.Scorer {
	mode := metrics.ByActuators
	if s.Controller.DrivesSetpoints() {
		mode = metrics.BySetpoints
	}
	scorer := metrics.NewScorer(s.ControlZones(), s.Run.Step(), mode).Priced(prices)
	scorer.Faults = FaultsOf(s)
	if config := NetworkOf(s); config != nil {
		scorer.Over(config, s.Cloud.OnFailure == "hold" && !s.Controller.DrivesSetpoints())
	}
	return scorer
}
