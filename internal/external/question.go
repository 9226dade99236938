package external

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/base/socket"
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
	known         *sim.Circumstances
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

// alwaysTold lists the facts that are null where they are unknown. Any other is then left out.
var alwaysTold = []string{"outdoor_c", "temp_c", "co2_ppm", "band_position", "soft_band_position", "co2_excess_ppm"}

func (m *members) group(group signal.Group, zones []signal.Told) {
	for _, fact := range signal.Facts {
		switch {
		case fact.Group != group,
			!slices.Contains(alwaysTold, fact.Name) && group != signal.Estimated && math.IsNaN(fact.Of(&zones[0])):
		case group == signal.Shared:
			m.number(fact.Name, fact.Of(&zones[0]))
		default:
			m.list(fact.Name, zones, fact.Of)
		}
	}
}

// show makes a question the one that facts are read from.
func (s *Session) show(q *question) {
	s.open = q
	frame := signal.FrameOf(q.time, q.air, q.outdoorTemp, q.held, q.bands, q.known)
	for i := range s.zones {
		s.zones[i] = signal.Told{Frame: frame, Zone: &s.run.Zones[i], Index: i, Known: q.known}
		if q.estimates != nil {
			s.zones[i].Estimate = &q.estimates[i]
		}
	}
}

// forecast answers that call, for the question that is open.
func (s *Session) forecast(c *call) ([]byte, *socket.Refusal) {
	const mostValues = 2000
	step := cmp.Or(c.StepS, 3600)
	count := math.Floor(c.Hours*3600/step) + 1
	if !(step >= 1 && c.Hours >= 0 && c.Hours <= 24*366 && count <= mostValues) {
		return nil, socket.Refuse(socket.BadMessage, "a forecast needs hours and step_s that give 1 to %d values", mostValues)
	}
	text := members(`{"forecast":{`)
	values := func(zone *signal.Told, at func(*signal.Told, time.Time) float64) {
		text = append(text, '[')
		for i := range int(count) {
			text.value(at(zone, zone.Time.Add(time.Duration(float64(i)*step)*time.Second)))
			text = append(text, ',')
		}
		text[len(text)-1] = ']'
	}
	for _, name := range slices.Sorted(maps.Keys(signal.Foreseen)) {
		text.name(name)
		what := signal.Foreseen[name]
		if what.Group == signal.Shared {
			values(&s.zones[0], what.At)
			continue
		}
		text = append(text, '[')
		for i := range s.zones {
			values(&s.zones[i], what.At)
			text = append(text, ',')
		}
		text[len(text)-1] = ']'
	}
	return append(text, "}}"...), nil
}

// appendQuestion finishes a JSON object that text has begun.
func (s *Session) appendQuestion(text members, q *question) []byte {
	text.word("ask", q.ask)
	text.number("step", float64(s.step))
	text.word("time", q.time.Format("2006-01-02T15:04:05"))
	text.number("elapsed_s", q.elapsed.Seconds())
	text.group(signal.Shared, s.zones)
	text.group(signal.Own, s.zones)
	for _, named := range q.known.Observed {
		text.number(named.Name, named.Value)
	}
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
