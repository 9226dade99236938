package crypto

import (
	"errors"
	"fmt"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
)

// Quintic is the activation C0 + C1·x + C3·x³ + C5·x⁵.
type Quintic struct{ C0, C1, C3, C5 float64 }

func (q Quintic) at(x float64) float64 {
	square := x * x
	return q.C0 + x*(q.C1+square*(q.C3+square*q.C5))
}

// Layer is an affine map followed by an activation.
type Layer struct {
	// Rows holds each unit's weights followed by its bias.
	Rows       [][]float64
	Activation Quintic
}

func (l Layer) inputs() int { return len(l.Rows[0]) - 1 }

// Network is two layers, for inputs within ±1.
type Network struct {
	Hidden, Output Layer
	// Copies counts the input vectors that the network is applied to, each on its
	// own. A circuit's inputs and outputs list them one after the other.
	Copies int
}

func (n Network) check() error {
	for _, layer := range []Layer{n.Hidden, n.Output} {
		if err := checkMatrix(layer.Rows); err != nil {
			return err
		}
		if sum := layer.Activation.at(1); !num.Finite(sum) {
			return errors.New("an activation has a coefficient that is not finite")
		}
	}
	if n.Hidden.inputs() < 1 || n.Output.inputs() != len(n.Hidden.Rows) {
		return fmt.Errorf("a hidden layer with %d inputs and %d units does not fit an output layer with %d inputs",
			n.Hidden.inputs(), len(n.Hidden.Rows), n.Output.inputs())
	}
	if n.Copies < 1 {
		return errors.New("the network has no copies to evaluate")
	}
	return nil
}
