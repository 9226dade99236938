package grhdp

import (
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/adaptive"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/legacy"
	"github.com/hvacbridge/hvacbridge/sim"
)

// Part names one of the adaptive actor's two networks. Each has critics of its own.
type Part int

// The parts.
const (
	Thermal Part = iota
	Ventilation
	PartCount
)

// Experience holds transitions for each part.
type Experience [PartCount][]Transition

// Holds turns the steps of one simulation into the adaptive actor's transitions. A
// transition lasts from one new command to the next, however long that is.
//
// Its cost is what the hold spent: a send if the zone ended it near a limit, the time
// near or beyond a limit, and the energy. Against that stands the time for which it lasted.
type Holds struct {
	zones        []sim.Zone
	energyWeight float64
	law          adaptive.Law
	cost         adaptive.HoldCost
	// open holds each zone's hold under way, or nil before the first command.
	open     []hold
	last     time.Time
	gathered Experience
}

type hold struct {
	inputs      [PartCount][]float64
	actions     [PartCount]float64
	held        adaptive.Shares
	aim         sim.Band
	spent       [PartCount]float64
	hours       float64
	interrupted bool
}

const (
	// An hour without a send is worth timeWorth sends, for up to longestWorth hours.
	timeWorth, longestWorth = 0.25, 12.0
	// The cost is moved and scaled into the critics' range.
	costBase, costScale = 2.0, 0.4
)

// NewHolds gathers for the zones, and for an actor with no rule until [Holds.For] names one. The built-in actor
// has a rule. A larger energyWeight than 1 asks for less energy and more sends.
func NewHolds(zones []sim.Zone, energyWeight float64) *Holds {
	return (&Holds{zones: slices.Clone(zones), energyWeight: energyWeight}).For(controller.ActorWeights{},
		controller.Terms{})
}

// For names the actor that is to learn, and the terms of its requests. It returns h.
func (h *Holds) For(actor controller.ActorWeights, terms controller.Terms) *Holds {
	h.law, h.cost = legacy.ActorWith(actor.Rule).Under(terms), adaptive.NewHoldCost(terms, h.energyWeight)
	return h
}

// Take returns the transitions since the last call.
func (h *Holds) Take() (gathered Experience) {
	gathered, h.gathered = h.gathered, Experience{}
	return gathered
}

// Interrupt tells that the next step does not follow from the last.
func (h *Holds) Interrupt() { h.open = nil }

// Observe takes a step: the estimates at its start, and the command during it, which decided tells is new.
func (h *Holds) Observe(now time.Time, estimates []sim.Estimate, command sim.Command, decided bool) {
	hours := now.Sub(h.last).Hours()
	h.last = now
	if h.open == nil && !decided {
		return
	}
	begun := h.open != nil
	if !begun {
		h.open = make([]hold, len(h.zones))
	}
	for i := range h.zones {
		zone, e, open := &h.zones[i], &estimates[i], &h.open[i]
		view := adaptive.Of(zone, e)
		if begun {
			h.spend(open, zone, &view, hours)
		}
		if !decided {
			continue
		}
		inputs := h.law.AppendInputs(nil, zone, e)
		next := hold{held: adaptive.Held(command, i, zone), aim: view.Aim}
		next.inputs[Thermal], next.inputs[Ventilation] = slices.Clip(inputs[:Thermal.Inputs()]), inputs[Thermal.Inputs():]
		next.actions[Thermal], next.actions[Ventilation] = h.law.Answers(zone, e, next.held)
		if begun {
			h.close(open, &next, &view)
		}
		*open = next
	}
}

func (h *Holds) spend(open *hold, zone *sim.Zone, v *adaptive.View, hours float64) {
	// What a change of band does is not the actor's doing, and in a setback the room mostly drifts.
	const rounding = 1e-9
	inSetback := v.Aim.Max-v.Aim.Min > zone.Comfort.MaxTemp-zone.Comfort.MinTemp+rounding
	open.interrupted = open.interrupted || v.Aim != open.aim || inSetback
	open.hours += hours
	rate := h.cost.PerHour(v, open.held)
	open.spent[Thermal] += hours * rate.Thermal
	open.spent[Ventilation] += hours * rate.Ventilation
}

func (h *Holds) close(open, next *hold, v *adaptive.View) {
	send := h.cost.OfSend(v, open.held)
	called := [PartCount]float64{Thermal: send.Thermal, Ventilation: send.Ventilation}
	usable := [PartCount]bool{Thermal: !open.interrupted, Ventilation: v.Level != 0}
	for part := range PartCount {
		// An actuator at its limit can put the action that was applied outside the actor's range.
		if !usable[part] || math.Abs(open.actions[part]) > 1.05 {
			continue
		}
		cost := costBase + costScale*(called[part]+open.spent[part]-timeWorth*min(open.hours, longestWorth))
		h.gathered[part] = append(h.gathered[part], Transition{
			Inputs: open.inputs[part], NextInputs: next.inputs[part],
			Actions: []float64{num.Clamp(open.actions[part], -1, 1)}, Costs: []float64{num.Clamp(cost, 0, MaxCost)},
		})
	}
}
