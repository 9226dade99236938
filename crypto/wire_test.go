package crypto

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/hvacbridge/hvacbridge/crypto/internal/sample"
	"github.com/hvacbridge/hvacbridge/crypto/internal/wire"
)

// damaged returns a message broken in each way that a decoder must notice.
func damaged(message []byte) map[string][]byte {
	change := func(at int, values ...byte) []byte {
		changed := slices.Clone(message)
		copy(changed[at:], values)
		return changed
	}
	return map[string][]byte{
		"one byte": message[:1], "truncated": message[:len(message)-1], "oversized": append(slices.Clone(message), 0),
		"next version": change(0, wire.Version+1), "wrong kind": change(1, 'X'),
	}
}

func testDamageIsRefused(t *testing.T, circuit Circuit, err error) {
	sides := newPair(t, circuit, err)
	inputs := make([]float64, sides.info.Inputs)
	request, err := sides.key.Encrypt(inputs)
	check(t, err)
	reply, err := sides.evaluator.Evaluate(request)
	check(t, err)
	if len(request) != sides.info.RequestBytes || len(reply) != sides.info.ReplyBytes ||
		len(sides.key.Setup()) != sides.info.SetupBytes {
		t.Errorf("%d bytes up and %d down, against %+v", len(request), len(reply), sides.info)
	}
	requests := damaged(request)
	requests["empty"] = nil
	requests["beyond the modulus"] = append(request[:wire.HeaderBytes:wire.HeaderBytes],
		bytes.Repeat([]byte{0xff}, len(request)-wire.HeaderBytes)...)
	for name, message := range requests {
		if _, err := sides.evaluator.Evaluate(message); !errors.Is(err, ErrMalformed) {
			t.Errorf("request %s: got %v", name, err)
		}
	}
	for name, message := range damaged(reply) {
		if _, err := sides.key.Decrypt(message); !errors.Is(err, ErrMalformed) {
			t.Errorf("reply %s: got %v", name, err)
		}
	}
	if _, err := circuit.NewEvaluator(request); !errors.Is(err, ErrMalformed) {
		t.Errorf("a request as evaluation keys: got %v", err)
	}
	for _, bad := range []float64{math.NaN(), math.Inf(-1), 1.001} {
		inputs[0] = bad
		if _, err := sides.key.Encrypt(inputs); err == nil {
			t.Errorf("%g was encrypted", bad)
		}
	}
	if _, err := sides.key.Encrypt(inputs[1:]); err == nil {
		t.Error("too few inputs were encrypted")
	}
}

func TestExpandedRefusesDamage(t *testing.T) {
	circuit, err := NewExpanded(randomNetwork(1, 2, 8, 1, 4))
	testDamageIsRefused(t, circuit, err)
}

func testRandomness(t *testing.T, circuit Circuit) {
	inputs := make([]float64, circuit.Info().Inputs)
	twoRequests := func(random Randomness) []byte {
		key := circuit.NewKey(random)
		first, err := key.Encrypt(inputs)
		check(t, err)
		second, err := key.Encrypt(inputs)
		check(t, err)
		if bytes.Equal(first[:wire.HeaderBytes+sample.SeedBytes], second[:wire.HeaderBytes+sample.SeedBytes]) {
			t.Error("one key used a seed twice")
		}
		return slices.Concat(key.Setup(), first, second)
	}
	seven := twoRequests(Reproducible(7))
	if !bytes.Equal(seven, twoRequests(Reproducible(7))) || bytes.Equal(seven, twoRequests(Reproducible(8))) {
		t.Error("the seed alone does not decide the bytes")
	}
	if first, second := twoRequests(Randomness{}), twoRequests(Randomness{}); bytes.Equal(first, second) {
		t.Error("secure randomness repeated itself")
	}
}

func TestExpandedRandomness(t *testing.T) {
	circuit, err := NewExpanded(randomNetwork(1, 2, 8, 1, 4))
	check(t, err)
	testRandomness(t, circuit)
}

func TestAnotherKeyDecryptsNoise(t *testing.T) {
	circuit, err := NewLinear([][]float64{{1}}, 500, 1)
	sides, inputs := newPair(t, circuit, err), randomVector(seeded(1), 500, 1)
	request, err := sides.key.Encrypt(inputs)
	check(t, err)
	reply, err := sides.evaluator.Evaluate(request)
	check(t, err)
	outputs, err := circuit.NewKey(Reproducible(2)).Decrypt(reply)
	check(t, err)
	if correlation := stat.Correlation(inputs, outputs, nil); math.Abs(correlation) > 0.15 {
		t.Errorf("correlation %g", correlation)
	}
}

// fuzzCircuit feeds every decoder the raw bytes, and a valid message with the bytes
// patched in, which gets past the length check.
func fuzzCircuit(f *testing.F, circuit Circuit, err error) {
	sides := newPair(f, circuit, err)
	request, err := sides.key.Encrypt(make([]float64, sides.info.Inputs))
	check(f, err)
	reply, err := sides.evaluator.Evaluate(request)
	check(f, err)
	valid := [][]byte{sides.key.Setup(), request, reply}
	decoders := []func([]byte) error{
		func(message []byte) error { _, err := circuit.NewEvaluator(message); return err },
		func(message []byte) error { _, err := sides.evaluator.Evaluate(message); return err },
		func(message []byte) error { _, err := sides.key.Decrypt(message); return err },
	}
	for which := range uint8(len(valid)) {
		f.Add(which, uint32(40), bytes.Repeat([]byte{0xff}, 16))
		f.Add(which, uint32(0), []byte{wire.Version})
	}
	f.Fuzz(func(t *testing.T, which uint8, at uint32, patch []byte) {
		which %= uint8(len(valid))
		patched := slices.Clone(valid[which])
		copy(patched[at%uint32(len(patched)+1):], patch)
		for _, message := range [][]byte{patch, patched} {
			if err := decoders[which](message); err != nil && !errors.Is(err, ErrMalformed) {
				t.Errorf("unexpected error %v", err)
			}
		}
	})
}

func FuzzExpanded(f *testing.F) {
	circuit, err := NewExpanded(randomNetwork(1, 2, 8, 1, 4))
	fuzzCircuit(f, circuit, err)
}

func FuzzLinear(f *testing.F) {
	circuit, err := NewLinear(randomRows(seeded(1), 30, 150, 4), 2, 1)
	fuzzCircuit(f, circuit, err)
}
