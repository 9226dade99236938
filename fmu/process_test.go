package fmu_test

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"math"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/fmi/fmitest"
	"github.com/hvacbridge/hvacbridge/sim"
)

func firstStep(t *testing.T, plant sim.Plant, command sim.Command) (sim.Observation, error) {
	t.Helper()
	_, err := plant.Reset(t.Context())
	check(t, err)
	command.Flows = []float64{0, 0}
	return plant.Step(t.Context(), command)
}

func TestACrashEndsOneSimulationAndLeavesNoFolder(t *testing.T) {
	inBothVersions(t, func(t *testing.T, version int) {
		fmitest.Building(t, version) // The compiler has temporary files of its own.
		temporary := t.TempDir()
		t.Setenv("TMPDIR", temporary)
		plant := openRooms(t, version, "fmu.parameters.fault=crash")
		for range 2 {
			if _, err := firstStep(t, plant, sim.Command{}); err == nil ||
				!strings.Contains(err.Error(), "the FMU has crashed") {
				t.Errorf("got %v", err)
			}
		}
		if left, _ := os.ReadDir(temporary); len(left) > 0 {
			t.Errorf("%s was left behind", left[0].Name())
		}
	})
}

func TestEachSimulationHasItsOwnFolderAndName(t *testing.T) {
	before, err := os.Getwd()
	check(t, err)
	plant := openRooms(t, 2, "fmu.parameters.fault=wander")
	_, first := firstStep(t, plant, sim.Command{})
	_, second := firstStep(t, plant, sim.Command{})
	if after, _ := os.Getwd(); after != before || first == nil || !strings.Contains(first.Error(), "rooms_") ||
		first.Error() == second.Error() {
		t.Errorf("the working folder is now %s, and the instances said %v and %v", after, first, second)
	}
}

func TestAWarningIsShownOnce(t *testing.T) {
	inBothVersions(t, func(t *testing.T, version int) {
		var log bytes.Buffer
		defer slog.SetDefault(slog.Default())
		slog.SetDefault(slog.New(slog.NewTextHandler(&log, nil)))
		plant := openRooms(t, version, "fmu.parameters.fault=warn")
		for range 3 {
			_, err := firstStep(t, plant, sim.Command{})
			check(t, err)
			_, err = plant.Step(t.Context(), sim.Command{Flows: []float64{0, 0}})
			check(t, err)
		}
		if strings.Count(log.String(), "the FMU says") != 1 || !strings.Contains(log.String(), "the solver is slow") {
			t.Errorf("the log is:\n%s", &log)
		}
	})
}

func TestAMissingFunctionIsNamed(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux links a library that lacks a function")
	}
	scenario, err := loadRooms(t, fmitest.Building(t, 2, "-DCALLS_ABSENT", "-Wl,-z,lazy"), "fmu.parameters.fault=absent")
	check(t, err)
	plant, _, err := assemble.Plant(scenario)
	check(t, err)
	defer assemble.Close(plant)
	if _, err := firstStep(t, plant, sim.Command{}); err == nil ||
		!strings.Contains(err.Error(), "calls the function absent_solver,") {
		t.Errorf("got %v", err)
	}
}

// The first flow is a Float32, so it is set before the array.
func TestAnElementOfAnArrayAsAHeater(t *testing.T) {
	plant := openRooms(t, 3, "zones.east.max_heat_w=1000", "fmu.zones.east.heat=extraGains[1]",
		`fmu.full_scale={"extraGains[1]"=500}`,
		`fmu.parameters={"extraGains[2]"=100}`, "fmu.zones.east.flow=west.people", `fmu.units={"west.people"="kg/s"}`)
	observation, err := firstStep(t, plant, sim.Command{Heat: []float64{200, 0}})
	check(t, err)
	for i, got := range observation.Actual {
		if want := 35 + (24-35)*math.Exp(-60*300/2e6); math.Abs(got.Temp-want) > 1e-9 {
			t.Errorf("room %d is at %g °C, want %g", i+1, got.Temp, want)
		}
	}
}

func TestACancelledStepKeepsItsCause(t *testing.T) {
	plant := openRooms(t, 2)
	ctx, cancel := context.WithCancel(t.Context())
	_, err := plant.Reset(ctx)
	check(t, err)
	cancel()
	if _, err := plant.Step(ctx, sim.Command{Flows: []float64{0, 0}}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
