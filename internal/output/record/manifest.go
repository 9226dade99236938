// Package record writes and reads the folder that a run leaves. docs/records.md
// describes its files.
package record

import (
	"github.com/hvacbridge/hvacbridge/internal/network"
)

// FormatVersion is the newest record format that this program reads, and the one it writes.
// Format 2 adds heaters, coolers and bands to the trace, and their scores to the summary.
// Format 3 has the same files, made with corrected estimates and a quicker thermostat.
// Format 4 adds the simulated network and faults. A zone goes on from the estimates while a sensor is out, and a
// request that never left is no send.
const FormatVersion = 4

// The files of a record.
const (
	TraceFile    = "trace.csv"
	SummaryFile  = "summary.json"
	ScenarioFile = "scenario.toml"
	ModelFile    = "model.json"
	ManifestFile = "manifest.json"
	ReportFile   = "report.html"
)

// The kinds of plant that a manifest names.
const (
	PlantHouse      = "house"
	PlantSocket     = "socket"
	PlantFMU        = "fmu"
	PlantEnergyPlus = "energyplus"
	PlantBOPTEST    = "boptest"
	// PlantOwn is one that a Go program brought.
	PlantOwn = "own"
)

// Manifest says what made a record, and from what.
type Manifest struct {
	FormatVersion int    `json:"format_version"`
	Version       string `json:"hvacbridge_version"`
	// Build is the SHA-256 of the program's own file. It tells apart builds that share a version.
	Build     string `json:"program_sha256,omitempty"`
	GoVersion string `json:"go_version"`
	Platform  string `json:"platform"`
	Created   string `json:"created"`
	Label     string `json:"label,omitempty"`
	Plant     string `json:"plant"`
	Seed      uint64 `json:"seed"`
	// Circuit is the circuit that really ran: "none" for a plaintext controller.
	Circuit string `json:"circuit"`
	// CKKS holds that circuit's parameters.
	CKKS *CKKS `json:"ckks,omitempty"`
	// Arithmetic names the processor instructions that it ran on here. They change no result.
	Arithmetic   string `json:"arithmetic,omitempty"`
	Reproducible bool   `json:"reproducible"`
	// Local tells that the controller ran in the building, with no trigger.
	Local bool `json:"local,omitempty"`
	// These are what a caller's own trigger stated: how long an answer must last, and that it goes by the clock.
	TriggerHoldS   float64 `json:"trigger_hold_s,omitempty"`
	TriggerByClock bool    `json:"trigger_by_clock,omitempty"`
	// Messages holds the sizes that a simulated network carried.
	Messages *network.Messages `json:"messages,omitempty"`
	// Secure is true when measurements were encrypted under a random key.
	// SecurityNote says why not otherwise.
	Secure       bool   `json:"secure"`
	SecurityNote string `json:"security_note,omitempty"`
	// Warnings holds what bears on the result, such as made-up weather or a key with no effect.
	Warnings []string `json:"warnings,omitempty"`

	// Inputs holds the files outside the record that the run read, by scenario key or [DependentKey].
	Inputs map[string]Input `json:"inputs"`
	// Read is for the caller of [Create] to fill, by scenario key. It is stored in Inputs.
	Read map[string][]string `json:"-"`
	// SHA256 holds the hashes of the record's own files, by name. Those of the trace
	// and the summary are added when the run ends.
	SHA256 map[string]string `json:"sha256"`
}

// CKKS is the parameters that a circuit really ran with.
type CKKS struct {
	RingDegree  int     `json:"ring_degree"`
	ModulusBits float64 `json:"modulus_bits"`
	// InSecurityTable tells that they have 128 bits of security by the 2024 guidelines.
	InSecurityTable bool `json:"in_security_table"`
}
