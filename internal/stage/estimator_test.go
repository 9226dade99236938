package stage

import (
	"math"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/adaptive/estimate"
	"github.com/hvacbridge/hvacbridge/sim"
)

func TestEstimatesFollowTheReadingsAndStartAfreshAfterAGap(t *testing.T) {
	estimator, known := NewZoneEstimator(heated[:1], estimate.Options{}, false), Known{}
	read := func(minute int64, temp float64) float64 {
		estimator.Update(&Sensed{
			Time: time.Unix(60*minute, 0), Usable: []sim.Air{{Temp: temp, CO2: 500}}, Faulty: []bool{math.IsNaN(temp)},
			Bands: []sim.Outlook{{Now: comfort}},
		}, &known)
		return known.Estimates[0].Air.Temp
	}
	first, filtered, missed, afresh := read(5, 21), read(10, 21.1), read(15, math.NaN()), read(20, 24)
	if first != 21 || !(filtered > 21 && filtered < 21.1) || missed != filtered || afresh != 24 {
		t.Errorf("got %g, %g, %g and %g", first, filtered, missed, afresh)
	}
}

func TestSlowEmittersLowerAHighPriceUnlessItIsFixed(t *testing.T) {
	// A lag of an hour has the factor 1/√2, so the price is raised to the power 1/2.
	terms, known := controller.Terms{SendCost: 9, Hold: time.Hour}, Known{Estimates: []sim.Estimate{{}, {Lag: time.Hour}}}
	if TermsForEmitters(terms).Update(nil, &known); math.Abs(known.Terms.SendCost-3) > 1e-12 || known.Terms.Hold != time.Hour {
		t.Errorf("got %+v", known.Terms)
	}
	if FixedTerms(terms).Update(nil, &known); known.Terms != terms {
		t.Errorf("the fixed terms are %+v", known.Terms)
	}
}
