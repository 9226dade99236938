package training

import (
	"errors"
	"fmt"
	"log/slog"

	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// learnFromLog hands a logged trace to the learner.
func learnFromLog(learner *grhdp.Learner, path string, s *scenarios.Scenario) error {
	series, err := readLog(path, s)
	if err != nil {
		return err
	}
	holdSteps, err := learner.UseLog(series.samples())
	switch {
	case errors.Is(err, grhdp.ErrTooLittleVariation) && series.loss != "":
		return fault.Inputf("%s: too little of it can be used: %s", path, series.loss)
	case errors.Is(err, grhdp.ErrTooLittleVariation):
		return fault.Inputf("%s: %w. Log a week in which each flow gets a random offset of about 15%% of the largest flow, drawn anew every hour, or use --listen", path, err)
	case err != nil:
		return err
	}
	slog.Info(fmt.Sprintf("Learning from the flows that %s holds for %d s.", path, holdSteps*s.Run.StepS))
	return nil
}

// samples returns the series as GrHDP takes it.
func (l *logSeries) samples() [][]grhdp.Sample {
	stretches := make([][]grhdp.Sample, len(l.stretches))
	for i, stretch := range l.stretches {
		for _, step := range stretch {
			stretches[i] = append(stretches[i], grhdp.Sample{Air: step.Air, Flows: step.Flows})
		}
	}
	return stretches
}
