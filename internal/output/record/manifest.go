// Package record writes and reads the folder that a run leaves. docs/records.md
// describes its files.
package record

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"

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
	// PlantOwn is one that a Go program brought.
	PlantOwn = "own"
)

// Manifest says what made a record, and from what.
type Manifest struct {
	FormatVersion int    `json:"format_version"`
	Version       string `json:"hvacbridge_version"`
	GoVersion     string `json:"go_version"`
	Platform      string `json:"platform"`
	Created       string `json:"created"`
	Label         string `json:"label,omitempty"`
	Plant         string `json:"plant"`
	Seed          uint64 `json:"seed"`
	// Circuit is the circuit that really ran: "none" for a plaintext controller.
	Circuit string `json:"circuit"`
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

	// Inputs holds the files outside the record that the run read, by scenario key.
	Inputs map[string]Input `json:"inputs"`
	// Read is for the caller of [Create] to fill, by scenario key. It is stored in Inputs.
	Read map[string][]string `json:"-"`
	// SHA256 holds the hashes of the record's own files, by name. Those of the trace
	// and the summary are added when the run ends.
	SHA256 map[string]string `json:"sha256"`
}

// Input is a file that a run read.
type Input struct {
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
	// Read says how the file's time and each quantity were taken.
	Read []string `json:"read,omitempty"`
}

// HashFile returns the SHA-256 of a file, in hexadecimal.
func HashFile(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}

// HashOfRegular returns "" for anything but a readable file. A device could be endless.
func HashOfRegular(path string) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	hash, _ := HashFile(path)
	return hash
}
