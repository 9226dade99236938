package chart

import (
	"encoding/xml"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func labels(axis Axis) (texts []string) {
	for _, tick := range axis.Ticks {
		texts = append(texts, tick.Label)
	}
	return texts
}

func TestTicks(t *testing.T) {
	july := time.Date(2016, time.July, 1, 0, 0, 0, 0, time.FixedZone("", -8*3600))
	for want, axis := range map[string]Axis{
		"−0.1,0.0,0.1,0.2,0.3":          Linear("", -0.03, 0.3, 4),
		"00:00,06:00,12:00,18:00,24:00": Time("", july, july.AddDate(0, 0, 1), 4),
		"1 Jul,8 Jul,15 Jul":            Time("", july, july.AddDate(0, 0, 20), 4),
		"Aug,Sep,Oct":                   Time("", july.AddDate(0, 0, 3), july.AddDate(0, 3, 9), 4),
	} {
		if got := strings.Join(labels(axis), ","); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAnyRangeGivesAFewDistinctTicks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		low := rapid.Float64().Draw(t, "low")
		high := low + rapid.Float64Min(0).Draw(t, "width")
		axis := Linear("", low, high, 5)
		if texts := slices.Compact(labels(axis)); len(texts) != len(axis.Ticks) || len(texts) < 2 || len(texts) > 8 {
			t.Fatalf("got %q", labels(axis))
		}
		if slack := 1e-8 * (axis.Max - axis.Min); max(-low, high) < 1e15 && (axis.Min > low+slack || axis.Max < high-slack) {
			t.Fatalf("the axis runs from %g to %g", axis.Min, axis.Max)
		}
	})
}

func TestPointsLandOnTheirPixelsAndTextStaysText(t *testing.T) {
	const hostile = `</svg><script>"&`
	// The frame is 100 pixels square, with its corner at (46, 124).
	document := Chart{
		Width: 164, Height: 144, X: Linear("", 0, 10, 2), Y: Linear(hostile, 0, 1, 2),
		Series: []Series{{
			Name: hostile, Colour: "red", X: []float64{0, 5, 6, 7, 10}, Y: []float64{0, 1, math.NaN(), 0.5, 0.5},
		}},
	}.SVG()
	if !strings.Contains(document, `d="m460 1240h0l500 -1000m200 500h0h300"`) {
		t.Errorf("the line is not where it should be:\n%s", document)
	}
	var parsed struct {
		Texts []string `xml:"text"`
	}
	if err := xml.Unmarshal([]byte(document), &parsed); err != nil ||
		!slices.Equal(parsed.Texts, []string{hostile, " " + hostile}) {
		t.Errorf("got %q, %v", parsed.Texts, err)
	}
}
