package crypto

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/crypto/internal/ckks"
	"github.com/hvacbridge/hvacbridge/crypto/internal/modular"
	"github.com/hvacbridge/hvacbridge/crypto/internal/span"
	"github.com/hvacbridge/hvacbridge/crypto/internal/wire"
)

// Pass is the size of a forward and backward pass over a batch.
type Pass struct {
	// Inputs, Units and Outputs are those of a network with one hidden layer.
	Inputs, Units, Outputs int
	// Rows counts the batch's input vectors.
	Rows int
}

// Training is the circuit for the forward and backward passes of networks with a
// quintic hidden layer and linear outputs. It is safe for concurrent use.
//
// The evaluator takes every product with a weight and every hidden activation. The
// key holder adds up the units' terms as it decrypts, and encrypts the loss's error
// signal for the way back:
//
//	key.EncryptInputs ─▶ evaluator.Load, Forward ─▶ key.DecryptOutputs
//	key.EncryptErrors ─▶ evaluator.Backward      ─▶ key.DecryptGradient, Round
//
// Both sides name a pass by its place in [NewTraining], and give the same [Network],
// of which Output.Activation and Copies are not used.
type Training struct {
	scheme *ckks.Scheme
	info   Info
	passes []passLayout
	scales trainingScales
}

// TrainingInputBound is the largest size of an input. It admits a quintic tanh, which overshoots 1.
const TrainingInputBound = 1.1

// Slot row·lanes + unit serves one hidden unit for one row, and each input, output and
// error has a ciphertext of its own. So no slot is ever rotated, and the mean over the
// rows is what remains of a ciphertext when it is decrypted with period lanes.
type passLayout struct {
	Pass
	lanes  int         // a power of two
	chunks []span.Span // the rows that share a ciphertext
}

const (
	// The conjugate-invariant ring has a real slot for each of its coefficients.
	trainingDegree = 8192
	// Inputs arrive at this level, errors and weighted sums are a level lower, and
	// results are products at level 0 that are not rescaled.
	trainingLevel = 3
	// resultBits are kept of a result's 60.
	resultBits = 32
	// Within reach, and with |beta| at most largestBeta, these bound the factored
	// quintic t·((t² − 1)² + beta) and its slope, with room for noise.
	largestBeta, largestValue, largestSlope = 0.7, 1.0, 2.6
	// largestPass bounds each size of a pass, and largestPassCiphertexts a message.
	largestPass, largestPassCiphertexts = 1 << 17, 4096
)

var (
	trainingKeys   = []ckks.KeySpec{{Level: trainingLevel - 1}}
	trainingScheme = modular.PerPath(func(path modular.Path) *ckks.Scheme {
		primes := ckks.ChoosePrimes(4*trainingDegree, []int{60, 30, 30, 25, 31})
		s, err := ckks.NewScheme(ckks.Config{Degree: trainingDegree, Real: true, Primes: primes, DigitBits: 60}, path)
		if err != nil {
			panic(err) // the parameters are fixed
		}
		return s
	})
)

// trainingScales fill the first prime and never wrap around it. A coefficient is at
// most the mean size of the slots, and weights and errors are divided by their mean size.
type trainingScales struct {
	input, weights float64
	// The square and the quartic have one scale, so the slope is a plain sum of the two.
	forward ckks.QuinticScales
	// backward is the scale of a slope times something of scale factor.
	backward, factor     float64
	errors, errorWeights float64
}

func newTrainingScales(q []uint64) trainingScales {
	s := trainingScales{input: float64(q[1]), backward: float64(q[0]) / 2 / (largestSlope * TrainingInputBound)}
	s.forward = ckks.PlanQuintic(q[:trainingLevel], float64(q[1]), float64(q[0])/2/largestValue)
	s.weights = s.forward.Input * float64(q[trainingLevel]) / s.input
	s.factor = s.backward / s.forward.Quartic
	s.errors = s.factor * float64(q[1]) / s.forward.Input
	s.errorWeights = s.factor * float64(q[2]) / s.errors
	return s
}

