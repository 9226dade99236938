package protocol

import (
	"context"
	"testing"

	"github.com/hvacbridge/hvacbridge/sim"
)

// BenchmarkStep is what the socket adds to a step of four zones: both sides' JSON and
// the round trip over loopback, with the true state and the occupants on board.
func BenchmarkStep(b *testing.B) {
	for _, transport := range transports {
		b.Run(transport, func(b *testing.B) {
			config := testConfig(b, 4)
			server := newServer(b, transport, config)
			go Simulate(context.Background(), server.URL(), config, &toyPlant{zones: 4, steps: 2e7}) //nolint:errcheck // Closing the server ends it.
			if _, err := server.Reset(b.Context()); err != nil {
				b.Fatal(err)
			}
			command := sim.Command{Flows: []float64{0.123, 0.045, 0.301, 0.087}}
			b.ReportAllocs()
			for b.Loop() {
				if _, err := server.Step(b.Context(), command); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
