package version

import (
	"runtime/debug"
	"testing"
)

func TestOnlyAnUntaggedBuildNamesItsCommit(t *testing.T) {
	build := func(module, modified string) *debug.BuildInfo {
		return &debug.BuildInfo{Main: debug.Module{Version: module}, Settings: []debug.BuildSetting{
			{Key: "vcs.revision", Value: "0123456789abcdef0123"}, {Key: "vcs.modified", Value: modified},
		}}
	}
	for info, want := range map[*debug.BuildInfo]string{
		nil:                                 Version,
		{}:                                  Version,
		build("v"+Version, "false"):         Version,
		build("v0.0.0-2026-01", "false"):    Version + " (commit 0123456789ab)",
		build("v"+Version+"+dirty", "true"): Version + " (commit 0123456789ab, with changes)",
	} {
		if got := describe(info); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
