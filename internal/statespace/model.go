// Package statespace is a linear controller with a state, such as a PI, an observer or an LQG, in a form
// that a cloud can evaluate on ciphertext. With e the inputs less their references,
//
//	command = C·x + D·e,   next x = A·x + B·e.
//
// The building keeps x, and encrypts it afresh with each e. So no ciphertext is multiplied twice, and the
// controller runs for any length of time without bootstrapping.
package statespace

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// longestSide is the most that a cloud takes of states and inputs together, or of states and outputs.
const longestSide = 512

// Model is the part "linear" of a model file.
type Model struct {
	A [][]float64 `json:"a"`
	B [][]float64 `json:"b"`
	C [][]float64 `json:"c"`
	D [][]float64 `json:"d"`
	// Inputs and Outputs are those of one zone. The outputs are shares of its actuators' limits.
	Inputs  []Input  `json:"inputs"`
	Outputs []string `json:"outputs"`
	// States holds the lowest and the highest value of each state.
	States [][2]float64 `json:"states"`
	// Zones is "each" for a copy of the controller in every zone. With "all", one controller
	// takes the first zone's inputs, then the second's, and so on, and likewise gives the outputs.
	Zones string `json:"zones"`
	// SampleTimeS is the time between two sends that it was designed for, or 0 if that is not known.
	SampleTimeS float64 `json:"sample_time_s"`
}

// Input names one of the numbers in docs/external.md. Beyond its range it counts as that end.
type Input struct {
	Name      string  `json:"name"`
	Low       float64 `json:"low"`
	High      float64 `json:"high"`
	Reference float64 `json:"reference"`
}

var actuators = map[string]sim.Actuator{"flow": sim.Fan, "heat": sim.Heater, "cool": sim.Cooler}

// Check refuses a model whose parts do not fit together.
func (m *Model) Check() error {
	if err := m.checkSignals(); err != nil {
		return err
	}
	states, zones := len(m.States), m.zonesSeen()
	inputs, outputs := zones*len(m.Inputs), zones*len(m.Outputs)
	for _, matrix := range []struct {
		name          string
		numbers       [][]float64
		rows, columns int
	}{{"a", m.A, states, states}, {"b", m.B, states, inputs}, {"c", m.C, outputs, states}, {"d", m.D, outputs, inputs}} {
		if len(matrix.numbers) != matrix.rows ||
			slices.ContainsFunc(matrix.numbers, func(row []float64) bool { return len(row) != matrix.columns }) {
			return fmt.Errorf("%s must have %d rows of %d numbers, for %d states, %d inputs and %d outputs",
				matrix.name, matrix.rows, matrix.columns, states, inputs, outputs)
		}
	}
	if states+max(inputs, outputs) > longestSide {
		return fmt.Errorf("it may have %d states and inputs together, and as many states and outputs", longestSide)
	}
	for i, limits := range m.States {
		if limits[0] > 0 || limits[1] < 0 || limits[0] == limits[1] {
			return fmt.Errorf("state %d starts at 0, so its range must hold 0 and more; it is %g to %g", i+1, limits[0], limits[1])
		}
	}
	// The error of a product is about 1e-7 of the most that it can be.
	const largestOutput = 1e4
	if _, reach := m.scaled(); !(slices.Max(reach[:outputs]) <= largestOutput) || !(slices.Max(reach) <= 1e100) {
		return fmt.Errorf("within its ranges, a command can reach %.3g times its actuator's limit, and above %g the encryption is not exact enough; narrow the ranges",
			slices.Max(reach[:outputs]), largestOutput)
	}
	return nil
}

func (m *Model) checkSignals() error {
	if m.Zones != "each" && m.Zones != "all" {
		return fmt.Errorf(`zones is %.20q, and must be "each" or "all"`, m.Zones)
	}
	if len(m.Inputs) == 0 || len(m.Outputs) == 0 {
		return errors.New("it needs an input and an output")
	}
	for _, input := range m.Inputs {
		if signal.FindFact(input.Name) == nil {
			return fmt.Errorf("the input %.40q is none of %s", input.Name, strings.Join(signal.FactNames(), ", "))
		} else if !(input.Low < input.High) {
			return fmt.Errorf("the input %s has no range from %g to %g", input.Name, input.Low, input.High)
		}
	}
	for i, output := range m.Outputs {
		if _, known := actuators[output]; !known || slices.Contains(m.Outputs[:i], output) {
			return fmt.Errorf("the output %.40q is not one of flow, heat and cool, or is there twice", output)
		}
	}
	return nil
}

// zonesSeen counts the zones that one copy of the controller serves.
func (m *Model) zonesSeen() int {
	if m.Zones == "all" {
		return max(1, len(m.D)/len(m.Outputs))
	}
	return 1
}
