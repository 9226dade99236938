package crypto

import (
	"crypto/sha256"
	"fmt"
	"runtime"
	"slices"
	"testing"
)

// arbitraryMessage is well formed for any circuit: with no two neighbouring bits set, each
// number is below two thirds of its range, and so below its prime. The circuits here need no padding bits.
func arbitraryMessage(kind byte, size int) []byte {
	if size == 0 {
		return nil
	}
	message, random := make([]byte, size), seeded(uint64(size))
	for i := range size - 1 {
		message[i] = byte(random.Uint32()) & 0x55
	}
	message[0], message[1] = 1, kind
	return message
}

func answer(t *testing.T, circuit Circuit, err error) []byte {
	check(t, err)
	info := circuit.Info()
	evaluator, err := circuit.NewEvaluator(arbitraryMessage('S', info.SetupBytes))
	check(t, err)
	reply, err := evaluator.Evaluate(arbitraryMessage('Q', info.RequestBytes))
	check(t, err)
	return append(reply, info.Parameters...)
}

func layeredAnswer(t *testing.T, parameters Parameters) []byte {
	circuit, err := NewLayered(randomNetwork(1, 8, 16, 4, 1), parameters)
	return answer(t, circuit, err)
}

// A building of the first release must get the answers that a cloud of that release gives.
// The hashes are of what commit da7bf03 returns.
func TestAnswersAreTheFirstReleases(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("other architectures round the encoded weights differently")
	}
	eachPath(t, func(t *testing.T) {
		expanded, expandedErr := NewExpanded(randomNetwork(1, 2, 8, 1, 96))
		linear, linearErr := NewLinear(randomRows(seeded(1), 32, 256, 4), 2, 1)
		training, err := NewTraining(Pass{3, 16, 1, 512})
		check(t, err)
		evaluator, err := training.NewEvaluator(arbitraryMessage('S', training.Info().SetupBytes))
		check(t, err)
		check(t, evaluator.Load(0, arbitraryMessage('Q', training.inputBytes(training.passes[0]))))
		outputs, err := evaluator.Forward(0, randomNetwork(1, 3, 16, 1, 1))
		check(t, err)
		gradient, err := evaluator.Backward(0, arbitraryMessage('Q', training.errorBytes(training.passes[0])))
		check(t, err)
		for name, c := range map[string]struct {
			reply []byte
			want  string
		}{
			"expanded": {answer(t, expanded, expandedErr), "b6779ac6a9780a65"},
			"linear":   {answer(t, linear, linearErr), "59e9669da1d86149"},
			"layered":  {layeredAnswer(t, Parameters{8192, []int{47, 23, 23, 25, 23, 23, 20, 32}}), "998efae7ea564f42"},
			"large":    {layeredAnswer(t, Parameters{16384, []int{60, 35, 35, 40, 40, 40, 40, 60}}), "029b35b9f454b856"},
			"training": {slices.Concat(outputs, gradient, []byte(training.Info().Parameters)), "6372a0c8948fc448"},
		} {
			if got := fmt.Sprintf("%.8x", sha256.Sum256(c.reply)); got != c.want {
				t.Errorf("%s: hash %s, want %s", name, got, c.want)
			}
		}
	})
}
