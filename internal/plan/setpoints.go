package plan

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/plan/programme"
	"github.com/hvacbridge/hvacbridge/internal/stage"
	"github.com/hvacbridge/hvacbridge/sim"
)

// bySetpoints turns the plan into each step's set points.
type bySetpoints struct {
	*Building
	heat, cool []float64
}

// BySetpoints returns the output stage that follows each plan. limits validates its commands.
func (b *Building) BySetpoints(limits stage.Output) stage.Output {
	s := &bySetpoints{Building: b, heat: make([]float64, len(b.zones)), cool: make([]float64, len(b.zones))}
	return &output{Output: limits, building: b, adopt: s.weigh, decide: s.decide}
}

// leavesBandToLoops reports whether a zone's own loops keep its band unaided. Those of a heated floor come hours late.
func (z *zone) leavesBandToLoops() bool {
	return z.Setpoints && !z.isSlow
}

// weigh sets a plan beside a thermostat, both as the loops would carry them out. The energy that it moves may cost
// more than the models say, and the peak may come elsewhere.
func (s *bySetpoints) weigh(plan *programme.Plan) {
	s.adopt(plan)
	plain, moved, own := slices.Clone(plan.Power), slices.Clone(plan.Power), slices.Clone(plan.Power)
	// These are shares: of the energy that is moved, and of the meter's usual error.
	const leastError, peakError = 0.15, 0.3
	var sum, ownSum float64
	for i, z := range s.zones {
		if z.plan == nil || !z.leavesBandToLoops() {
			continue
		}
		q := *plan.Zones[i]
		plain[i] = q.JustInTime(1)
		for k := range programme.Hours {
			aim := z.planned(plan.End(k).Add(-time.Nanosecond), 0, sim.Band{Min: q.Low[k], Max: q.High[k]})
			aim = moveWithin(sim.Band{Min: q.Low[k], Max: q.High[k]}, aim)
			q.Low[k], q.High[k] = aim.Min, aim.Max
		}
		moved[i], own[i] = q.JustInTime(1), plain[i]
		gain, share := 0.0, math.Hypot(leastError, math.Sqrt(z.usualError/max(z.moved, 1e-9)))
		for k, power := range moved[i] {
			more := q.EnergyCost(k, power) - q.EnergyCost(k, plain[i][k])
			gain -= more + share*max(more, 0)
		}
		if sum += gain; gain > 0 {
			z.plan.pays, own[i], ownSum = true, moved[i], ownSum+gain
		}
	}
	if len(plan.Demand) == 0 {
		return
	}
	// A demand charge binds the zones together: all move, or those that gain by themselves, or none.
	rate := slices.MaxFunc(plan.Demand, func(a, b programme.Demand) int { return cmp.Compare(a.Rate, b.Rate) }).Rate
	shaved := func(power []programme.Series) float64 {
		gain := plan.DemandCost(plain) - plan.DemandCost(power)
		return min(gain, max(gain-peakError*rate*math.Sqrt(s.equipment.miss), 0))
	}
	sum, ownSum = sum+shaved(moved), ownSum+shaved(own)
	for _, z := range s.zones {
		if z.plan != nil {
			z.plan.pays = sum > max(ownSum, 0) || z.plan.pays && ownSum > 0
		}
	}
}

// moveWithin returns the set points for an aim. They leave the band only for a move that matters, and stay apart.
func moveWithin(band, aim sim.Band) sim.Band {
	const leastGapK, leastMoveK = 0.75, 0.1
	set := band
	if aim.Min > band.Min+leastMoveK {
		set.Min = max(min(aim.Min, band.Max-leastGapK), band.Min)
	}
	if aim.Max < band.Max-leastMoveK {
		set.Max = min(max(aim.Max, set.Min+leastGapK), band.Max)
	}
	return set
}

func (s *bySetpoints) decide(held sim.Command) (controller.Reply, error) {
	now, moves, inwards := s.sensed.Time, false, s.pace()*s.sensed.Interval.Hours()
	for i, z := range s.zones {
		band := s.sensed.Bands[i].Now
		set := band
		if z.reliable && !z.leavesBandToLoops() {
			set = moveWithin(band, z.preheat(now, s.sensed.Bands[i]))
		} else if z.plan != nil && z.plan.pays {
			set = moveWithin(band, z.planned(now, 0.25, band))
			// Up to the room's own temperature a set point asks for nothing, and beyond it a step would run the equipment flat out.
			const free = 0.3 // K
			set.Min = max(min(set.Min, max(held.HeatSetpoint[i], z.temp-free)+inwards), band.Min)
			set.Max = min(max(set.Max, min(held.CoolSetpoint[i], z.temp+free)-inwards), band.Max)
		}
		s.heat[i], s.cool[i], moves = set.Min, set.Max, moves || set != band
	}
	if !moves {
		return controller.Reply{}, nil
	}
	return controller.Reply{HeatSetpoint: s.heat, CoolSetpoint: s.cool}, nil
}

// pace returns how fast a set point may move into the band, in K an hour. Near the peak of a demand charge it turns
// back, since storing heat must not set a new peak, whatever the plan expected.
func (s *bySetpoints) pace() float64 {
	const usual, careful, stopsAt, slowsOver = 1.25, 0.6, 0.85, 0.25 // K an hour, and shares of the peak
	allowed := s.peaks.allowed(s.sensed.Time)
	if math.IsInf(allowed, 1) {
		return usual
	}
	return careful * num.Clamp((stopsAt-max(s.peaks.power, 0)/max(allowed, 1e-9))/slowsOver, -3, 1)
}

// planned narrows a band to the temperature that is planned for some hours on, while the plan heats or cools.
func (z *zone) planned(now time.Time, hours float64, band sim.Band) sim.Band {
	power, temp := z.plan.power[z.plan.Block(now)], z.plan.tempAt(now.Add(duration(hours)))
	least, most := z.reach()
	if noticeable := (most - least) / 100; power > noticeable {
		band.Min = max(band.Min, temp)
	} else if power < -noticeable {
		band.Max = min(band.Max, temp)
	}
	return band
}

// preheat returns the set points of a slow zone. Its loops need to hear of a temperature well before it is due.
func (z *zone) preheat(now time.Time, bands sim.Outlook) sim.Band {
	lead := z.delay + 1
	if z.plan == nil {
		return z.inside(bands.Within(duration(2*lead)), 0)
	}
	return z.planned(now, lead, z.inside(bands.Within(duration(lead)), 0))
}
