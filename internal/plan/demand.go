package plan

import (
	"math"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/plan/programme"
	"github.com/hvacbridge/hvacbridge/internal/tariff"
)

// peaks follows what each demand charge has been set by.
type peaks struct {
	tariff *tariff.Tariff
	// power is the electricity over about a demand window, in kW.
	power float64
	month time.Month
	// billed is each charge's peak in this month. likely is the last weeks', which a new month will probably reach too.
	billed, likely map[int]float64
}

func (p *peaks) observe(now time.Time, hours float64, electric *float64) {
	if p.tariff == nil || p.tariff.DemandWindow() == 0 || !num.Known(electric) {
		return
	}
	if now.Month() != p.month {
		p.month, p.billed = now.Month(), map[int]float64{}
	}
	p.power += min(hours/p.tariff.DemandWindow().Hours(), 1) * (*electric/1000 - p.power)
	const fadingHours = 60 * 24
	for id := range p.likely {
		p.likely[id] *= 1 - hours/fadingHours
	}
	for _, charge := range p.tariff.DemandCharges(now.Add(-duration(hours / 2))) {
		p.billed[charge.ID], p.likely[charge.ID] = max(p.billed[charge.ID], p.power), max(p.likely[charge.ID], p.power)
	}
}

// above returns the power from which a charge rises.
func (p *peaks) above(id int) float64 { return max(p.billed[id], 0.9*p.likely[id]) }

// allowed returns the most electricity that adds to no charge now.
func (p *peaks) allowed(now time.Time) float64 {
	most := math.Inf(1)
	if p.tariff != nil {
		for _, charge := range p.tariff.DemandCharges(now) {
			most = min(most, p.above(charge.ID))
		}
	}
	return most
}

// demands returns the charges of a plan's blocks. A day bears only a share of each, since a later day may set the peak anyway.
func (p *peaks) demands(plan *programme.Programme) (demands []programme.Demand) {
	const dayShare, fromShare = 0.3, 0.85 // of the rate, and of the peak so far
	places := map[int]int{}
	for k := 0; k < programme.Hours && p.tariff != nil; k++ {
		for _, charge := range p.tariff.DemandCharges(middle(plan, k)) {
			if _, known := places[charge.ID]; !known {
				places[charge.ID] = len(demands)
				demands = append(demands, programme.Demand{Rate: dayShare * charge.PerKW, Above: fromShare * p.above(charge.ID)})
			}
			demands[places[charge.ID]].Applies[k] = true
		}
	}
	return demands
}

func middle(p *programme.Programme, block int) time.Time { return p.End(block).Add(-30 * time.Minute) }
