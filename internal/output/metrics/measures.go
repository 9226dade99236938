package metrics

import (
	"cmp"
	"math"
)

// Measure is a figure of a [Summary], as the terminal, the pages and a study's tables show it.
type Measure struct {
	// Key is its name in summary.json, and in a study.
	Key, Label, Unit string
	Decimals         int
	// Per, if not 0, divides the figure to give Unit.
	Per float64
	// Headline is its place among a run's main results, from 1. Otherwise it may stand Under one.
	Headline int
	Under    string
	// Phrase words it, with %s for the number and its unit.
	Phrase string
	Traits
	of func(*Summary) float64
}

// Traits say when and how a measure is shown.
type Traits int

// The traits.
const (
	// OfTemp marks what a run without temperatures lacks, and OfSends what a local controller does.
	OfTemp Traits = 1 << iota
	OfSends
	// Fault should be 0. Optional is left out of a run's results where it is 0.
	Fault
	Optional
	// Worst is the largest value behind its headline, and Part a share of it.
	Worst
	Part
	// Timed follows from the wall clock, so it does not repeat.
	Timed
	// OfEnergy marks what needs commands or a report of what was delivered. Metered is shown only where a run has it.
	OfEnergy
	Metered
	// Money is in the bill's currency. Neutral is not better for being lower.
	Money
	Neutral
)

// Has reports whether any of the traits is set.
func (t Traits) Has(traits Traits) bool { return t&traits != 0 }

// The keys that code refers to.
const (
	Rate          = "communication_rate_pct"
	TempViolation = "temp_violation_pct"
	CO2Violation  = "co2_violation_pct"
	Heating       = "heating_kwh"
	Cooling       = "cooling_kwh"
	Energy        = "energy_kwh"
	Electricity   = "electricity_kwh"
	PeakElectric  = "peak_electric_w"
	DearHours     = "dear_hours_kwh"
	Cost          = "cost"
	Discomfort    = "thermal_discomfort_kh"
	UnmetHours    = "unmet_hours"
	LeastCoverage = "least_coverage_pct"
	boptestCost   = "boptest_cost_tot"
	traffic       = "traffic_bytes"
	lostSends     = "lost_sends"
	roundTrip     = "round_trip_mean_s"
	commandAge    = "command_age_mean_s"
)

