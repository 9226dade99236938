package cloud

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/crypto"
)

// linearCircuit is the hello's circuit for an MPC. Its keys frame holds the matrix.
const linearCircuit Circuit = "linear"

// Planner is a controller that plans by repeated products with one matrix, as those of package mpc do.
type Planner interface {
	controller.Controller
	// Delegate has multiply work out every later product, and describes them: the
	// matrix is applied to so many vectors at once, with entries within ±inputBound.
	Delegate(multiply func(vectors []float64) ([]float64, error)) (matrix [][]float64, vectors int, inputBound float64)
}

// undoer is a [Planner] whose state must not move for an answer that was refused.
type undoer interface{ Undo() }

func (h hello) linear(matrix [][]float64, inputBound float64) (crypto.Circuit, error) {
	if h.Unsafe {
		return crypto.NewUnsafeLinear(matrix, h.Zones, inputBound, h.chosen())
	}
	return crypto.NewLinear(matrix, h.Zones, inputBound)
}

// MPC is a [controller.Controller] whose planner has its products worked out on ciphertext.
// The cloud is told the matrix, so it needs no model. Each product is checked as in [Controller.Control].
type MPC struct {
	planner    Planner
	matrix     [][]float64
	tolerance  float64
	circuit    crypto.Circuit
	key        crypto.Key
	randomness crypto.Randomness
	// consultAbout serves the request under way.
	consultAbout func(work func(context.Context) error) error
	// wrong is its first wrong answer, or nil.
	wrong error
	standby
}

// NewMPC draws a key and opens a session with the cloud. Of config it reads Randomness,
// Remote, Unsafe and Fallback, which must not be the planner.
func NewMPC(ctx context.Context, planner Planner, config Config) (m *MPC, err error) {
	m = &MPC{planner: planner, randomness: config.Randomness, standby: standby{fallback: config.Fallback}}
	h, size := hello{Circuit: linearCircuit}, matrixSize{}
	m.matrix, h.Zones, size.InputBound = planner.Delegate(m.multiply)
	if config.Unsafe {
		h.choose(config)
	}
	if m.circuit, err = h.linear(m.matrix, size.InputBound); err != nil {
		return nil, err
	}
	size.Rows, size.Columns, h.Matrix = len(m.matrix), len(m.matrix[0]), &size
	for _, row := range m.matrix {
		size.RowNorm = max(size.RowNorm, floats.Norm(row, 1))
	}
	// The circuit's error grows with its largest output.
	m.tolerance, m.key = 2e-4+2e-6*size.RowNorm*size.InputBound, m.circuit.NewKey(m.randomness)
	if h.Unsafe {
		m.tolerance = math.Inf(1)
	}
	setup, _ := binary.Append(nil, binary.LittleEndian, slices.Concat(m.matrix...)) // Numbers cannot fail.
	if m.link, err = newLink(config.Remote, controller.ActorWeights{}, config.Randomness, h, m.circuit.Info(),
		setup); err != nil {
		return nil, err
	}
	if err := m.open(ctx); err != nil {
		return nil, err
	}
	return m, nil
}

// Control has the planner plan. After a fallback it starts afresh.
//
// After a wrong answer the rounds go on, on the building's own products, and the plan is refused only at their
// end. Hanging up at once would tell the cloud which round was wrong.
func (m *MPC) Control(ctx context.Context, request controller.Request) (controller.Reply, error) {
	m.consultAbout = func(work func(context.Context) error) error { return m.consult(ctx, request.Time, work) }
	planned := request
	if m.fallingBack {
		planned.Elapsed = 0
	}
	reply, err := m.planner.Control(ctx, planned)
	if m.wrong != nil {
		err, m.wrong, m.key = m.wrong, nil, m.circuit.NewKey(m.randomness)
		m.link.close()
		m.noteWrongAnswer(err)
		if stateful, has := m.planner.(undoer); has {
			stateful.Undo()
		}
	}
	return m.settle(ctx, request, reply, err)
}

func (m *MPC) multiply(vectors []float64) (products []float64, err error) {
	ciphertext, err := m.key.Encrypt(vectors)
	if err != nil {
		return nil, err
	}
	var plain []float64
	for vector := range slices.Chunk(vectors, len(m.matrix[0])) {
		for _, row := range m.matrix {
			plain = append(plain, floats.Dot(row, vector))
		}
	}
	err = m.consultAbout(func(ctx context.Context) error {
		answer, err := m.link.ask(ctx, ciphertext)
		if err == nil {
			products, err = m.key.Decrypt(answer)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	if _, wrong := compare(products, plain, m.tolerance); m.wrong == nil {
		m.wrong = wrong
	}
	if m.wrong != nil {
		return plain, nil //nolint:nilerr // Control returns it, after the last round.
	}
	return products, nil
}

// Close ends the session.
func (m *MPC) Close() error {
	m.link.close()
	return nil
}

// matrixSize is all that shapes the messages of a product.
type matrixSize struct {
	Rows       int     `json:"rows"`
	Columns    int     `json:"columns"`
	RowNorm    float64 `json:"largest_row_sum"`
	InputBound float64 `json:"input_bound"`
}

// awaitedMatrix is the cloud's side of an MPC, until the matrix has come.
type awaitedMatrix struct {
	matrixSize
	hello hello
	info  crypto.Info
}

func (h hello) awaitMatrix() (keyless, error) {
	s, vectors := *h.Matrix, h.Zones
	const longestSide, mostNumbers = 512, 1 << 20
	if min(s.Rows, s.Columns) < 1 || max(s.Rows, s.Columns) > longestSide || vectors*max(s.Rows, s.Columns) > mostNumbers {
		return nil, fmt.Errorf("the cloud takes no matrix of %d by %d for %d zones; use a shorter horizon",
			s.Rows, s.Columns, vectors)
	}
	row := make([]float64, s.Columns)
	row[0] = s.RowNorm
	alike, err := h.linear(slices.Repeat([][]float64{row}, s.Rows), s.InputBound)
	if err != nil {
		return nil, err
	}
	info := alike.Info()
	info.SetupBytes = s.Rows * s.Columns * binary.Size(s.RowNorm)
	return awaitedMatrix{s, h, info}, nil
}

func (a awaitedMatrix) Info() crypto.Info { return a.info }

func (a awaitedMatrix) NewEvaluator(setup []byte) (crypto.Evaluator, error) {
	numbers := make([]float64, a.Rows*a.Columns)
	if _, err := binary.Decode(setup, binary.LittleEndian, numbers); err != nil {
		return nil, fmt.Errorf("unreadable matrix: %w", err)
	}
	circuit, err := a.hello.linear(slices.Collect(slices.Chunk(numbers, a.Columns)), a.InputBound)
	if err != nil {
		return nil, err
	}
	if circuit.Info().Parameters != a.info.Parameters {
		return nil, errors.New("the matrix is not as the hello describes it")
	}
	return circuit.NewEvaluator(nil)
}
