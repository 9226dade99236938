package verify

import (
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/sim"
)

func (r *Result) checkSummary(run *record.Record, p *replay) {
	claimed, computed := run.Summary, p.scorer.Summary()
	if _, closed := run.Manifest.SHA256[record.SummaryFile]; !closed && claimed.Steps <= computed.Steps {
		computed = p.asOfSummary
		// The first summary is written before any step, and earlier releases could not yet tell these.
		if claimed.Steps == 0 {
			computed.EnergyNotMeasured, computed.ElectricityIsEstimate = claimed.EnergyNotMeasured, claimed.ElectricityIsEstimate
		}
	}
	computed.Complete, computed.StoppedBecause = claimed.Complete, claimed.StoppedBecause
	computed.TakeUntraced(claimed)

	format := run.Manifest.FormatVersion
	computed.CoolingKWH *= run.Release().AirSpecificHeat / sim.AirSpecificHeat
	for field := range reflect.TypeFor[metrics.Summary]().Fields() {
		if since, _ := strconv.Atoi(field.Tag.Get("since")); since > format {
			continue
		}
		got, want := figure(claimed, field), figure(computed, field)
		if !sameFigure(got, want) {
			key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			r.set(checkSummary, Failed, "%s in %s is %v, and the trace gives %v", key, record.SummaryFile, got, want)
			return
		}
	}
	if claimed.MaxEncryptionError > p.flows.bound && !unchecked(p.run.Scenario) {
		r.set(checkSummary, Failed, "max_encryption_error is %g, above the circuit's bound of %g",
			claimed.MaxEncryptionError, p.flows.bound)
		return
	}
	r.set(checkSummary, Passed, "the trace gives the same figures for %d scored steps", claimed.Steps)
}

func figure(summary metrics.Summary, field reflect.StructField) any {
	value := reflect.Indirect(reflect.ValueOf(summary).FieldByIndex(field.Index))
	if !value.IsValid() {
		return nil
	}
	return value.Interface()
}

func sameFigure(got, want any) bool {
	if a, isBill := got.(metrics.Bill); isBill {
		b, bothBills := want.(metrics.Bill)
		return bothBills && a.Currency == b.Currency && slices.EqualFunc(a.Lines, b.Lines, sameLine)
	}
	a, isFloat := got.(float64)
	b, bothFloat := want.(float64)
	return reflect.DeepEqual(got, want) || isFloat && bothFloat && math.Abs(a-b) <= 1e-9*math.Abs(b)
}

func sameLine(a, b metrics.Line) bool {
	same := sameFigure(a.Amount, b.Amount) && sameFigure(a.Rate, b.Rate) && sameFigure(a.Cost, b.Cost)
	a.Amount, a.Rate, a.Cost = b.Amount, b.Rate, b.Cost
	return same && a == b
}
