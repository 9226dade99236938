package study

import "testing"

func TestARatioIsDrawnFromOneAndAnAmountFromZero(t *testing.T) {
	for column, want := range map[string]float64{energyRatio: 1, "cooling_kwh": 0} {
		s := scaleFor(column, false)
		s.place(1.12)
		if got := s.axis("").Min; got != want {
			t.Errorf("%s starts at %g, want %g", column, got, want)
		}
	}
}
