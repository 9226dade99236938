package energyplus_test

import (
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/internal/job/commission"
)

func TestCheckComparesWithPlainEnergyPlus(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		model string
		want  commission.Cause
	}{
		"right": {model: office(t, idealLoads)},
		// We turn this mode off, and plain EnergyPlus then takes steps of an hour.
		"another step":          {office(t, idealLoads+"PerformancePrecisionTradeoffs, No, ScriptF, Mode01;"), commission.Differs},
		"a schedule of its own": {heatedFloor(t, "Twenty"), commission.NotConnected},
	} {
		report := must(commission.Run(t.Context(), commission.Job{Scenario: tuesday(t, c.model)}))(t)
		var got commission.Cause
		for _, finding := range report.Findings {
			got = finding.Cause
		}
		if agrees := strings.Contains(strings.Join(report.Passed, ""), "agree with plain"); got != c.want || agrees == (got == commission.Differs) {
			t.Errorf("%s: %+v", name, report)
		}
	}
}
