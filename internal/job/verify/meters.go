package verify

import (
	"cmp"
	"math"
	"slices"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

func copyOf(value *float64) *float64 {
	if value == nil {
		return nil
	}
	return new(*value)
}

// takeMeters holds the row's meters against the plant's, and keeps them for the next observation.
func (p *replay) takeMeters(simulated sim.Meters) error {
	used := p.row.Used
	p.ended.Price, p.ended.Used = copyOf(p.row.Price), sim.Meters{
		Flows: slices.Clone(used.Flows), Heat: slices.Clone(used.Heat), Cool: slices.Clone(used.Cool),
		Electric: copyOf(used.Electric), Fuel: copyOf(used.Fuel), Discomfort: slices.Clone(used.Discomfort),
	}
	p.ended.Faulty, p.ended.Lost, p.ended.RoundTrip = append(p.ended.Faulty[:0], p.row.Faulty...), p.row.Lost, p.row.RoundTrip
	p.ended.Reply = controller.Reply{BytesUp: p.row.Reply.BytesUp, BytesDown: p.row.Reply.BytesDown, Fallback: p.row.Reply.Fallback}
	for _, column := range p.trace.Columns() {
		if p.plant == nil || column.Role != signal.Meter || column.ID == signal.Electric && p.run.Summary.ElectricityIsEstimate {
			continue
		}
		got, want := column.Value(record.Frame(p.row), column.Zone), column.Value(&signal.Frame{Used: &simulated}, column.Zone)
		if want = p.loop.Meters.Valid(column.ID, want); !near(got, want, column.LastPlace) {
			return p.differs(checkPlant, "%s is %v, and the plant gives %.7g", column.Header, got, want)
		}
	}
	return nil
}

func near(got, want, lastPlace float64) bool {
	return math.IsNaN(got) && math.IsNaN(want) || math.Abs(got-want) <= 1.5*lastPlace+1e-9*math.Abs(want)
}

// restingLike returns the same meters before the first step.
func restingLike(used sim.Meters) (resting sim.Meters) {
	zones := max(len(used.Flows), len(used.Heat), len(used.Cool), len(used.Discomfort), 1)
	frame := &signal.Frame{Used: &resting}
	for _, row := range signal.Meters {
		if row.In(&signal.Frame{Used: &used}, 0) != nil {
			row.Provide(frame, zones)
			for zone := range zones {
				*row.In(frame, zone) = 0
			}
		}
	}
	return resting
}

// shownMeters leaves an estimate for the loop to make again.
func (p *replay) shownMeters() sim.Meters {
	shown := p.ended.Used
	if p.run.Summary.ElectricityIsEstimate {
		shown.Electric = nil
	}
	return shown
}

// checkWorkedOut holds what the loop has worked out for the step that has ended against the trace.
func (p *replay) checkWorkedOut(step *bridge.Step) error {
	p.agreed--
	if err := cmp.Or(p.checkSend(step), p.checkCosts(step)); err != nil {
		return err
	}
	p.agreed++
	return nil
}

func (p *replay) checkSend(step *bridge.Step) error {
	row := &p.ended
	for i, faulty := range step.Faulty {
		if faulty != row.Faulty[i] {
			return p.wrongFault(i)
		}
	}
	switch {
	case row.Lost != step.Lost || row.RoundTrip != step.RoundTrip:
		return p.differs(checkDecisions, "lost is %v and round_trip_s is %v, and the network gives %v and %v",
			row.Lost, row.RoundTrip.Seconds(), step.Lost, step.RoundTrip.Seconds())
	case row.Lost && (row.Reply.BytesUp != step.Reply.BytesUp || row.Reply.BytesDown != step.Reply.BytesDown):
		return p.differs(checkDecisions, "the bytes are not those of the send that was lost")
	case row.Reply.Fallback != step.Reply.Fallback:
		return p.differs(checkDecisions, "fallback does not follow from the sends that were lost")
	case step.Lost:
		p.losses++
	case step.Sent:
		p.losses = 0
	}
	return nil
}

func (p *replay) checkCosts(step *bridge.Step) error {
	for _, id := range []signal.ID{signal.Price, signal.Electric} {
		row := id.Row()
		if got, want := row.Value(record.Frame(&p.ended), 0), row.Value(record.Frame(step), 0); !near(got, want, row.LastPlace) {
			return p.differs(checkSummary, "%s is %v, and the scenario gives %v", row.Column, got, want)
		}
	}
	return nil
}

// checkSetpoints allows for an answer that encryption has rounded the other way, and for the ramp towards it.
func (p *replay) checkSetpoints(command sim.Command) error {
	slack := 0.0
	if p.flows.bound > 0 {
		slack = 0.03 // K
	}
	for i, zone := range p.loop.Zones {
		band := p.row.Bands[i].Now
		got, want := p.row.Command().Setpoints(i, band), command.Setpoints(i, band)
		if _, valid := band.Admit(got); !valid {
			return p.differs(checkFlows, "the set points of %s, %v and %v °C, could not have reached the plant",
				zone.Name, got.Min, got.Max)
		}
		if p.flows.plain != nil && !p.flows.provided && !(max(math.Abs(got.Min-want.Min), math.Abs(got.Max-want.Max)) <= slack) {
			return p.differs(checkFlows, "the set points of %s are %v and %v °C, and the controller gives %v and %v",
				zone.Name, got.Min, got.Max, want.Min, want.Max)
		}
	}
	return nil
}
