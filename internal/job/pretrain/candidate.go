package pretrain

import (
	"math/rand/v2"
	"slices"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
)

// Answers says which inputs the networks may use. With fewer than all, a training makes a
// baseline that shows what learning adds.
type Answers string

// The kinds of answers.
const (
	Learned Answers = "learned"
	// FixedRule answers the temperature, the CO2 and the price, and Constant only the price.
	FixedRule Answers = "rule"
	Constant  Answers = "constant"
)

func (a Answers) uses(part grhdp.Part, input int) bool {
	switch {
	case part == grhdp.Thermal && input == adaptive.CautionInput:
		return true
	case a == FixedRule:
		return part == grhdp.Thermal && input == adaptive.TempInput ||
			part == grhdp.Ventilation && input == adaptive.LevelInput
	}
	return a != Constant
}

// candidate is all that a training moves.
type candidate struct {
	answers Answers
	nets    [grhdp.PartCount]*nn.Net
	rule    *adaptive.Rule
	trigger adaptive.TriggerWeights
}

// firstCandidate keeps a wider margin when a send costs more, and gives little air beyond the need.
func firstCandidate(answers Answers, units int, random *rand.Rand) candidate {
	laws := [grhdp.PartCount]func([]float64) float64{
		grhdp.Thermal:     func(x []float64) float64 { return 0.3 * x[adaptive.CautionInput] },
		grhdp.Ventilation: func([]float64) float64 { return -0.3 },
	}
	c := candidate{answers: answers}
	c.rule, c.trigger = adaptive.First()
	for part := range grhdp.PartCount {
		c.nets[part] = nn.Imitate(part.Inputs(), units, laws[part], random)
	}
	return c.at(c.point())
}

func (c candidate) actor() controller.ActorWeights {
	weights := controller.ActorWeights{
		Layout: controller.Adaptive, Ventilation: &controller.NetworkWeights{}, Rule: c.rule,
	}
	weights.Hidden, weights.Output = c.nets[grhdp.Thermal].Rows()
	weights.Ventilation.Hidden, weights.Ventilation.Output = c.nets[grhdp.Ventilation].Rows()
	return weights
}

// numbers lists the candidate's numbers. The weight of an input that may not be used is held at 0.
func (c candidate) numbers() []adaptive.Number {
	const hiddenSpread, outputSpread = 0.1, 0.05
	numbers := append(c.rule.Numbers(), c.trigger.Numbers()...)
	add := func(weight *float64, spread, bound float64) {
		numbers = append(numbers, adaptive.Number{Value: weight, Spread: spread, Least: -bound, Most: bound})
	}
	for part, net := range c.nets {
		for unit := range net.Hidden {
			row := net.HiddenRow(unit)
			for input := range row {
				if input == net.Inputs || c.answers.uses(grhdp.Part(part), input) {
					add(&row[input], hiddenSpread, nn.TanhRange)
				} else {
					add(&row[input], 0, 0)
				}
			}
		}
		for unit := range net.OutputRow(0) {
			add(&net.OutputRow(0)[unit], outputSpread, nn.SigmoidRange)
		}
	}
	return numbers
}

func (c candidate) point() (point []float64) {
	for _, n := range c.numbers() {
		point = append(point, *n.Value)
	}
	return point
}

// at returns a copy whose numbers are the allowed ones nearest to a point.
func (c candidate) at(point []float64) candidate {
	c.rule, c.trigger.Saving = new(*c.rule), new(*c.trigger.Saving)
	c.trigger.Temp, c.trigger.CO2 = slices.Clone(c.trigger.Temp), slices.Clone(c.trigger.CO2)
	for part, net := range c.nets {
		c.nets[part] = net.Clone()
	}
	for i, n := range c.numbers() {
		*n.Value = num.Clamp(point[i], n.Least, n.Most)
	}
	for _, net := range c.nets {
		net.KeepActorInRange()
	}
	return c
}
