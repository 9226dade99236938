//go:build linux

package runs

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"
)

// timeProgram returns the seconds and the peak memory in MB of one whole `bridge run`.
func timeProgram(b *testing.B, program, scenario string) (seconds, memory float64) {
	folder := filepath.Join(b.TempDir(), "record")
	command, began := exec.Command(program, "run", scenario, "--out", folder), time.Now()
	if output, err := command.CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, output)
	}
	seconds = time.Since(began).Seconds()
	if err := os.RemoveAll(folder); err != nil {
		b.Fatal(err)
	}
	return seconds, float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6
}

// BenchmarkAgainstRelease takes turns between the program and a released one, each with its own default
// controller, and gives medians. `make bench-releases` builds them.
func BenchmarkAgainstRelease(b *testing.B) {
	rooms := filepath.Join(b.TempDir(), "rooms.toml")
	if err := os.WriteFile(rooms, []byte(rowOfRooms(400, 30)), 0o600); err != nil {
		b.Fatal(err)
	}
	for _, c := range []struct{ name, scenario, release string }{
		{"400-zones", rooms, "da7bf03"}, {"fresno-year", "fresno-year", "5376e94"},
		{"400-zones", rooms, "5526cff"}, {"fresno-year", "fresno-year", "5526cff"},
	} {
		b.Run(c.name+"/"+c.release, func(b *testing.B) {
			released := "../../../bin/release-" + c.release + "/bin/bridge"
			if _, err := os.Stat(released); err != nil {
				b.Skip("run make bench-releases")
			}
			figures := map[string][]float64{}
			for b.Loop() {
				ours, ourMemory := timeProgram(b, "../../../bin/bridge", c.scenario)
				theirs, theirMemory := timeProgram(b, released, c.scenario)
				for unit, figure := range map[string]float64{
					"s": ours, "MB": ourMemory, "release-s": theirs, "release-MB": theirMemory, "over-release": ours / theirs,
				} {
					figures[unit] = append(figures[unit], figure)
				}
			}
			for unit, list := range figures {
				slices.Sort(list)
				b.ReportMetric(list[len(list)/2], unit)
			}
		})
	}
}