// Measures is in the order of a study's columns.
var Measures = []Measure{
	{Key: "steps", Label: "Scored steps", of: func(s *Summary) float64 { return float64(s.Steps) }},
	{Key: Rate, Label: "Communication rate", Unit: "%", Decimals: 2, Headline: 1, Phrase: "%s of steps",
		Traits: OfSends, of: func(s *Summary) float64 { return s.CommunicationRatePct }},
	{Key: TempViolation, Label: "Temperature violation", Unit: "%", Decimals: 2, Headline: 2, Phrase: "%s of steps",
		Traits: OfTemp | Fault, of: func(s *Summary) float64 { return s.TempViolationPct }},
	{Key: "temp_max_deviation_k", Label: "Largest deviation", Unit: "K", Decimals: 2, Under: TempViolation,
		Phrase: "at worst %s", Traits: OfTemp | Worst, of: func(s *Summary) float64 { return s.TempMaxDeviationK }},
	{Key: CO2Violation, Label: "CO2 violation", Unit: "%", Decimals: 2, Headline: 4, Phrase: "%s of steps",
		Traits: Fault, of: func(s *Summary) float64 { return orNaN(s.CO2ViolationPct) }},
	{Key: "co2_max_deviation_ppm", Label: "Largest CO2 excess", Unit: "ppm", Under: CO2Violation,
		Phrase: "at worst %s", Traits: Worst, of: func(s *Summary) float64 { return orNaN(s.CO2MaxDeviationPPM) }},
	{Key: Discomfort, Label: "Thermal discomfort", Unit: "K·h", Decimals: 2, Under: TempViolation,
		Phrase: "in all %s", Traits: OfTemp, of: func(s *Summary) float64 { return s.ThermalDiscomfortKH }},
	{Key: "co2_discomfort_ppmh", Label: "CO2 discomfort", Unit: "ppm·h", Decimals: 1, Under: CO2Violation,
		Phrase: "in all %s", of: func(s *Summary) float64 { return orNaN(s.CO2DiscomfortPPMH) }},
	{Key: Cooling, Label: "Cooling", Unit: "kWh", Headline: 6,
		Traits: OfEnergy, of: func(s *Summary) float64 { return s.CoolingKWH }},
	{Key: "bytes_up", Label: "Sent up", Unit: inBytes, Under: traffic, Phrase: "%s up",
		Traits: OfSends, of: func(s *Summary) float64 { return float64(s.BytesUp) }},
	{Key: "bytes_down", Label: "Sent down", Unit: inBytes, Under: traffic, Phrase: "%s down",
		Traits: OfSends, of: func(s *Summary) float64 { return float64(s.BytesDown) }},
	{Key: "setup_bytes", Label: "Keys and handshake", Unit: inBytes, Under: traffic, Phrase: "%s to set up",
		Traits: OfSends, of: func(s *Summary) float64 { return float64(s.SetupBytes) }},
	{Key: "max_encryption_error", Label: "Encryption error", Unit: "of the range",
		of: func(s *Summary) float64 { return s.MaxEncryptionError }},
	{Key: Heating, Label: "Heating", Unit: "kWh", Headline: 5,
		Traits: OfEnergy | Optional, of: func(s *Summary) float64 { return s.HeatingKWH }},
	{Key: Energy, Label: "Heating and cooling", Unit: "kWh", Traits: OfEnergy, of: (*Summary).EnergyKWH},
	{Key: "too_cold_pct", Label: "Too cold", Unit: "%", Decimals: 2, Under: TempViolation, Phrase: "too cold %s",
		Traits: OfTemp | Part, of: func(s *Summary) float64 { return s.TooColdPct }},
	{Key: "too_warm_pct", Label: "Too warm", Unit: "%", Decimals: 2, Under: TempViolation, Phrase: "too warm %s",
		Traits: OfTemp | Part, of: func(s *Summary) float64 { return s.TooWarmPct }},
	{Key: "zone_violation_pct", Label: "Violation of the mean zone", Unit: "%", Decimals: 2, Under: TempViolation,
		Phrase: "%s for the mean zone", Traits: OfTemp | Part, of: func(s *Summary) float64 { return s.ZoneViolationPct }},
	{Key: "peak_heating_w", Label: "Peak heating", Unit: "kW", Per: 1000, Decimals: 1, Under: Heating,
		Phrase: "at most %s", Traits: OfEnergy, of: func(s *Summary) float64 { return s.PeakHeatingW }},
	{Key: "peak_cooling_w", Label: "Peak cooling", Unit: "kW", Per: 1000, Decimals: 1, Under: Cooling,
		Phrase: "at most %s", Traits: OfEnergy, of: func(s *Summary) float64 { return s.PeakCoolingW }},
	{Key: Electricity, Label: "Electricity", Unit: "kWh", Headline: 7,
		Traits: Metered, of: func(s *Summary) float64 { return orNaN(s.ElectricityKWH) }},
	{Key: PeakElectric, Label: "Peak electricity", Unit: "kW", Per: 1000, Decimals: 1, Under: Electricity,
		Phrase: "at most %s", Traits: Metered, of: func(s *Summary) float64 { return orNaN(s.PeakElectricW) }},
	{Key: DearHours, Label: "Electricity in peak-price hours", Unit: "kWh", Under: Electricity, Phrase: "%s in peak-price hours",
		Traits: Metered | Optional, of: func(s *Summary) float64 { return orNaN(s.DearHoursKWH) }},
	{Key: "fuel_kwh", Label: "Fuel", Unit: "kWh", Headline: 8,
		Traits: Metered | Optional, of: func(s *Summary) float64 { return orNaN(s.FuelKWH) }},
	{Key: Cost, Label: "Cost", Decimals: 2, Headline: 9,
		Traits: Metered | Money, of: func(s *Summary) float64 { return orNaN(s.Cost) }},
	{Key: "energy_cost", Label: "Cost of energy", Decimals: 2,
		Traits: Metered | Money, of: func(s *Summary) float64 { return orNaN(s.EnergyCost) }},
	{Key: "demand_cost", Label: "Cost of demand", Decimals: 2, Under: Cost, Phrase: "of which %s for demand",
		Traits: Metered | Optional | Money, of: func(s *Summary) float64 { return orNaN(s.DemandCost) }},
	{Key: traffic, Label: "Traffic", Unit: inBytes, Headline: 10,
		Traits: OfSends, of: func(s *Summary) float64 { return float64(s.BytesUp + s.BytesDown) }},
	{Key: "control_ms_median", Label: "Control time", Unit: "ms", Decimals: 2, Headline: 11, Phrase: "%s a send (median)",
		Traits: OfSends | Timed, of: func(s *Summary) float64 { return s.ControlMSMedian }},
	{Key: lostSends, Label: "Lost sends", Headline: 12,
		Traits: Metered, of: func(s *Summary) float64 { return countOrNaN(s.LostSends) }},
	{Key: "lost_sends_pct", Label: "Share of sends lost", Unit: "%", Decimals: 1, Under: lostSends, Phrase: "%s of all",
		Traits: Metered | Optional, of: func(s *Summary) float64 { return orNaN(s.LostSendsPct) }},
	{Key: "outage_steps", Label: "Steps in an outage", Under: lostSends, Phrase: "with %s steps in an outage",
		Traits: Metered | Optional | Neutral, of: func(s *Summary) float64 { return countOrNaN(s.OutageSteps) }},
	{Key: roundTrip, Label: "Round trip", Unit: "s", Decimals: 1, Headline: 13, Phrase: "%s on average",
		Traits: Metered | Optional, of: func(s *Summary) float64 { return orNaN(s.RoundTripMeanS) }},
	{Key: "round_trip_max_s", Label: "Longest round trip", Unit: "s", Decimals: 1, Under: roundTrip, Phrase: "at most %s",
		Traits: Metered, of: func(s *Summary) float64 { return orNaN(s.RoundTripMaxS) }},
	{Key: "late_sends", Label: "Late sends", Under: roundTrip, Phrase: "%s answered after their step",
		Traits: Metered | Optional, of: func(s *Summary) float64 { return countOrNaN(s.LateSends) }},
	{Key: commandAge, Label: "Age of the command", Unit: "min", Per: 60, Decimals: 1, Headline: 14, Phrase: "%s on average",
		Traits: Metered, of: func(s *Summary) float64 { return orNaN(s.CommandAgeMeanS) }},
	{Key: "command_age_max_s", Label: "Oldest command", Unit: "min", Per: 60, Under: commandAge, Phrase: "at most %s",
		Traits: Metered, of: func(s *Summary) float64 { return orNaN(s.CommandAgeMaxS) }},
	{Key: "airtime_s", Label: "Time on air", Unit: "min", Per: 60, Decimals: 1, Headline: 15,
		Traits: Metered, of: func(s *Summary) float64 { return orNaN(s.AirtimeS) }},
	{Key: UnmetHours, Label: "Unmet hours", Unit: "h", Decimals: 1, Headline: 3,
		Traits: Metered, of: func(s *Summary) float64 { return orNaN(s.UnmetHours) }},
	{Key: "unmet_heating_hours", Label: "Unmet heating", Unit: "h", Decimals: 1, Under: UnmetHours, Phrase: "%s too cold",
		Traits: Metered | Optional, of: func(s *Summary) float64 { return orNaN(s.UnmetHeatingHours) }},
	{Key: "unmet_cooling_hours", Label: "Unmet cooling", Unit: "h", Decimals: 1, Under: UnmetHours, Phrase: "%s too warm",
		Traits: Metered | Optional, of: func(s *Summary) float64 { return orNaN(s.UnmetCoolingHours) }},
	{Key: LeastCoverage, Label: "Least share measured", Unit: "%", Decimals: 1, Traits: Metered, of: leastCoverage},
	{Key: boptestCost, Label: "BOPTEST's cost", Unit: "for each m²", Decimals: 4, Headline: 16, Traits: Metered,
		of: kpi("cost_tot")},
	{Key: "boptest_ener_tot", Label: "BOPTEST's energy", Unit: "kWh/m²", Decimals: 3, Under: boptestCost, Phrase: "with %s",
		Traits: Metered, of: kpi("ener_tot")},
	{Key: "boptest_tdis_tot", Label: "BOPTEST's discomfort", Unit: "K·h", Decimals: 2, Under: boptestCost,
		Phrase: "and %s of discomfort",
		Traits: Metered, of: kpi("tdis_tot")},
	{Key: "starts", Label: "Starts", Headline: 17, Phrase: "%s of the heating or cooling",
		Traits: Metered | Optional, of: func(s *Summary) float64 { return countOrNaN(s.Starts) }},
	{Key: "modelled_pct", Label: "Model good enough", Unit: "%", Decimals: 1, Headline: 18,
		Phrase: "%s of the time, on average over the zones",
		Traits: Metered | Neutral, of: func(s *Summary) float64 { return orNaN(s.ModelledPct) }},
}

func kpi(name string) func(*Summary) float64 {
	return func(s *Summary) float64 {
		if value, given := s.BOPTESTKPIs[name]; given {
			return value
		}
		return math.NaN()
	}
}

func countOrNaN(count *int) float64 {
	if count == nil {
		return math.NaN()
	}
	return float64(*count)
}

func orNaN(figure *float64) float64 { return *cmp.Or(figure, new(math.NaN())) }
