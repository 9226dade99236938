package external

import (
	"strconv"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/part/facts"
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

func (m *members) list(name string, zones []facts.Zone, of func(*facts.Zone) float64) {
	m.name(name)
	*m = append(*m, '[')
	for i := range zones {
		m.value(of(&zones[i]))
		*m = append(*m, ',')
	}
	(*m)[len(*m)-1] = ']'
}

func (m *members) group(group facts.Group, zones []facts.Zone) {
	for _, fact := range facts.Table {
		if fact.Group == group && group == facts.Shared {
			m.number(fact.Name, fact.Of(&zones[0]))
		} else if fact.Group == group {
			m.list(fact.Name, zones, fact.Of)
		}
	}
}

// appendQuestion finishes a JSON object that text has begun.
func (s *Session) appendQuestion(text members, q *question) []byte {
	for i := range s.zones {
		s.zones[i] = facts.Zone{Zone: &s.run.Zones[i], Air: q.air[i], Bands: q.bands[i], Held: q.held, Index: i, Time: q.time, OutdoorTemp: q.outdoorTemp}
		if q.estimates != nil {
			s.zones[i].Estimate = &q.estimates[i]
		}
	}
	text.word("ask", q.ask)
	text.number("step", float64(s.step))
	text.word("time", q.time.Format("2006-01-02T15:04:05"))
	text.number("elapsed_s", q.elapsed.Seconds())
	text.group(facts.Shared, s.zones)
	text.group(facts.Own, s.zones)
	if q.lastSent != nil {
		text.list("sent_temp_c", s.zones, func(z *facts.Zone) float64 { return q.lastSent[z.Index].Temp })
		text.list("sent_co2_ppm", s.zones, func(z *facts.Zone) float64 { return q.lastSent[z.Index].CO2 })
	}
	if q.estimates != nil {
		text.name("estimates")
		text = append(text, '{')
		text.group(facts.Estimated, s.zones)
		text = append(text, '}')
	}
	return append(text, '}')
}
