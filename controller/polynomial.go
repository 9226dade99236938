package controller

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// PolynomialWeights is the policy of the [Polynomial] layout. For each zone and actuator,
//
//	share of its limit = Σ_k coefficient_k · ∏_i T_{Degrees[k][i]}(x_i), cut to 0 to 1,
//
// where x_i is input i with its range mapped to ±1, and T_n(x) = cos(n·arccos x) is the
// Chebyshev polynomial. Every product lies within ±1. The building encrypts the products,
// so the cloud needs only their weighted sum.
type PolynomialWeights struct {
	Inputs  []PolynomialInput `json:"inputs"`
	Degrees [][]int           `json:"degrees"`
	// Each actuator has a coefficient for each row of Degrees, or none and stays off.
	Flow []float64 `json:"flow,omitempty"`
	Heat []float64 `json:"heat,omitempty"`
	Cool []float64 `json:"cool,omitempty"`
	// Setpoints, if not nil, takes the place of those three.
	Setpoints *SetpointWeights `json:"setpoints,omitempty"`
}

// SetpointWeights holds the coefficients of the two set points. One with none follows the band.
type SetpointWeights struct {
	// Low and High are what the shares 0 and 1 stand for: °C, or K as in [Reply.InsideBand].
	Low        float64   `json:"low"`
	High       float64   `json:"high"`
	InsideBand bool      `json:"inside_band"`
	Heat       []float64 `json:"heat,omitempty"`
	Cool       []float64 `json:"cool,omitempty"`
}

// AnswersSetpoints reports whether the actor is for zones that take set points.
func (w ActorWeights) AnswersSetpoints() bool {
	return w.Polynomial != nil && w.Polynomial.Setpoints != nil
}

