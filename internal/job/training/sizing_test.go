package training

import (
	"math"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/sim"
)

func TestSizingAdvice(t *testing.T) {
	zones := []sim.Zone{{Name: "hall", MaxFlow: 2}, {Name: "lab", MaxFlow: 1}, {Name: "store", MaxFlow: 1}}
	for _, c := range []struct {
		shares []float64
		want   string
	}{
		{[]float64{0.22, 0.11, math.NaN()}, ""},
		{[]float64{0.05, 0.4, 0.4}, "hall used 5%, try 0.5"},
		{[]float64{0.2, 0.12, 0}, "lab used 12%, try 0.6; store used no air"},
	} {
		advice := sizingAdvice(zones, c.shares)
		if _, got, _ := strings.Cut(advice, ": "); got != c.want || (advice == "") != (c.want == "") {
			t.Errorf("shares %v: got %q, want the list %q", c.shares, advice, c.want)
		}
	}
}
