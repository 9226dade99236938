package external

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/base/socket"
	"github.com/hvacbridge/hvacbridge/internal/output/metrics"
	"github.com/hvacbridge/hvacbridge/internal/signal"
)

// compact is the form in which a question is one list of the numbers that the program asked for, and an answer may be one too.
type compact struct {
	inputs  []signal.Fact
	outputs []string
	// numbers holds the last answer.
	numbers []float64
}

func (s *Session) newCompact(start *call) (*compact, error) {
	c := &compact{outputs: start.Outputs}
	known := s.ownFacts()
	for _, name := range start.Inputs {
		fact := signal.FindFact(name)
		if i := slices.IndexFunc(known, func(f signal.Fact) bool { return f.Name == name }); i >= 0 {
			fact = &known[i]
		}
		if fact == nil {
			return nil, fault.Inputf("there is no input %.40q%s; the names are %s, and those of energyplus.observe", name,
				fault.Suggest(name, append(signal.FactNames(), s.run.Observed...)), strings.Join(signal.FactNames(), ", "))
		}
		c.inputs = append(c.inputs, *fact)
	}
	for _, name := range c.outputs {
		if new(call).list(name) == nil && name != askSend && !slices.Contains(s.run.Acted, name) {
			return nil, fault.Inputf("there is no output %.40q; the names are those of a command, such as heat_w and "+
				"cool_setpoint_c, and those of energyplus.act%s", name, fault.Suggest(name, s.run.Acted))
		}
	}
	return c, nil
}

// ownFacts returns what a question has beyond the facts of a policy.
func (s *Session) ownFacts() []signal.Fact {
	moved := func(of func(zone int) float64) func(*signal.Told) float64 {
		return func(z *signal.Told) float64 {
			if s.open.lastSent == nil {
				return math.NaN()
			}
			return of(z.Index)
		}
	}
	facts := []signal.Fact{
		{Name: "elapsed_s", Group: signal.Shared, Of: func(*signal.Told) float64 { return s.open.elapsed.Seconds() }},
		{Name: "moved_k", Group: signal.Own, Of: moved(func(i int) float64 { return s.open.air[i].Temp - s.open.lastSent[i].Temp })},
		{Name: "moved_ppm", Group: signal.Own, Of: moved(func(i int) float64 { return s.open.air[i].CO2 - s.open.lastSent[i].CO2 })},
	}
	for i, name := range s.run.Observed {
		facts = append(facts, signal.Fact{Name: name, Group: signal.Shared, Of: func(z *signal.Told) float64 {
			return z.Known.Observed[i].Value
		}})
	}
	return facts
}

func (c *compact) describe(d *description) {
	d.Totals = metrics.TotalKeys[:]
	for _, fact := range c.inputs {
		d.Shared = append(d.Shared, fact.Group == signal.Shared)
	}
}

// appendValues appends the list: the step, the inputs, and the scores so far.
func (s *Session) appendValues(text members) members {
	text = strconv.AppendInt(append(text, '['), int64(s.step), 10)
	for _, fact := range s.compact.inputs {
		for i := 0; i < len(s.zones) && (i == 0 || fact.Group != signal.Shared); i++ {
			text = append(text, ',')
			text.short(fact.Of(&s.zones[i]))
		}
	}
	for _, total := range s.scorer.Totals() {
		text = append(text, ',')
		text.short(total)
	}
	return append(text, ']')
}

// short writes nine decimals, in a form that is quick to write and to read.
func (m *members) short(value float64) {
	if !num.Finite(value) || math.Abs(value) > 1e9 {
		m.value(value)
		return
	}
	*m = append(strconv.AppendInt(*m, int64(math.Round(value*1e9)), 10), "e-9"...)
}

// parse reads an answer: each output in turn, for each zone where it is by zone.
func (c *compact) parse(line []byte, zones int) (*call, *socket.Refusal) {
	c.numbers = c.numbers[:0]
	inside, closed := bytes.CutSuffix(line[1:], []byte("]"))
	for cell := range bytes.SplitSeq(inside, []byte(",")) {
		number, err := strconv.ParseFloat(string(bytes.TrimSpace(cell)), 64)
		if err != nil || !num.Finite(number) || !closed {
			return nil, socket.Refuse(socket.BadMessage, "%.40s is not a list of numbers", line)
		}
		c.numbers = append(c.numbers, number)
	}
	answer, left := &call{Call: callAnswer}, c.numbers
	for _, name := range c.outputs {
		list, count := answer.list(name), 1
		if list != nil {
			count = zones
		}
		switch {
		case len(left) < count:
			return nil, socket.Refuse(socket.Mismatch, "the list has too few numbers for its outputs")
		case list != nil:
			*list = left[:count]
		case name == askSend:
			answer.Send = new(flag(left[0] != 0))
		case answer.Act == nil:
			answer.Act = map[string]*float64{name: &left[0]}
		default:
			answer.Act[name] = &left[0]
		}
		left = left[count:]
	}
	if len(left) > 0 {
		return nil, socket.Refuse(socket.Mismatch, "the list has %d numbers too many for its outputs", len(left))
	}
	return answer, nil
}

// list returns the member of a name, if it is by zone.
func (c *call) list(name string) *amounts {
	switch name {
	case "flow_kg_s":
		return &c.Flow
	case "heat_w":
		return &c.Heat
	case "cool_w":
		return &c.Cool
	case "heat_setpoint_c":
		return &c.HeatSetpoint
	case "cool_setpoint_c":
		return &c.CoolSetpoint
	case "heat_inset_k":
		return &c.HeatInset
	case "cool_inset_k":
		return &c.CoolInset
	}
	return nil
}
