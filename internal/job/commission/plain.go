package commission

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/words"
	"github.com/hvacbridge/hvacbridge/scenarios"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Two runs agree while each zone's mean difference and each meter's stay within these. EnergyPlus's own warm-up and
// iterations give differences of a tenth of that.
const (
	agreeK               = 0.1
	agreeShare, smallKWH = 0.02, 0.1
)

var meterNames = [...]string{"heating", "cooling", "electricity", "fuel"}

// day is what a model did under its own set points.
type day struct {
	// temps holds the zones' temperatures by the Unix time, at each full hour.
	temps map[int64][]float64
	kWh   [len(meterNames)]float64
}

// compareWithPlain passes the band through, and compares that with EnergyPlus on the user's own file.
func compareWithPlain(ctx context.Context, s *scenarios.Scenario, report *Report) error {
	untouched, err := assemble.UntouchedModel(s)
	if errors.Is(err, assemble.ErrOwnBand) {
		report.add(NotTested, "", "there is no comparison with plain EnergyPlus, since %v", err)
		return nil
	} else if err != nil {
		return err
	}
	plain, err := passThrough(ctx, untouched, time.Hour)
	if err != nil {
		return fmt.Errorf("plain EnergyPlus: %w", err)
	}
	coupled, _, err := assemble.Plant(s)
	if err != nil {
		return err
	}
	ours, err := passThrough(ctx, coupled, s.Run.Step())
	if err != nil {
		return err
	}
	var differences, apart []string
	for i, name := range meterNames {
		if math.Abs(ours.kWh[i]-plain.kWh[i]) > agreeShare*math.Abs(plain.kWh[i])+smallKWH {
			differences = append(differences, fmt.Sprintf("%s is %.1f kWh in place of %.1f", name, ours.kWh[i], plain.kWh[i]))
		}
	}
	gaps := make([]float64, len(s.Zones))
	for i, zone := range s.Zones {
		for hour, temps := range ours.temps {
			gaps[i] += math.Abs(temps[i]-plain.temps[hour][i]) / float64(len(ours.temps))
		}
		if gaps[i] > agreeK {
			apart = append(apart, zone.Name)
		}
	}
	if apart != nil {
		differences = append(differences, fmt.Sprintf("the temperature of %s is off by up to %.2f K on average",
			words.Listed(apart, 3), floats.Max(gaps)))
	}
	for _, difference := range differences {
		report.add(Differs, "", "with the band passed through, %s, against plain EnergyPlus on your file; if run.step_s is the model's own step, "+
			"the bridge misreads this model", difference)
	}
	if differences == nil {
		report.Passed = append(report.Passed, fmt.Sprintf("with the band passed through, the meters agree with plain EnergyPlus on your file, "+
			"and each zone to %.3f K on average", floats.Max(gaps)))
	}
	return nil
}

// passThrough closes the plant.
func passThrough(ctx context.Context, plant sim.Plant, step time.Duration) (d day, err error) {
	defer func() { err = errors.Join(err, assemble.Close(plant)) }()
	d.temps = map[int64][]float64{}
	seen, err := plant.Reset(ctx)
	for err == nil && !seen.Last {
		if seen, err = plant.Step(ctx, sim.Command{}); err != nil {
			break
		}
		meters := seen.Meters
		for i, watts := range []*float64{new(floats.Sum(meters.Heat)), new(floats.Sum(meters.Cool)), meters.Electric, meters.Fuel} {
			if watts != nil {
				d.kWh[i] += *watts * step.Hours() / 1000
			}
		}
		for i := 0; i < len(seen.Actual) && seen.Time.Minute() == 0; i++ {
			d.temps[seen.Time.Unix()] = append(d.temps[seen.Time.Unix()], seen.Actual[i].Temp)
		}
	}
	return d, err
}