// PolynomialInput names one of the numbers in docs/external.md. Beyond its range it counts as that end.
type PolynomialInput struct {
	Name string  `json:"name"`
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

const (
	maxTerms, maxDegree = 500, 40
	// The encryption error grows with the sum of the absolute coefficients. This keeps it below 1e-4.
	maxCoefficientSum = 100
)

func (p *PolynomialWeights) of(actuator sim.Actuator) []float64 {
	return sim.Command{Flows: p.Flow, Heat: p.Heat, Cool: p.Cool}.Of(actuator)
}

// Matrix returns the coefficients, with a row for each actuator or set point that has some.
func (p *PolynomialWeights) Matrix() [][]float64 {
	rows := [][]float64{p.Flow, p.Heat, p.Cool}
	if p.Setpoints != nil {
		rows = [][]float64{p.Setpoints.Heat, p.Setpoints.Cool}
	}
	return slices.DeleteFunc(rows, func(row []float64) bool { return len(row) == 0 })
}

func (p *PolynomialWeights) clone() *PolynomialWeights {
	if p == nil {
		return nil
	}
	copied := &PolynomialWeights{
		slices.Clone(p.Inputs), cloneRows(p.Degrees), slices.Clone(p.Flow), slices.Clone(p.Heat), slices.Clone(p.Cool), nil,
	}
	if s := p.Setpoints; s != nil {
		copied.Setpoints = &SetpointWeights{s.Low, s.High, s.InsideBand, slices.Clone(s.Heat), slices.Clone(s.Cool)}
	}
	return copied
}

// facts needs inputs that have been checked.
func (p *PolynomialWeights) facts() (facts []*signal.Fact) {
	for _, input := range p.Inputs {
		facts = append(facts, signal.FindFact(input.Name))
	}
	return facts
}

func (w ActorWeights) checkPolynomial() error {
	p := w.Polynomial
	switch {
	case p == nil || w.Layout != Polynomial || w.Hidden != nil || w.Output != nil || w.Ventilation != nil:
		return fmt.Errorf("only the %s layout has a polynomial, and it has nothing else", Polynomial)
	case len(p.Inputs) == 0 || len(p.Matrix()) == 0:
		return errors.New("the polynomial needs inputs, and coefficients for flow, heat or cool")
	case p.Setpoints != nil && (len(p.Flow)+len(p.Heat)+len(p.Cool) > 0 || !(p.Setpoints.Low < p.Setpoints.High)):
		return errors.New("set points need a range from low to high, and rule out coefficients for flow, heat and cool")
	case len(p.Degrees) > maxTerms:
		return fmt.Errorf("the polynomial has %d terms, and may have %d", len(p.Degrees), maxTerms)
	}
	for _, input := range p.Inputs {
		if signal.FindFact(input.Name) == nil {
			return fmt.Errorf("the input %.40q is none of %s", input.Name, strings.Join(signal.FactNames(), ", "))
		}
		if width := input.High - input.Low; !(width > 0) || math.IsInf(width, 0) {
			return fmt.Errorf("the input %s has no range from %g to %g", input.Name, input.Low, input.High)
		}
	}
	for i, term := range p.Degrees {
		if len(term) != len(p.Inputs) || slices.Min(term) < 0 || slices.Max(term) > maxDegree {
			return fmt.Errorf("term %d needs a degree from 0 to %d for each of %d inputs", i+1, maxDegree, len(p.Inputs))
		}
	}
	for _, row := range p.Matrix() {
		if len(row) != len(p.Degrees) {
			return fmt.Errorf("there are %d coefficients for %d terms", len(row), len(p.Degrees))
		}
		if sum := floats.Norm(row, 1); !(sum <= maxCoefficientSum) {
			return fmt.Errorf("the absolute coefficients sum to %.4g; above %d the encryption is not exact enough",
				sum, maxCoefficientSum)
		}
	}
	return nil
}

// polynomialInputs appends each zone's products in turn.
func polynomialInputs(a *Actor, terms []float64, request Request) ([]float64, error) {
	p, zones := a.weights.Polynomial, a.zones
	if err := request.Check(len(zones)); err != nil {
		return nil, err
	}
	chebyshev := make([][maxDegree + 1]float64, len(p.Inputs))
	frame := signal.FrameOf(request.Time, request.Air, request.OutdoorTemp, request.Applied(), nil, &request.Circumstances)
	for i := range zones {
		frame.Bands = append(frame.Bands, request.Outlook(i, zones[i]))
		for n, input := range p.Inputs {
			told := signal.Told{Frame: frame, Zone: &zones[i], Index: i, Known: &request.Circumstances}
			x, err := input.read(a.facts[n], &told, request)
			if err != nil {
				return nil, err
			}
			t := &chebyshev[n]
			t[0], t[1] = 1, x
			for degree := 2; degree <= maxDegree; degree++ {
				t[degree] = num.Clamp(2*x*t[degree-1]-t[degree-2], -1, 1) // Rounding could pass ±1.
			}
		}
		for _, term := range p.Degrees {
			product := 1.0
			for n, degree := range term {
				product *= chebyshev[n][degree]
			}
			terms = append(terms, product)
		}
	}
	return terms, nil
}

// read returns the input for a zone, within ±1.
func (input PolynomialInput) read(fact *signal.Fact, zone *signal.Told, r Request) (float64, error) {
	if fact.Group == signal.Estimated {
		if err := r.CheckEstimates(len(r.Air)); err != nil {
			return 0, err
		}
		zone.Estimate = &r.Estimates[zone.Index]
	}
	value := fact.Of(zone)
	if math.IsNaN(value) {
		return 0, fmt.Errorf("the policy takes %s, which neither the plant nor the scenario gives", input.Name)
	}
	return num.Clamp(2*(value-input.Low)/(input.High-input.Low)-1, -1, 1), nil
}

// appendOutputs appends each zone's sums in turn.
func (p *PolynomialWeights) appendOutputs(outputs, terms []float64) []float64 {
	matrix := p.Matrix()
	for zone := range slices.Chunk(terms, len(p.Degrees)) {
		for _, row := range matrix {
			outputs = append(outputs, floats.Dot(row, zone))
		}
	}
	return outputs
}

func decidePolynomial(a *Actor, _ Request, outputs []float64) Reply {
	p, zones, command := a.weights.Polynomial, a.zones, a.command
	if s := p.Setpoints; s != nil {
		a.command.HeatSetpoint, a.command.CoolSetpoint = s.decide(outputs, command.HeatSetpoint[:0], command.CoolSetpoint[:0])
		return Reply{HeatSetpoint: a.command.HeatSetpoint, CoolSetpoint: a.command.CoolSetpoint, InsideBand: s.InsideBand}
	}
	for i := range zones {
		for _, actuator := range sim.Actuators {
			if len(p.of(actuator)) > 0 {
				command.Of(actuator)[i], outputs = zones[i].Limit(actuator)*num.Clamp(outputs[0], 0, 1), outputs[1:]
			}
		}
	}
	return ReplyOf(command)
}

// decide appends each zone's set points, to those lists that have coefficients.
func (s *SetpointWeights) decide(outputs, heat, cool []float64) (_, _ []float64) {
	next := func() float64 {
		share := num.Clamp(outputs[0], 0, 1)
		outputs = outputs[1:]
		return s.Low + share*(s.High-s.Low)
	}
	for len(outputs) > 0 {
		if len(s.Heat) > 0 {
			heat = append(heat, next())
		}
		if len(s.Cool) > 0 {
			cool = append(cool, next())
		}
	}
	return heat, cool
}
