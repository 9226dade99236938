//go:build unix

package energyplus_test

import (
	"context"
	"fmt"
	"syscall"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/diskcache"
	"github.com/hvacbridge/hvacbridge/sim"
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

func idle(b *testing.B, plant sim.Plant) {
	seen := must(plant.Reset(b.Context()))(b)
	for off := sim.NewCommand(len(seen.Measured)); !seen.Last; {
		seen = must(plant.Step(b.Context(), off))(b)
	}
}

// BenchmarkSmallOffice takes turns between a controlled and recorded run, from the model's file to the report,
// an episode of the plant with its equipment off, and EnergyPlus alone on the very file that it is given, where
// the equipment is off too. The preparation is on disk. A day's episode shows the cost of a reset.
func BenchmarkSmallOffice(b *testing.B) {
	model, weather := shipped(b, "model/RefBldgSmallOffice*")[0], shipped(b, "weather/*Chicago*.epw")[0]
	b.Setenv(diskcache.Variable, b.TempDir())
	for _, days := range []int{1, 365} {
		b.Run(fmt.Sprint("days=", days), func(b *testing.B) {
			scenario := func() *hvacbridge.Scenario {
				energyplus.Forget()
				return load(b, model, weather, "2017-01-01", days, "controller.kind=thermostat")
			}
			plant, _, err := assemble.Plant(scenario())
			must(plant, err)(b)
			must(plant.Reset(b.Context()))(b)
			runAlone := plant.(interface {
				Alone(context.Context) func() error
			}).Alone(b.Context())
			must(0, assemble.Close(plant))(b)
			var ours, episode, alone cost
			for b.Loop() {
				ours.add(func() { run(b, scenario(), nil) })
				episode.add(func() { idle(b, plant) })
				alone.add(func() { must(0, runAlone())(b) })
			}
			b.ReportMetric(ours.wall.Seconds()/float64(b.N), "controlled-s")
			b.ReportMetric(alone.wall.Seconds()/float64(b.N), "alone-s")
			b.ReportMetric(float64(ours.wall)/float64(alone.wall), "over-alone")
			b.ReportMetric(float64(episode.wall)/float64(alone.wall), "episode-over-alone")
			b.ReportMetric(float64(ours.cpu)/float64(alone.cpu), "cpu-over-alone")
		})
	}
}
