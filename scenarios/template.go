package scenarios

import _ "embed"

//go:embed template.toml
var template string

// Template returns a commented scenario of two rooms, to start one's own from.
//
// Deprecated: It serves only this module.
func Template() string { return template }
