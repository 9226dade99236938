//go:build unix

package energyplus_test

import (
	"syscall"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge"
	"github.com/hvacbridge/hvacbridge/sim/energyplus"
)

// cost is the time by the clock, and that of the processor in this process and its children.
type cost struct{ wall, cpu time.Duration }

func (c *cost) add(work func()) {
	used := func() (total time.Duration) {
		for _, who := range []int{syscall.RUSAGE_SELF, syscall.RUSAGE_CHILDREN} {
			var usage syscall.Rusage
			_ = syscall.Getrusage(who, &usage) // Both arguments are valid.
			total += time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
		}
		return total
	}
	began, before := time.Now(), used()
	work()
	c.wall, c.cpu = c.wall+time.Since(began), c.cpu+used()-before
}

// BenchmarkSmallOfficeYear takes turns between a controlled and recorded year, with its
// report, and EnergyPlus alone: on the same stripped model, with no HVAC and no output, and
// on the whole model with its own HVAC.
func BenchmarkSmallOfficeYear(b *testing.B) {
	files := energyplus.Files{
		Model: shipped(b, "model/RefBldgSmallOffice*")[0], Weather: shipped(b, "weather/*Chicago*.epw")[0],
	}
	var loading, ours, stripped, whole cost
	var s *hvacbridge.Scenario
	loading.add(func() { s = load(b, files.Model, files.Weather, "2017-01-01", 365) })
	year := energyplus.Period{Start: s.Run.StartDate(), Days: 365}
	for b.Loop() {
		ours.add(func() { run(b, s, nil) })
		stripped.add(func() { must(energyplus.RunPlain(b.Context(), files, year, s.Run.Step(), true, ""))(b) })
		whole.add(func() { must(energyplus.RunPlain(b.Context(), files, year, s.Run.Step(), false, ""))(b) })
	}
	b.ReportMetric(loading.cpu.Seconds(), "load-cpu-s")
	for name, side := range map[string]cost{"controlled": ours, "stripped": stripped, "whole": whole} {
		b.ReportMetric(side.wall.Seconds()/float64(b.N), name+"-s")
		b.ReportMetric(side.cpu.Seconds()/float64(b.N), name+"-cpu-s")
	}
	b.ReportMetric(float64(ours.cpu)/float64(stripped.cpu), "cpu-over-stripped")
	b.ReportMetric(float64(ours.cpu)/float64(whole.cpu), "cpu-over-whole")
}
