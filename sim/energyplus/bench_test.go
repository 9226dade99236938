package energyplus_test

import (
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/sim/energyplus"
)

// BenchmarkSmallOfficeYear takes turns between a controlled and recorded year, with its
// report, and EnergyPlus alone on the same stripped model, with no HVAC and no output.
func BenchmarkSmallOfficeYear(b *testing.B) {
	files := energyplus.Files{Model: shipped(b, "model/RefBldgSmallOffice*")[0], Weather: shipped(b, "weather/*Chicago*.epw")[0]}
	began := time.Now()
	s := load(b, files.Model, files.Weather, "2017-01-01", 365)
	loading := time.Since(began)
	var ours, plain time.Duration
	for b.Loop() {
		began := time.Now()
		run(b, s, nil)
		ours += time.Since(began)
		began = time.Now()
		must(energyplus.RunPlain(b.Context(), files, energyplus.Period{Start: s.Run.StartDate(), Days: 365}, s.Run.Step(), ""))(b)
		plain += time.Since(began)
	}
	b.ReportMetric(loading.Seconds(), "s-to-load")
	b.ReportMetric(ours.Seconds()/float64(b.N), "s-controlled")
	b.ReportMetric(plain.Seconds()/float64(b.N), "s-plain")
	b.ReportMetric(float64(ours)/float64(plain), "ratio")
}
