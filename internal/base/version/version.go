// Package version names this build of the program.
package version

// Version is the release that this source belongs to.
var Version = "0.1.0"
