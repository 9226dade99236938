package cloud

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
)

// BenchmarkLoad holds 1000 buildings, each with its own key and connection, against
// a service in another process. Every answer is decrypted and compared with the
// plaintext actor, on the same cores as the service.
func BenchmarkLoad(b *testing.B) {
	const buildings = 1000
	url, _ := startProcess(b, anyPort)
	var all []*Controller
	for range buildings {
		all = append(all, remoteController(b, Remote{URL: url}, nil))
	}
	var group errgroup.Group
	var taken, finished atomic.Int64
	// However short the benchmark, every building asks.
	total := int64(max(b.N, 5*buildings))
	b.ResetTimer()
	for i, subject := range all {
		group.Go(func() error {
			defer finished.Add(1)
			for random := rand.New(rand.NewPCG(uint64(i), 0)); taken.Add(1) <= total; {
				if reply, err := step(b.Context(), subject, random); err != nil {
					return err
				} else if reply.EncryptionError > 1e-4 {
					return fmt.Errorf("error %g", reply.EncryptionError)
				}
			}
			return nil
		})
	}
	memoryMetric, peak := "process_resident_memory_bytes", 0.0
	if runtime.GOOS == "darwin" {
		memoryMetric = "go_memstats_sys_bytes" // macOS gives no resident size without cgo
	}
	for ; finished.Load() < buildings; time.Sleep(50 * time.Millisecond) {
		peak = max(peak, metric(b, url, memoryMetric))
	}
	check(b, group.Wait())
	b.StopTimer()
	if sessions := metric(b, url, "hvacbridge_cloud_sessions"); sessions != buildings {
		b.Errorf("%g sessions", sessions)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(total), "ns/op")
	b.ReportMetric(float64(total)/b.Elapsed().Seconds(), "evaluations/s")
	b.ReportMetric(max(peak, metric(b, url, memoryMetric))/1e6, "service-MB")
}
