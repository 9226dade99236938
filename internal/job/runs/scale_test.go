package runs

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/metrics"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// rowOfRooms describes two rows of the reference rooms, back to back.
func rowOfRooms(zones, days int) string {
	var text strings.Builder
	fmt.Fprintf(&text, "run.days = %d\nweather.source = 'synthetic'\n", days)
	for i := range zones {
		fmt.Fprintf(&text, "[[zones]]\nname = 'room%d'\nschedule = %q\nfacades = [{azimuth_deg = %d}, {azimuth_deg = %d}]\npartitions = [",
			i, []string{"living", "dining", "office", "bedroom"}[i%4], 180*(1-i%2), 270-180*(i/2%2))
		if i%2 == 1 {
			fmt.Fprintf(&text, "{zone = 'room%d'},", i-1)
		}
		if i >= 2 {
			fmt.Fprintf(&text, "{zone = 'room%d'},", i-2)
		}
		text.WriteString("]\n")
	}
	return text.String()
}

// watchHeap samples the live heap until the function that it returns is called for the peak.
func watchHeap() (peak func() float64) {
	runtime.GC()
	stop, result := make(chan struct{}), make(chan uint64)
	go func() {
		sample, highest := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}, uint64(0)
		for ticks := time.Tick(2 * time.Millisecond); ; {
			select {
			case <-stop:
				result <- highest
				return
			case <-ticks:
				metrics.Read(sample)
				highest = max(highest, sample[0].Value.Uint64())
			}
		}
	}()
	return func() float64 {
		close(stop)
		return float64(<-result)
	}
}

// BenchmarkScale times a whole run from the scenario's text to its report, with the
// default controller on ciphertext. Linear growth shows as a steady ns/zone-step.
func BenchmarkScale(b *testing.B) {
	for _, size := range []struct{ zones, days int }{{40, 5}, {400, 5}, {4000, 5}, {400, 30}, {4, 365}, {4, 3650}} {
		b.Run(fmt.Sprintf("zones=%d/days=%d", size.zones, size.days), func(b *testing.B) {
			text, peak := rowOfRooms(size.zones, size.days), watchHeap()
			var result Result
			for parent := b.TempDir(); b.Loop(); {
				scenario, err := scenarios.Parse("scale.toml", text)
				if err != nil {
					b.Fatal(err)
				}
				house, err := assemble.House(scenario, 1)
				if err != nil {
					b.Fatal(err)
				}
				if result, err = Execute(b.Context(),
					Job{Scenario: scenario, Plant: house, PlantKind: record.PlantHouse, Parent: parent}); err != nil {
					b.Fatal(err)
				}
			}
			page, err := os.Stat(filepath.Join(result.Folder, record.ReportFile))
			if err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*size.zones*(size.days+1)*288), "ns/zone-step")
			b.ReportMetric(result.Summary.CommunicationRatePct, "sent-%")
			b.ReportMetric(peak()/1e6, "live-heap-MB")
			b.ReportMetric(float64(page.Size())/1e6, "report-MB")
		})
	}
}
