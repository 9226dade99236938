package grhdp

import (
	"math"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/adaptive"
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

// NewHolds gathers for the zones. A larger energyWeight than 1 asks for less energy and more sends.
func NewHolds(zones []sim.Zone, energyWeight float64) *Holds {
	return &Holds{zones: slices.Clone(zones), energyWeight: energyWeight}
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
		view, open := adaptive.Of(&h.zones[i], &estimates[i]), &h.open[i]
		if begun {
			h.spend(open, &view, hours)
		}
		if !decided {
			continue
		}
		next := hold{inputs: [PartCount][]float64{view.AppendThermal(nil), view.AppendVentilation(nil)}, held: adaptive.Held(command, i, &h.zones[i]), aim: view.Aim}
		next.actions[Thermal], next.actions[Ventilation] = view.Answers(next.held)
		if begun {
			h.close(open, &next, &view)
		}
		*open = next
	}
}

func (h *Holds) spend(open *hold, v *adaptive.View, hours float64) {
	// What a change of band does is not the actor's doing.
	open.interrupted = open.interrupted || v.Aim != open.aim || v.LowMiddle != v.HighMiddle
	open.hours += hours
	nearEdge, nearLimit := max(0, math.Abs(v.Error)-0.8)/0.2, max(0, v.Level-0.9)/0.1
	emitters := open.held[sim.Heater]*v.Gains[sim.Heater] - open.held[sim.Cooler]*v.Gains[sim.Cooler]
	// Only the fan's cooling is the thermal part's to answer for, and the air for CO2 is not.
	waste := v.Waste(open.held)
	if open.held[sim.Heater] > 0 {
		waste = min(waste, emitters, max(0, v.Air.Temp-v.Aim.Min-0.5))
	}
	open.spent[Thermal] += hours * (edgeWeight*min(nearEdge*nearEdge, 4) + h.energyWeight*wasteWeight*min(waste/v.Half, 2))
	open.spent[Ventilation] += hours * (edgeWeight*min(nearLimit*nearLimit, 4) + h.energyWeight*airWeight*min(max(0, open.held[sim.Fan]*v.AirChanges-v.Source), 4))
}

func (h *Holds) close(open, next *hold, v *adaptive.View) {
	ahead := v.Error + (v.Settling()-v.Air.Temp)/v.Half*adaptive.Clamp(8/v.Response.Minutes(), 0, 0.7)
	co2Ahead := v.Level + (v.Source-v.AirChanges*open.held[sim.Fan]*v.Level)/6
	called := [PartCount]float64{adaptive.Clamp((math.Abs(ahead)-0.65)/0.2, 0, 1), adaptive.Clamp((co2Ahead-0.85)/0.1, 0, 1)}
	usable := [PartCount]bool{!open.interrupted, v.Level != 0}
	for part := range PartCount {
		// An actuator at its limit can put the action that was applied outside the actor's range.
		if !usable[part] || math.Abs(open.actions[part]) > 1.05 {
			continue
		}
		cost := costBase + costScale*(called[part]*(1+soonCost*math.Exp(-open.hours/soonHours))+open.spent[part]-timeWorth*min(open.hours, longestWorth))
		h.gathered[part] = append(h.gathered[part], Transition{
			Inputs: open.inputs[part], NextInputs: next.inputs[part],
			Actions: []float64{adaptive.Clamp(open.actions[part], -1, 1)}, Costs: []float64{adaptive.Clamp(cost, 0, MaxCost)},
		})
	}
}
