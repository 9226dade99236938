// Package energyplus holds the example model, for bridge init energyplus to write.
package energyplus

import _ "embed" // for the files below

// Model is two-rooms.idf.
//
//go:embed two-rooms.idf
var Model string

// OwnHVAC is own-hvac.toml, a scenario that keeps the model's HVAC.
//
//go:embed own-hvac.toml
var OwnHVAC string
