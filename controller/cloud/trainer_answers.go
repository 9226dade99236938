package cloud

import (
	"context"
	"encoding/json"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/controller/grhdp"
	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
)

// The building works out each answer of a training itself. It counts a wrong one and goes on as
// after a right one: a cloud that saw a check fail would learn something of what was decrypted.

// An honest answer is off by under a tenth of these, which a test holds.
const (
	// outputTolerance is a share of the largest output that the weights allow.
	outputTolerance = 2e-3
	// A sum may be off by leastSumTolerance, plus this share of the error signals' total size.
	sumTolerance, leastSumTolerance = 2e-3, 1e-3
)

// WrongAnswers counts the cloud's answers that were not what the building worked out. None was used.
func (t *Trainer) WrongAnswers() int { return t.wrongAnswers }

// judge takes how far an answer is off, as a share of what is allowed.
func (t *Trainer) judge(off float64, unreadable error) (right bool) {
	if unreadable != nil || !(off <= 1) {
		t.wrongAnswers++
		return false
	}
	t.furthestOff = max(t.furthestOff, off)
	return true
}

// ask returns no error for a frame of an unknown kind, which is one more wrong answer.
func (t *Trainer) ask(
	ctx context.Context, operation byte, pass int, network grhdp.Network, payload []byte,
) ([]byte, error) {
	reply, err := t.link.ask(ctx, []byte{operation, byte(pass), byte(network)}, payload)
	if errors.Is(err, errUnknownFrame) {
		return []byte{0}, nil
	}
	return reply, err
}

func (t *Trainer) askJSON(ctx context.Context, operation byte, network grhdp.Network, value any) ([]byte, error) {
	payload, err := json.Marshal(value)
	if err != nil {
		return nil, err
	}
	return t.ask(ctx, operation, passOf(network), network, payload)
}

// give sends a network that the cloud does not hold.
func (t *Trainer) give(ctx context.Context, network grhdp.Network, given parameters) error {
	reply, err := t.askJSON(ctx, parametersOp, network, given)
	if err != nil {
		return err
	}
	t.judge(2*float64(len(reply)), nil) // The right answer is empty.
	t.hold(network, given)
	return nil
}

// forward runs a network on rows, or with none on the rows that the pass last had. It returns the building's own
// outputs.
func (t *Trainer) forward(
	ctx context.Context, pass int, network grhdp.Network, rows [][]float64,
) (own [][]float64, err error) {
	var request []byte
	if rows != nil {
		if request, err = t.key.EncryptInputs(pass, rows); err != nil {
			return nil, err
		}
		t.held.rows[pass] = rows
	}
	reply, err := t.ask(ctx, forwardOp, pass, network, request)
	if err != nil {
		return nil, err
	}
	net := t.held.parameters[network].Net
	work := net.NewPass()
	for _, row := range t.held.rows[pass] {
		own = append(own, slices.Clone(net.Forward(work, row)))
	}
	theirs, unreadable := t.key.DecryptOutputs(pass, cryptoNetwork(net), reply)
	t.judge(furthest(theirs, own)/(outputTolerance*reach(net)), unreadable)
	return own, nil
}

// slopes returns the building's own slopes of the second critic's values, each by its action. Those follow so
// many inputs.
func (t *Trainer) slopes(ctx context.Context, inputs int) (own [][]float64, err error) {
	reply, err := t.ask(ctx, slopesOp, criticPass, grhdp.ValueCritic, nil)
	if err != nil {
		return nil, err
	}
	net := t.held.parameters[grhdp.ValueCritic].Net
	work, single, byInput := net.NewPass(), make([]float64, net.Outputs), make([]float64, net.Inputs)
	for _, row := range t.held.rows[criticPass] {
		net.Forward(work, row)
		slopes := make([]float64, net.Outputs)
		for zone := range slopes {
			single[zone] = 1
			net.Backward(work, single, nil, byInput)
			slopes[zone], single[zone] = byInput[inputs+zone], 0
		}
		own = append(own, slopes)
	}
	theirs, unreadable := t.key.DecryptSlopes(criticPass, cryptoNetwork(net), inputs, reply)
	t.judge(furthest(theirs, own)/(outputTolerance*reach(net)), unreadable)
	return own, nil
}

// backward returns the gradient for the error signals of the pass's leading rows: the cloud's, if that is right.
func (t *Trainer) backward(ctx context.Context, of grhdp.Network, signals [][]float64) ([]float64, error) {
	pass, net := passOf(of), t.held.parameters[of].Net
	request, err := t.key.EncryptErrors(pass, signals)
	if err != nil {
		return nil, err
	}
	reply, err := t.ask(ctx, backwardOp, pass, of, request)
	if err != nil {
		return nil, err
	}
	work, own, allowed := net.NewPass(), make([]float64, len(net.Params)), leastSumTolerance
	for i, signal := range signals {
		net.Forward(work, t.held.rows[pass][i])
		net.Backward(work, signal, own, nil)
		allowed += sumTolerance * floats.Norm(signal, 1)
	}
	theirs, unreadable := t.key.DecryptGradient(pass, cryptoNetwork(net), reply)
	if t.judge(furthest([][]float64{theirs}, [][]float64{own})/allowed, unreadable) {
		return theirs, nil
	}
	return own, nil
}

// Step releases a gradient to the cloud, whose optimiser takes the step. It returns the building's own result of that.
func (t *Trainer) Step(
	ctx context.Context, networks grhdp.Networks, of grhdp.Network, gradient []float64, rate float64,
) (grhdp.Networks, error) {
	var reply []byte
	err := t.with(ctx, networks, func(ctx context.Context) (err error) {
		reply, err = t.askJSON(ctx, releaseOp, of, release{gradient, rate})
		return err
	})
	if err != nil {
		return grhdp.Networks{}, err
	}
	networks = networks.Stepped(of, gradient, rate)
	own := parameters{networks.Nets[of], networks.Optimisers[of]}
	t.judge(0, checkStep(reply, own))
	t.hold(of, own)
	return networks, nil
}

// checkStep allows for two machines that differ in the last digits.
func checkStep(reply []byte, own parameters) error {
	var got parameters
	near := func(a, b []float64) bool { return floats.EqualApprox(a, b, 1e-9) }
	if json.Unmarshal(reply, &got) != nil || !own.Net.SameShape(got.Net) || !near(got.Net.Params, own.Net.Params) ||
		got.Optimiser.Steps != own.Optimiser.Steps || !near(got.Optimiser.Mean, own.Optimiser.Mean) ||
		!near(got.Optimiser.Square, own.Optimiser.Square) {
		return ErrWrongAnswer
	}
	return nil
}

// furthest returns the largest difference from own, over the numbers that both have.
func furthest(theirs, own [][]float64) (largest float64) {
	for i := range min(len(theirs), len(own)) {
		for j := range min(len(theirs[i]), len(own[i])) {
			largest = max(largest, theirs[i][j]-own[i][j], own[i][j]-theirs[i][j])
		}
	}
	return largest
}

// reach bounds a network's outputs, and is at least 1.
func reach(net *nn.Net) float64 {
	largest := 1.0
	for output := range net.Outputs {
		largest = max(largest, floats.Norm(net.OutputRow(output), 1))
	}
	return largest
}
