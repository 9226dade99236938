package commission_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/job/commission"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

func load(t *testing.T, name string, assignments ...string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Load(name, assignments...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func check(t *testing.T, s *scenarios.Scenario, attached sim.Plant) *commission.Report {
	t.Helper()
	report, err := commission.Run(t.Context(), commission.Job{Scenario: s, Attached: attached})
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func TestGeneratedBuildingsRaiseNoFalseAlarm(t *testing.T) {
	for _, start := range []string{"2017-01-10", "2017-04-11", "2017-07-11"} {
		for _, drives := range []string{"actuators", "setpoints"} {
			t.Run(start+" "+drives, func(t *testing.T) {
				t.Parallel()
				var stock assemble.Stock
				for number := 1; number <= 48; number++ {
					s := load(t, "fresno-july", "run.start="+start, "controller.drives="+drives, fmt.Sprint("run.seed=", number),
						fmt.Sprint("weather.climate=", number))
					if err := stock.Build(s, uint64(number)); err != nil {
						t.Fatal(err)
					}
					if report := check(t, s, nil); len(report.Findings) > 0 || len(report.Passed) == 0 {
						t.Errorf("building %d: %v", number, report.Findings)
					}
				}
			})
		}
	}
}

// crossed gives two zones each other's commands, and counts its steps.
type crossed struct {
	sim.Plant
	steps int
}

func (p *crossed) Step(ctx context.Context, command sim.Command) (sim.Observation, error) {
	for _, list := range []*[]float64{&command.Flows, &command.Heat, &command.HeatSetpoint, &command.CoolSetpoint} {
		if *list = slices.Clone(*list); *list != nil {
			(*list)[16], (*list)[83] = (*list)[83], (*list)[16]
		}
	}
	p.steps++
	return p.Plant.Step(ctx, command)
}

func TestTwoOfAHundredZonesAreFoundInFourDays(t *testing.T) {
	var zones []string
	for i := range 100 {
		zones = append(zones, fmt.Sprintf(`{name="z%d", max_heat_w=3000}`, i))
	}
	for _, drives := range []string{"actuators", "setpoints"} {
		s := load(t, "fresno-july", "zones=["+strings.Join(zones, ",")+"]", "controller.drives="+drives)
		house, _, err := assemble.Plant(s)
		if err != nil {
			t.Fatal(err)
		}
		plant := &crossed{Plant: house}
		var found []string
		for _, finding := range check(t, s, plant).Findings {
			found = append(found, fmt.Sprint(finding.Cause, finding.Zones))
		}
		if got := fmt.Sprint(slices.Compact(slices.Sorted(slices.Values(found)))); got != "[swapped[z16] swapped[z83]]" || plant.steps != 4*288 {
			t.Errorf("by %s: %s, in %d steps", drives, got, plant.steps)
		}
	}
}
