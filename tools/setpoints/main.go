// Command setpoints tunes the model builtin:setpoints on generated buildings, and writes it to a file.
//
// The policy has three numbers, which it tries on a grid. It keeps those with the least bill and energy in the dear
// hours together, among those that cost no comfort. The buildings and climates are none of those that the docs report on.
package main

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"os"
	"slices"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/parallel"
	"github.com/hvacbridge/hvacbridge/internal/job/runs"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

const firstBuilding, buildings = 1001, 24

// policy moves a set point depth K inside the band before a rise of the price. It does so in full for a zone
// that has stood at least full of the way to that end of its band in the peak-price hours, and not at all up to idle.
type policy struct{ depth, idle, full float64 }

func (p policy) model() *scenarios.Model {
	const rise, cooling, heating, fuel = 0, 1, 2, 3
	weights := &controller.PolynomialWeights{
		Inputs: []controller.PolynomialInput{
			// Below a rise of a fifth, the losses take more than the shift gains.
			rise:    {Name: "price_rise", Low: 0.2, High: 0.4},
			cooling: {Name: "dear_position", Low: p.idle, High: p.full},
			heating: {Name: "dear_position", Low: -p.full, High: -p.idle},
			// Heating by fuel is no cheaper before the peak-price hours.
			fuel: {Name: "fuel_share", Low: 0.2, High: 0.6},
		},
		Setpoints: &controller.SetpointWeights{High: p.depth, InsideBand: true},
	}
	// Each output is a product of factors (1 ± x)/2. signs has 0 for an input that is none of them.
	coefficient := func(degrees []int, signs [4]float64) float64 {
		product := 1.0
		for input, sign := range signs {
			if degrees[input] == 1 {
				product *= sign
			}
			if sign != 0 {
				product /= 2
			}
		}
		return product + 0 // Adding 0 turns -0 into 0.
	}
	for term := range 1 << len(weights.Inputs) {
		degrees := []int{term & 1, term >> 1 & 1, term >> 2 & 1, term >> 3 & 1}
		heat := coefficient(degrees, [4]float64{rise: 1, heating: -1, fuel: -1})
		cool := coefficient(degrees, [4]float64{rise: 1, cooling: 1})
		if heat != 0 || cool != 0 {
			weights.Degrees = append(weights.Degrees, degrees)
			weights.Setpoints.Heat, weights.Setpoints.Cool = append(weights.Setpoints.Heat, heat), append(weights.Setpoints.Cool, cool)
		}
	}
	return &scenarios.Model{
		FormatVersion: 3, Scenario: "setpoints",
		Actor: &controller.ActorWeights{Layout: controller.Polynomial, Polynomial: weights},
	}
}

// stock returns each building for a fortnight of each season.
func stock() (all [][]*scenarios.Scenario, err error) {
	for number := uint64(firstBuilding); number < firstBuilding+buildings; number++ {
		year, err := scenarios.Load("fresno-tariff", "controller.kind=grhdp", "tariff.file=builtin:peak", "crypto.circuit=none",
			"run.start=2017-01-01",
			"run.days=364", fmt.Sprint("run.seed=", number), fmt.Sprint("weather.climate=", number))
		if err != nil {
			return nil, err
		}
		if err := new(assemble.Stock).Build(year, number); err != nil {
			return nil, err
		}
		var seasons []*scenarios.Scenario
		for _, start := range []string{"2017-01-10", "2017-04-10", "2017-07-10", "2017-10-10"} {
			season := *year
			season.Run.Start, season.Run.WarmupDays, season.Run.Days = start, 3, 14
			seasons = append(seasons, &season)
		}
		all = append(all, seasons)
	}
	return all, nil
}

// score is one building's bill, energy in the peak-price hours and discomfort.
type score [3]float64

func (p policy) try(ctx context.Context, stock [][]*scenarios.Scenario) ([]score, error) {
	scores := make([]score, len(stock))
	return scores, parallel.Each(ctx, len(stock), func(ctx context.Context, i int) error {
		for _, s := range stock[i] {
			summary, err := runs.Score(ctx, s, p.model(), assemble.Options{}, nil)
			if err != nil {
				return err
			}
			for n, key := range []string{metrics.Cost, metrics.DearHours, metrics.Discomfort} {
				scores[i][n] += metrics.Find(key).Of(summary)
			}
		}
		return nil
	})
}

func medians(own, base []score) (ratios score) {
	for n := range ratios {
		var all []float64
		for i := range own {
			all = append(all, own[i][n]/cmp.Or(base[i][n], 1))
		}
		slices.Sort(all)
		ratios[n] = (all[(len(all)-1)/2] + all[len(all)/2]) / 2
	}
	return ratios
}

func tune(ctx context.Context, path string) error {
	all, err := stock()
	if err != nil {
		return err
	}
	base, err := policy{depth: 1e-9, full: 1}.try(ctx, all)
	if err != nil {
		return err
	}
	best, least := policy{}, 0.0
	for _, depth := range []float64{1.5, 2, 2.5, 3} {
		for _, reach := range [][2]float64{{0.05, 0.3}, {0.1, 0.5}, {0.25, 0.7}, {0.4, 0.85}, {0.55, 0.95}} {
			p := policy{depth, reach[0], reach[1]}
			scores, err := p.try(ctx, all)
			if err != nil {
				return err
			}
			ratios := medians(scores, base)
			fmt.Printf("%+v: bill %.3f, peak-price kWh %.3f, discomfort %.3f\n", p, ratios[0], ratios[1], ratios[2])
			// A point of the bill counts as five of the peak-price hours' energy.
			if loss := 5*ratios[0] + ratios[1]; ratios[2] <= 1 && (least == 0 || loss < least) {
				best, least = p, loss
			}
		}
	}
	if least == 0 {
		return fmt.Errorf("every policy costs comfort, so %s is not written", path)
	}
	fmt.Printf("The best is %+v.\n", best)
	return best.model().Save(path)
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: setpoints MODEL.json")
	}
	if err := tune(context.Background(), os.Args[1]); err != nil {
		log.Fatal(err)
	}
}
