package external

import (
	"strconv"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// What the bridge asks for.
const (
	askCommand = "command"
	askSend    = "send"
)

// question is what a controller's request and a trigger's state have in common.
type question struct {
	ask         string
	time        time.Time
	outdoorTemp float64
	// elapsed is the time since the last send, and lastSent, for a trigger, its readings.
	elapsed       time.Duration
	air, lastSent []sim.Air
	held          sim.Command
	bands         []sim.Outlook
	estimates     []sim.Estimate
}

// members writes JSON by hand: encoding/json has no NaN, and a step should cost microseconds.
type members []byte

func (m *members) name(name string) {
	if (*m)[len(*m)-1] != '{' {
		*m = append(*m, ',')
	}
	*m = append(append(append(*m, '"'), name...), '"', ':')
}

// word takes only text that needs no escapes.
func (m *members) word(name, word string) {
	m.name(name)
	*m = append(append(append(*m, '"'), word...), '"')
}

func (m *members) value(value float64) {
	if !num.Finite(value) {
		*m = append(*m, "null"...)
	} else {
		*m = strconv.AppendFloat(*m, value, 'f', -1, 64)
	}
}

func (m *members) number(name string, value float64) {
	m.name(name)
	m.value(value)
}

func (m *members) list(name string, zones []signal.Told, of func(*signal.Told) float64) {
	m.name(name)
	*m = append(*m, '[')
	for i := range zones {
		m.value(of(&zones[i]))
		*m = append(*m, ',')
	}
	(*m)[len(*m)-1] = ']'
}

func (m *members) group(group signal.Group, zones []signal.Told) {
	for _, fact := range signal.Facts {
		if fact.Group == group && group == signal.Shared {
			m.number(fact.Name, fact.Of(&zones[0]))
		} else if fact.Group == group {
			m.list(fact.Name, zones, fact.Of)
		}
	}
}

// appendQuestion finishes a JSON object that text has begun.
func (s *Session) appendQuestion(text members, q *question) []byte {
	seen := sim.Observation{Time: q.time, Measured: q.air, OutdoorTemp: q.outdoorTemp}
	frame := signal.Frame{Observation: &seen, Command: q.held, Bands: q.bands}
	for i := range s.zones {
		s.zones[i] = signal.Told{Frame: &frame, Zone: &s.run.Zones[i], Index: i}
		if q.estimates != nil {
			s.zones[i].Estimate = &q.estimates[i]
		}
	}
	text.word("ask", q.ask)
	text.number("step", float64(s.step))
	text.word("time", q.time.Format("2006-01-02T15:04:05"))
	text.number("elapsed_s", q.elapsed.Seconds())
	text.group(signal.Shared, s.zones)
	text.group(signal.Own, s.zones)
	if q.lastSent != nil {
		text.list("sent_temp_c", s.zones, func(z *signal.Told) float64 { return q.lastSent[z.Index].Temp })
		text.list("sent_co2_ppm", s.zones, func(z *signal.Told) float64 { return q.lastSent[z.Index].CO2 })
	}
	if q.estimates != nil {
		text.name("estimates")
		text = append(text, '{')
		text.group(signal.Estimated, s.zones)
		text = append(text, '}')
	}
	return append(text, '}')
}