// NewTraining returns the circuit for these passes. In its Info, RequestBytes and
// ReplyBytes are those of the longest messages.
func NewTraining(passes ...Pass) (*Training, error) {
	s := trainingScheme(path())
	c := &Training{scheme: s, scales: newTrainingScales(s.Primes), info: schemeInfo(s, fmt.Sprintf("training %v", passes))}
	c.info.SetupBytes = s.SetupBytes(trainingKeys)
	for _, pass := range passes {
		if min(pass.Inputs, pass.Units, pass.Outputs, pass.Rows) < 1 ||
			max(pass.Inputs, pass.Outputs, pass.Rows) > largestPass || pass.Units > trainingDegree {
			return nil, fmt.Errorf("no pass can have the sizes %+v", pass)
		}
		lanes := span.PowerOfTwo(pass.Units)
		layout := passLayout{pass, lanes, span.Split(pass.Rows, trainingDegree/lanes)}
		if count := len(layout.chunks) * (pass.Inputs + 1 + 2*pass.Outputs); count > largestPassCiphertexts {
			return nil, fmt.Errorf("a pass with %+v takes %d ciphertexts, and %d are allowed; use a smaller batch or network",
				pass, count, largestPassCiphertexts)
		}
		c.passes = append(c.passes, layout)
		c.info.RequestBytes = max(c.info.RequestBytes, c.inputBytes(layout), c.errorBytes(layout))
		c.info.ReplyBytes = max(c.info.ReplyBytes, c.outputBytes(layout), c.gradientBytes(layout))
	}
	return c, nil
}

// Info describes the circuit.
func (c *Training) Info() Info { return c.info }

var everySlot = ckks.Result{Period: trainingDegree, Bits: resultBits}

func (p passLayout) meanOverRows() ckks.Result { return ckks.Result{Period: p.lanes, Bits: resultBits} }

// gradients counts a backward pass's results: one for each input and the hidden
// bias, then for each output its weights and its bias.
func (p passLayout) gradients() int { return p.Inputs + 1 + 2*p.Outputs }

func (c *Training) inputBytes(p passLayout) int {
	return wire.HeaderBytes + len(p.chunks)*p.Inputs*c.scheme.FreshBytes(trainingLevel)
}

func (c *Training) errorBytes(p passLayout) int {
	return wire.HeaderBytes + len(p.chunks)*p.Outputs*c.scheme.FreshBytes(trainingLevel-1)
}

func (c *Training) outputBytes(p passLayout) int {
	return wire.HeaderBytes + len(p.chunks)*p.Outputs*c.scheme.ResultBytes(everySlot)
}

func (c *Training) gradientBytes(p passLayout) int {
	return wire.HeaderBytes + p.gradients()*c.scheme.ResultBytes(p.meanOverRows())
}

// trainee is a network that fits a pass and cannot wrap.
type trainee struct {
	passLayout
	factored
	Network
}

func (c *Training) trainee(pass int, network Network) (trainee, error) {
	network.Copies = 1
	if err := network.check(); err != nil {
		return trainee{}, err
	}
	p := c.passes[pass]
	if network.Hidden.inputs() != p.Inputs || len(network.Hidden.Rows) != p.Units ||
		len(network.Output.Rows) != p.Outputs {
		return trainee{}, fmt.Errorf("the network does not have the sizes %+v", p.Pass)
	}
	activation, _, err := network.Hidden.bound(TrainingInputBound)
	if err == nil && math.Abs(activation.beta) > largestBeta {
		err = errors.New("the hidden activation is too far from tanh in shape")
	}
	return trainee{p, activation, network}, err
}

// byUnit returns a value for each lane, with 0 in the padding.
func (t trainee) byUnit(value func(unit int) float64) []float64 {
	lanes := make([]float64, t.lanes)
	for unit := range t.Units {
		lanes[unit] = value(unit)
	}
	return lanes
}

func (t trainee) outputWeights(output int) []float64 {
	return t.byUnit(func(unit int) float64 { return t.Output.Rows[output][unit] })
}

// pathWeights returns the product of the two weights on each path from an input to an output.
func (t trainee) pathWeights(input, output int) []float64 {
	return t.byUnit(func(unit int) float64 { return t.Hidden.Rows[unit][input] * t.Output.Rows[output][unit] })
}

// outputSize is the largest mean size of an output's weights.
func (t trainee) outputSize() (size float64) {
	for output := range t.Outputs {
		size = max(size, meanSize(t.outputWeights(output)))
	}
	return size
}

// meanSize is never 0, so that it can divide.
func meanSize(values []float64) float64 {
	return max(floats.Norm(values, 1)/float64(len(values)), 1e-12)
}

func (t trainee) checkSlopes(firstInput int) error {
	if firstInput < 0 || firstInput+t.Outputs > t.Inputs {
		return fmt.Errorf("the network has no inputs %d to %d", firstInput+1, firstInput+t.Outputs)
	}
	return nil
}
