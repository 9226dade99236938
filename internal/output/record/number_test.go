package record

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestNumbersAreWrittenAsStrconvWould(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200000 {
		places := math.Pow10(random.IntN(9))
		number := math.Round(random.NormFloat64()*math.Pow10(random.IntN(19)-6)*places) / places
		if got, want := string(appendNumber(nil, number)), ","+strconv.FormatFloat(number+0, 'f', -1, 64); got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	}
}
