package crypto

import (
	"bytes"
	"fmt"
	"runtime"
	"slices"
	"testing"

	"github.com/hvacbridge/hvacbridge/crypto/internal/modular"
)

// eachPath runs a test on every path that the processor has.
func eachPath(t *testing.T, test func(t *testing.T)) {
	defer func(chosen func() modular.Path) { path = chosen }(path)
	for _, available := range modular.Available() {
		path = func() modular.Path { return available }
		t.Run(available.String(), test)
	}
}

// transcript is every byte that passes between the sides, and what is decrypted.
func transcript(t *testing.T, circuit Circuit, err error) []byte {
	sides := newPair(t, circuit, err)
	request, err := sides.key.Encrypt(randomVector(seeded(1), sides.info.Inputs, 1))
	check(t, err)
	reply, err := sides.evaluator.Evaluate(request)
	check(t, err)
	outputs, err := sides.key.Decrypt(reply)
	check(t, err)
	return fmt.Append(slices.Concat(sides.key.Setup(), request, reply), outputs)
}

func TestEveryPathGivesTheSameBits(t *testing.T) {
	var first []byte
	eachPath(t, func(t *testing.T) {
		expanded, expandedErr := NewExpanded(randomNetwork(1, 5, 8, 1, 4))
		layered, layeredErr := derivedLayered(randomNetwork(1, 8, 16, 4, 1))
		all := slices.Concat(transcript(t, expanded, expandedErr), transcript(t, layered, layeredErr))
		rows := randomRows(seeded(1), 100, 3, 1)
		outputs, slopes, gradient := newTrainingPair(t, Pass{3, 16, 1, 100}).run(t, randomNetwork(1, 3, 16, 1, 1),
			rows, randomRows(seeded(2), 100, 1, 1))
		all = fmt.Append(all, outputs, slopes, gradient)
		if first == nil {
			first = all
		} else if !bytes.Equal(all, first) {
			t.Error("this path differs from the portable one")
		}
	})
}

// What is left is the two messages, the outputs, and each side's AES cipher for the seed.
func TestAStepAllocatesOnlyItsMessages(t *testing.T) {
	circuit, err := derivedLayered(randomNetwork(1, 8, 16, 4, 1))
	sides, inputs := newPair(t, circuit, err), make([]float64, 8)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	const steps = 4
	count := testing.AllocsPerRun(steps-1, func() { sides.roundTrip(t, inputs) })
	runtime.ReadMemStats(&after)
	if size := int(after.TotalAlloc-before.TotalAlloc) / steps; count > 12 ||
		size > (sides.info.RequestBytes+sides.info.ReplyBytes)*5/4 {
		t.Errorf("%g allocations, of %d bytes in all", count, size)
	}
}
