// Package metrics scores a run as its steps stream past, in constant memory.
package metrics

import (
	"bytes"
	"encoding/json"
)

// Summary is the content of summary.json. All figures but those that say otherwise, and SetupBytes, cover the
// scored steps. The CO2 figures are nil where no CO2 sensor gave a reading.
// A tag "since" names the record format that added a figure.
type Summary struct {
	Complete bool `json:"complete"`
	// StoppedBecause is the error that ended an incomplete run.
	StoppedBecause string `json:"stopped_because,omitempty"`
	Steps          int    `json:"steps"`

	// The paper's five: the share of steps that sent, the share at which any zone
	// was out of its range, and the largest excess.
	CommunicationRatePct float64  `json:"communication_rate_pct"`
	TempViolationPct     float64  `json:"temp_violation_pct"`
	TempMaxDeviationK    float64  `json:"temp_max_deviation_k"`
	CO2ViolationPct      *float64 `json:"co2_violation_pct"`
	CO2MaxDeviationPPM   *float64 `json:"co2_max_deviation_ppm"`

	// BOPTEST's two: the excess integrated over time and averaged over zones.
	ThermalDiscomfortKH float64  `json:"thermal_discomfort_kh"`
	CO2DiscomfortPPMH   *float64 `json:"co2_discomfort_ppmh"`

	// CoolingKWH is the sensible heat that supply air and coolers took from the zones.
	CoolingKWH float64 `json:"cooling_kwh"`
	// HeatingKWH is what the heaters were given, and what supply air brought to a zone colder than itself.
	HeatingKWH float64 `json:"heating_kwh" since:"2"`
	// The largest powers of one step, summed over the zones.
	PeakHeatingW float64 `json:"peak_heating_w" since:"2"`
	PeakCoolingW float64 `json:"peak_cooling_w" since:"2"`

	// EnergyNotMeasured marks a run whose plant told nothing valid of what it delivered, where the commands do not say it.
	// Those four are then null in JSON.
	EnergyNotMeasured bool `json:"energy_not_measured,omitempty" since:"3"`

	// These are the HVAC's, and nil where a run has no meter, no estimate or no tariff. EnergyCost includes
	// the fuel, and DearHoursKWH is the electricity at prices in the top quarter of each day's range.
	ElectricityKWH *float64 `json:"electricity_kwh,omitempty" since:"3"`
	FuelKWH        *float64 `json:"fuel_kwh,omitempty" since:"3"`
	PeakElectricW  *float64 `json:"peak_electric_w,omitempty" since:"3"`
	DearHoursKWH   *float64 `json:"dear_hours_kwh,omitempty" since:"3"`
	EnergyCost     *float64 `json:"energy_cost,omitempty" since:"3"`
	DemandCost     *float64 `json:"demand_cost,omitempty" since:"3"`
	Cost           *float64 `json:"cost,omitempty" since:"3"`
	Bill           *Bill    `json:"bill,omitempty" since:"4"`
	// Starts counts how often the heating of all zones together came on, and their cooling. It goes with the electricity.
	Starts *int `json:"starts,omitempty" since:"4"`
	// ModelledPct is the share of the zones' steps at which a model was good enough to plan by. It is nil unless the
	// controller plans.
	ModelledPct *float64 `json:"modelled_pct,omitempty" since:"4"`
	// BOPTESTKPIs holds the scores that BOPTEST gave the run, by its own names and in its own units.
	BOPTESTKPIs map[string]float64 `json:"boptest_kpis,omitempty" since:"4"`
	// DemandNote says how the demand charge was counted, in a run that has only a part of its months.
	DemandNote string `json:"demand_note,omitempty" since:"4"`
	// CoveragePct holds, by its key, each main score that was not measured at every step, and the share at which it was.
	CoveragePct map[string]float64 `json:"coverage_pct,omitempty" since:"4"`
	// ElectricityIsEstimate tells that it follows from the scenario's [equipment], and from no meter.
	ElectricityIsEstimate bool `json:"electricity_is_estimate,omitempty" since:"3"`
	// RefusedSetpoints counts the answers for a zone that were crossed or absurd, in the warm-up too. It is nil with actuators.
	RefusedSetpoints *int `json:"refused_setpoints,omitempty" since:"3"`
	// CommandWarnings tells of answers that were often not applied as they came.
	CommandWarnings []string `json:"command_warnings,omitempty" since:"3"`

	// The share of steps at which any zone was below its band, and above it, and the
	// share at which a zone was outside it, as the mean over the zones.
	TooColdPct       float64 `json:"too_cold_pct" since:"2"`
	TooWarmPct       float64 `json:"too_warm_pct" since:"2"`
	ZoneViolationPct float64 `json:"zone_violation_pct" since:"2"`
	// The time at which any occupied zone was over UnmetToleranceK outside its band, below it and above it.
	// UnmetCountsAllHours tells that the plant does not say when its zones are occupied.
	UnmetHours          *float64 `json:"unmet_hours,omitempty" since:"4"`
	UnmetHeatingHours   *float64 `json:"unmet_heating_hours,omitempty" since:"4"`
	UnmetCoolingHours   *float64 `json:"unmet_cooling_hours,omitempty" since:"4"`
	UnmetToleranceK     float64  `json:"unmet_tolerance_k,omitempty" since:"4"`
	UnmetCountsAllHours bool     `json:"unmet_counts_all_hours,omitempty" since:"4"`
	// Violations says which zones left their range, and why.
	Violations []Violation `json:"violations,omitempty" since:"2"`
	// Warnings holds the signs that the plant is wired wrongly, which would void the figures.
	Warnings []Warning `json:"warnings,omitempty" since:"2"`
	// TempNotMeasured marks a run in which no zone gave a temperature. Its temperature figures are null in JSON.
	TempNotMeasured bool `json:"temp_not_measured,omitempty" since:"2"`

	BytesUp            int64   `json:"bytes_up"`
	BytesDown          int64   `json:"bytes_down"`
	SetupBytes         int64   `json:"setup_bytes"`
	ControlMSMedian    float64 `json:"control_ms_median"`
	MaxEncryptionError float64 `json:"max_encryption_error"`
	FallbackSteps      int     `json:"fallback_steps"`
	// WrongAnswers counts the cloud's answers that were refused, in the warm-up too, and
	// WrongAnswerSteps lists the first thousand.
	WrongAnswers     int   `json:"wrong_answers,omitempty" since:"2"`
	WrongAnswerSteps []int `json:"wrong_answer_steps,omitempty" since:"2"`
	// ProviderModels lists each change of the actor that a provider answered with.
	ProviderModels []ProviderModel `json:"provider_models,omitempty" since:"2"`
	// SensorFaultSteps counts the steps at which some zone had no plausible reading, or a sensor that was found frozen.
	SensorFaultSteps int `json:"sensor_fault_steps"`

	// These are nil without a simulated network. A late send is answered after its own step.
	LostSends    *int     `json:"lost_sends,omitempty" since:"4"`
	LostSendsPct *float64 `json:"lost_sends_pct,omitempty" since:"4"`
	LateSends    *int     `json:"late_sends,omitempty" since:"4"`
	OutageSteps  *int     `json:"outage_steps,omitempty" since:"4"`
	// These are of the sends that were answered, from the send to its last answer.
	RoundTripMeanS *float64 `json:"round_trip_mean_s,omitempty" since:"4"`
	RoundTripMaxS  *float64 `json:"round_trip_max_s,omitempty" since:"4"`
	// A command's age is the time since the readings that it answers. The mean is over time.
	CommandAgeMeanS *float64 `json:"command_age_mean_s,omitempty" since:"4"`
	CommandAgeMaxS  *float64 `json:"command_age_max_s,omitempty" since:"4"`
	// AirtimeS is how long the radio sent and received. It needs a bit rate.
	AirtimeS *float64 `json:"airtime_s,omitempty" since:"4"`
}

