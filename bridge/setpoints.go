package bridge

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/tariff"
	"github.com/hvacbridge/hvacbridge/sim"
)

const (
	// Set points move into the band and back at so many K an hour, since a step would run the equipment at full power.
	inwards, outwards = 1.25, 6
	// They stay leastGapK apart there, so that heating and cooling never fight.
	leastGapK = 0.75
	// dearMemory is the time constant of a zone's position, in dear hours. fuelMemory is that of the fuel's share.
	dearMemory, fuelMemory = 8 * time.Hour, 48 * time.Hour
)

// setpoints turns answers into each step's set points, and keeps what a policy needs to know to move them.
type setpoints struct {
	step  *Step
	asked []asked
	// latest is the start of the step, and length the time since the one before.
	latest time.Time
	length time.Duration

	dearPositions []float64
	dearSoFar     time.Duration
	// lowest and highest are the prices of the day of the year.
	day             int
	lowest, highest float64
	// fuel and heating are fading sums, in W.
	fuel, heating float64
}

// asked is one zone's last answer. Its pairs are for heating and cooling.
type asked struct {
	// fixed holds set points, or NaN for one that follows the band.
	fixed [2]float64
	// inset is how far inside the band that one is, on its way to goal.
	inset, goal [2]float64
	// refused tells that this answer has been counted.
	refused bool
}

func newSetpoints(step *Step) *setpoints {
	zones := len(step.Bands)
	step.HeatSetpoint, step.CoolSetpoint = make([]float64, zones), make([]float64, zones)
	return &setpoints{
		step: step, dearPositions: make([]float64, zones),
		asked: slices.Repeat([]asked{{fixed: [2]float64{math.NaN(), math.NaN()}}}, zones),
	}
}

func (p *setpoints) take(reply *controller.Reply) error {
	if slices.ContainsFunc(slices.Concat(reply.Flows, reply.Heat, reply.Cool), func(v float64) bool { return v != 0 }) {
		return errors.New(`the controller gave flows or powers, and controller.drives is "setpoints"`)
	}
	lists := [2][]float64{reply.HeatSetpoint, reply.CoolSetpoint}
	for _, list := range lists {
		if list != nil && len(list) != len(p.asked) {
			return fmt.Errorf("the controller gave %d set points for %d zones", len(list), len(p.asked))
		}
	}
	for i := range p.asked {
		if p.step.Faulty[i] {
			continue
		}
		a := &p.asked[i]
		a.fixed, a.goal, a.refused = [2]float64{math.NaN(), math.NaN()}, [2]float64{}, false
		for side, list := range lists {
			const deepest = 20 // K
			switch {
			case list == nil:
			case math.IsNaN(list[i]) || reply.InsideBand && math.Abs(list[i]) > deepest:
				p.refuse(a)
			case reply.InsideBand:
				a.goal[side] = math.Round(list[i]*100) / 100
			default:
				a.fixed[side] = math.Round(list[i]*100) / 100
			}
		}
	}
	return nil
}

func (p *setpoints) refuse(a *asked) {
	if !a.refused {
		p.step.Amended.Refused++
	}
	a.refused = true
}

// move gives the step its set points. A held one is checked each time, since the band beside it may move.
func (p *setpoints) move() {
	hours := p.length.Hours()
	for i := range p.asked {
		a, band := &p.asked[i], p.step.Bands[i].Now
		for side := range a.inset {
			a.inset[side] += num.Clamp(a.goal[side]-a.inset[side], -outwards*hours, inwards*hours)
		}
		wanted := a.inside(band)
		if !math.IsNaN(a.fixed[0]) {
			wanted.Min = a.fixed[0]
		}
		if !math.IsNaN(a.fixed[1]) {
			wanted.Max = a.fixed[1]
		}
		admitted, sound := band.Admit(wanted)
		if !sound {
			p.refuse(a)
		}
		p.step.HeatSetpoint[i], p.step.CoolSetpoint[i] = admitted.Min, admitted.Max
	}
}

// inside shortens both insets alike where the band has no room for them.
func (a *asked) inside(band sim.Band) sim.Band {
	share := 1.0
	if both := max(a.inset[0], 0) + max(a.inset[1], 0); both > 0 {
		share = num.Clamp((band.Max-band.Min-leastGapK)/both, 0, 1)
	}
	moved := func(end, by float64) float64 {
		if by = math.Round(by*100) / 100; by != 0 {
			return math.Round((end+by)*100) / 100
		}
		return end
	}
	return sim.Band{Min: moved(band.Min, share*a.inset[0]), Max: moved(band.Max, -share*a.inset[1])}
}

// watch takes in the start of a step, and the meters of the one before.
func (p *setpoints) watch(ahead sim.Foresight) {
	step := p.step
	if p.latest.IsZero() {
		p.move() // The band is in force until the first answer.
	} else {
		p.length = step.Start.Time.Sub(p.latest)
	}
	p.latest = step.Start.Time
	if step.Price == nil || ahead == nil {
		return
	}
	p.watchFuel()
	if !p.isDear(ahead, *step.Price) || p.length == 0 {
		return
	}
	// This is a plain mean at first, so that one day is enough to go by.
	p.dearSoFar = min(p.dearSoFar+p.length, dearMemory)
	for i, air := range step.Readings {
		if band := step.Bands[i].Now; !step.Faulty[i] {
			// It goes by the distance from each end, so that a wide band looks like a narrow one.
			const reach = 1.5 // K
			position := num.Clamp(1-(band.Max-air.Temp)/reach, 0, 1) - num.Clamp(1-(air.Temp-band.Min)/reach, 0, 1)
			p.dearPositions[i] += (position - p.dearPositions[i]) * min(p.length.Seconds()/p.dearSoFar.Seconds(), 1)
		}
	}
}

func (p *setpoints) isDear(ahead sim.Foresight, price float64) bool {
	if now := p.latest; now.YearDay() != p.day {
		p.day, p.lowest, p.highest = now.YearDay(), price, price
		midnight := time.Date(now.Year(), now.Month(), now.Day(), 0, 0, 0, 0, now.Location())
		for half := range time.Duration(48) {
			then := ahead.Price(now, midnight.Add(half*30*time.Minute))
			p.lowest, p.highest = min(p.lowest, then), max(p.highest, then)
		}
	}
	return p.highest-p.lowest > 1e-6 && tariff.IsDear(price, p.lowest, p.highest)
}

func (p *setpoints) watchFuel() {
	fuel := p.step.Used.Fuel
	if fuel == nil || math.IsNaN(*fuel) {
		return
	}
	kept := math.Exp(-p.length.Seconds() / fuelMemory.Seconds())
	p.fuel, p.heating = kept*p.fuel+*fuel, kept*p.heating
	for i := range p.asked {
		p.heating += p.step.Delivered(sim.Heater, i)
	}
}

func (p *setpoints) fuelShare() float64 {
	if !(p.fuel > 0) {
		return 0
	}
	return p.fuel / max(p.fuel, p.heating)
}
