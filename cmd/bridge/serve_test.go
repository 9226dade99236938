package main

import (
	"context"
	"runtime"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/hvacbridge/hvacbridge/bridge/protocol"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/job/runs"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

// heapProbe notes the live heap once a simulated day.
type heapProbe struct {
	sim.Plant
	steps int
	daily []float64
}

func (p *heapProbe) Step(ctx context.Context, command sim.Command) (sim.Observation, error) {
	p.steps++
	if p.steps%(24*60) == 0 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		p.daily = append(p.daily, float64(stats.HeapAlloc)/1e6)
	}
	return p.Plant.Step(ctx, command)
}

// BenchmarkServeAYear serves 525,600 control steps, encrypted and recorded, and reports
// the live heap of both sides after the tenth day and after the last.
func BenchmarkServeAYear(b *testing.B) {
	check := func(err error) {
		b.Helper()
		if err != nil {
			b.Fatal(err)
		}
	}
	scenario, err := scenarios.Load(scenarios.DefaultName, "run.step_s=60", "run.days=364", "weather.source=synthetic")
	check(err)
	config, err := assemble.Socket(scenario)
	check(err)
	house, _, err := assemble.Plant(scenario)
	check(err)
	for b.Loop() {
		server, err := protocol.Listen("tcp://127.0.0.1:0", config)
		check(err)
		var simulator errgroup.Group
		simulator.Go(func() error {
			_, err := protocol.Simulate(b.Context(), server.URL(), config, house)
			return err
		})
		probe := &heapProbe{Plant: server}
		_, err = runs.Execute(b.Context(), runs.Job{
			Scenario: scenario, Plant: probe, PlantKind: record.PlantSocket, Parent: b.TempDir(),
		})
		check(err)
		check(server.Close())
		check(simulator.Wait())
		b.ReportMetric(probe.daily[9], "MB-day-10")
		b.ReportMetric(probe.daily[364], "MB-day-365")
	}
}