// ProviderModel is an actor that the building does not hold, by the hash that its cloud gave.
type ProviderModel struct {
	SHA256   string `json:"actor_sha256"`
	FromStep int    `json:"from_step"`
}

// TakeUntraced copies the figures that a trace does not hold.
func (s *Summary) TakeUntraced(from Summary) {
	s.ControlMSMedian, s.SetupBytes, s.MaxEncryptionError = from.ControlMSMedian, from.SetupBytes, from.MaxEncryptionError
	s.WrongAnswers, s.WrongAnswerSteps, s.ProviderModels = from.WrongAnswers, from.WrongAnswerSteps, from.ProviderModels
	s.ElectricityIsEstimate, s.RefusedSetpoints = from.ElectricityIsEstimate, from.RefusedSetpoints
	s.CommandWarnings, s.BOPTESTKPIs, s.ModelledPct = from.CommandWarnings, from.BOPTESTKPIs, from.ModelledPct
}

// EnergyKWH returns the heating and the cooling together.
func (s Summary) EnergyKWH() float64 { return s.HeatingKWH + s.CoolingKWH }

// MarshalJSON gives no score to what was not measured.
func (s Summary) MarshalJSON() ([]byte, error) {
	type figures Summary
	text, err := json.Marshal(figures(s))
	for _, m := range Measures {
		if m.unmeasured(&s) {
			text = bytes.Replace(text, []byte(`"`+m.Key+`":0,`), []byte(`"`+m.Key+`":null,`), 1)
		}
	}
	return text, err
}
