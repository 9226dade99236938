package training

import (
	"fmt"
	"log/slog"
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/internal/adaptive/estimate"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/sim"
)

// learnFromLog works out the estimates that the building would have had, and hands the
// learner each time for which the logged commands were held. It returns the log's [logSeries.roughDays].
func (a *adaptiveStage) learnFromLog() (days int, err error) {
	learner, path, s := a.saved.Learner, a.job.LogFile, a.job.Scenario
	series, err := readLog(path, s)
	if err != nil {
		return 0, err
	}
	zones := s.ControlZones()
	var steps, decisions int
	for i, zone := range zones {
		var known [1]sim.Estimate
		estimator, holds := estimate.New(zone, &known[0], estimate.Options{}), a.newHolds(zones[i:i+1])
		for _, stretch := range series.stretches {
			var held, chosen [len(sim.Actuators)]float64
			estimator.Miss()
			holds.Interrupt()
			for _, step := range stretch {
				estimator.Update(step.Time, step.Air[i], held, zone.Outlook(step.Time))
				decided := false
				for _, actuator := range sim.Actuators {
					const meterNoise = 0.01
					decided = decided || math.Abs(step.At(actuator, i)-chosen[actuator]) > meterNoise*zone.Limit(actuator)
					held[actuator] = step.At(actuator, i)
				}
				holds.Observe(step.Time, known[:], sim.Command{
					Flows: held[sim.Fan:], Heat: held[sim.Heater:], Cool: held[sim.Cooler:],
				}, decided)
				steps++
				if decided {
					decisions, chosen = decisions+1, held
				}
			}
		}
		learner.Add(holds.Take(), mostTransitions)
	}
	const fewest, shortest = 100, 15 * time.Minute
	meanHold := s.Run.Step() * time.Duration(steps) / time.Duration(max(decisions, 1))
	switch transitions := learner.Transitions(grhdp.Thermal); {
	case transitions < fewest && series.loss != "":
		return 0, fault.Inputf("%s: too little of it can be used: %s", path, series.loss)
	case transitions < fewest || meanHold < shortest:
		return 0, fault.Inputf("%s: %w: it has %d changes of command, held for %.0f minutes on average, and %d held for %.0f are the least. "+
			"Log a week in which each command gets a random offset, drawn anew every hour and held, or use --listen",
			path, grhdp.ErrTooLittleVariation, transitions, meanHold.Minutes(), fewest, shortest.Minutes())
	}
	slog.Info(fmt.Sprintf("Learning from the commands that %s holds for %.0f minutes on average.",
		path, meanHold.Minutes()))
	return series.roughDays(s), nil
}
