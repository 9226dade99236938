package stage

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/sim"
)

const (
	// Set points move into the band and back at so many K an hour, since a step would run the equipment at full power.
	inwards, outwards = 1.25, 6
	// They stay leastGapK apart there, so that heating and cooling never fight.
	leastGapK = 0.75
	// An inset beyond deepestK is taken for a set point in °C, and refused.
	deepestK = 20
)

// setpoints turns answers into each step's set points.
type setpoints struct {
	asked []asked
	named named
	held  sim.Command
	// bands and hours are those of the step under way. bands is nil before the first.
	bands   []sim.Outlook
	hours   float64
	refused int
	// share is that of the step's last answer. If it is below 1, earlier holds the answers before that one.
	share   float64
	earlier []asked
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

// NewSetpoints returns the output stage for so many zones that take set points. acts names the user's own actuators.
func NewSetpoints(zones int, acts []string) Output {
	p := &setpoints{
		asked: slices.Repeat([]asked{{fixed: [2]float64{math.NaN(), math.NaN()}}}, zones),
		named: newNamed(acts), held: sim.NewCommand(zones),
	}
	p.held.HeatSetpoint, p.held.CoolSetpoint, p.held.Act = make([]float64, zones), make([]float64, zones), p.named.values
	return p
}

func (p *setpoints) Begin(sensed *Sensed) sim.Command {
	first := p.bands == nil
	p.bands, p.hours, p.refused, p.share = sensed.Bands, sensed.Interval.Hours(), 0, 1
	if first {
		p.move() // The band is in force until the first answer.
	}
	return p.held
}

func (p *setpoints) Accept(answer *Answer) error {
	reply := &answer.Reply
	if p.share = answer.Share; p.share < 1 {
		p.earlier = append(p.earlier[:0], p.asked...)
	}
	if err := p.named.accept(reply.Act); err != nil {
		return err
	}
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
		if answer.Blind[i] {
			continue
		}
		a := &p.asked[i]
		a.fixed, a.goal, a.refused = [2]float64{math.NaN(), math.NaN()}, [2]float64{}, false
		for side, list := range lists {
			switch {
			case list == nil:
			case math.IsNaN(list[i]) || reply.InsideBand && math.Abs(list[i]) > deepestK:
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
		p.refused++
	}
	a.refused = true
}

func (p *setpoints) Finish() (sim.Command, Amendments, error) {
	p.move()
	command := p.held
	command.Act = p.named.during(p.share)
	return command, Amendments{Refused: p.refused}, nil
}

func (*setpoints) GivesAmounts() bool { return false }

// move gives the step its set points.
func (p *setpoints) move() {
	for i := range p.asked {
		a, band := &p.asked[i], p.bands[i].Now
		applied, valid := a.advance(band, p.hours)
		if !valid {
			p.refuse(a)
		}
		if p.share < 1 {
			earlier := &p.earlier[i]
			old, _ := earlier.advance(band, p.hours)
			for side := range a.inset {
				a.inset[side] = mean(earlier.inset[side], a.inset[side], p.share)
			}
			applied = meanBand(old, applied, p.share)
		}
		p.held.HeatSetpoint[i], p.held.CoolSetpoint[i] = applied.Min, applied.Max
	}
}

// meanBand leaves a set point that does not change as it is, so that a band passes through exactly.
func meanBand(old, next sim.Band, share float64) sim.Band {
	between := func(old, next float64) float64 {
		return num.Clamp(math.Round(mean(old, next, share)*100)/100, min(old, next), max(old, next))
	}
	heat, cool := between(old.Min, next.Min), between(old.Max, next.Max)
	return sim.Band{Min: min(heat, cool), Max: cool}
}

// advance ramps through a step, and returns the set points. A held one is validated each time, since the band beside it may move.
func (a *asked) advance(band sim.Band, hours float64) (_ sim.Band, valid bool) {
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
	return band.Admit(wanted)
}

// inside shortens both insets alike where the band has no room for them.
func (a *asked) inside(band sim.Band) sim.Band {
	share := 1.0
	if both := max(a.inset[0], 0) + max(a.inset[1], 0); both > 0 {
		share = num.Clamp((band.Max-band.Min-leastGapK)/both, 0, 1)
	}
	moved := func(limit, by float64) float64 {
		if by = math.Round(by*100) / 100; by != 0 {
			return math.Round((limit+by)*100) / 100
		}
		return limit
	}
	return sim.Band{Min: moved(band.Min, share*a.inset[0]), Max: moved(band.Max, -share*a.inset[1])}
}
