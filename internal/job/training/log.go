package training

import (
	"errors"
	"fmt"
	"log/slog"

	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// learnFromLog hands a logged trace to the learner, and returns its [logSeries.roughDays].
func learnFromLog(learner *grhdp.Learner, path string, s *scenarios.Scenario) (days int, err error) {
	series, err := readLog(path, s)
	if err != nil {
		return 0, err
	}
	holdSteps, err := learner.UseLog(series.samples())
	switch {
	case errors.Is(err, grhdp.ErrTooLittleVariation) && series.loss != "":
		return 0, fault.Inputf("%s: too little of it can be used: %s", path, series.loss)
	case errors.Is(err, grhdp.ErrTooLittleVariation):
		return 0, fault.Inputf("%s: %w. Log a week in which each flow gets a random offset of about 15%% of the largest flow, drawn anew every hour, or use --listen",
			path, err)
	case err != nil:
		return 0, err
	}
	slog.Info(fmt.Sprintf("Learning from the flows that %s holds for %d s.", path, holdSteps*s.Run.StepS))
	return series.roughDays(s), nil
}

// roughDays returns the days that the log covers, rounded up to a power of two, since a cloud can tell this number.
func (l *logSeries) roughDays(s *scenarios.Scenario) int {
	steps, days := 0, 1
	for _, stretch := range l.stretches {
		steps += len(stretch)
	}
	for days*s.Run.StepsPerDay() < steps {
		days *= 2
	}
	return days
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
