// Package version names this build of the program.
package version

import (
	"fmt"
	"runtime/debug"
)

// Version is the release that this source belongs to.
var Version = "0.4.0"

// Full returns the version and, unless this is a tagged release or Go recorded none,
// the commit that it was built from.
func Full() string {
	info, _ := debug.ReadBuildInfo()
	return describe(info)
}

func describe(info *debug.BuildInfo) string {
	if info == nil || info.Main.Version == "v"+Version {
		return Version
	}
	var commit, changed string
	for _, setting := range info.Settings {
		if setting.Key == "vcs.revision" {
			commit = setting.Value
		} else if setting.Key == "vcs.modified" && setting.Value == "true" {
			changed = ", with changes"
		}
	}
	if commit == "" {
		return Version
	}
	return fmt.Sprintf("%s (commit %.12s%s)", Version, commit, changed)
}
