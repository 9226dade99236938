package stage

import (
	"math"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/sim"
)

var comfort = sim.Band{Min: 20, Max: 25}

// room is one zone's output stage, at steps of 12 minutes.
type room struct {
	Output
	sensed  Sensed
	refused int
}

func newRoom() *room {
	return &room{Output: NewSetpoints(1, nil), sensed: Sensed{Bands: []sim.Outlook{{Now: comfort}}, Faulty: []bool{false}}}
}

// step takes an answer, unless that is nil, and returns the set points.
func (r *room) step(t interface{ Fatal(...any) }, reply *controller.Reply) sim.Band {
	r.Begin(&r.sensed)
	if reply != nil {
		if err := r.Accept(&Answer{Reply: *reply, Blind: r.sensed.Faulty, Share: 1}); err != nil {
			t.Fatal(err)
		}
	}
	command, amended, _ := r.Finish()
	r.sensed.Interval, r.refused = 12*time.Minute, r.refused+amended.Refused
	return sim.Band{Min: command.HeatSetpoint[0], Max: command.CoolSetpoint[0]}
}

func answer(heat, cool float64, inside bool) *controller.Reply {
	return &controller.Reply{HeatSetpoint: []float64{heat}, CoolSetpoint: []float64{cool}, InsideBand: inside}
}

func TestTheBandIsInForceBeforeAnyAnswer(t *testing.T) {
	r := newRoom()
	if held := r.Begin(&r.sensed); held.Setpoints(0, sim.Band{}) != comfort || r.GivesAmounts() {
		t.Errorf("got %+v", held)
	}
}

func TestInsetsRampInSlowlyAndOutQuickly(t *testing.T) {
	r := newRoom()
	r.step(t, answer(0.6, 2, true))
	for i, want := range []sim.Band{{Min: 20.25, Max: 24.75}, {Min: 20.5, Max: 24.5}, {Min: 20.6, Max: 24.25}} {
		if got := r.step(t, nil); got != want {
			t.Errorf("step %d: got %v, want %v", i+1, got, want)
		}
	}
	for range 9 {
		r.step(t, nil)
	}
	if got := r.step(t, &controller.Reply{}); got != (sim.Band{Min: 20, Max: 24.2}) {
		t.Errorf("on the way back: %v", got)
	}
}

func TestInsetsFollowTheBandAndKeepTheirGap(t *testing.T) {
	r := newRoom()
	settled := func(reply *controller.Reply) (got sim.Band) {
		for range 30 {
			got, reply = r.step(t, reply), nil
		}
		return got
	}
	if got := settled(answer(6, 2.5, true)); got != (sim.Band{Min: 23, Max: 23.75}) {
		t.Errorf("insets too deep for the band gave %v", got)
	}
	if got := settled(answer(-1, 8.5, true)); got != (sim.Band{Min: 19.5, Max: 20.75}) {
		t.Errorf("one outside the band and one too deep gave %v", got)
	}
	settled(answer(1, 0, true))
	r.sensed.Bands[0].Now = sim.Band{Min: 16, Max: 28.123}
	if got := r.step(t, nil); got != (sim.Band{Min: 17, Max: 28.123}) || r.refused != 0 {
		t.Errorf("in a setback: %v, with %d refused", got, r.refused)
	}
}

func TestInvalidSetpointsGiveWayToTheBandAndCountOnce(t *testing.T) {
	for name, c := range map[string]struct {
		reply   *controller.Reply
		want    sim.Band
		refused int
	}{
		"valid":           {answer(21.004, 23.996, false), sim.Band{Min: 21, Max: 24}, 0},
		"equal":           {answer(22, 22, false), sim.Band{Min: 22, Max: 22}, 0},
		"crossed":         {answer(24, 21, false), comfort, 1},
		"in kelvin":       {answer(21, 297, false), sim.Band{Min: 21, Max: 25}, 1},
		"not a number":    {answer(math.NaN(), 24, false), sim.Band{Min: 20, Max: 24}, 1},
		"°C for an inset": {answer(21, 24, true), comfort, 1},
	} {
		r := newRoom()
		if first, held := r.step(t, c.reply), r.step(t, nil); first != c.want || held != c.want || r.refused != c.refused {
			t.Errorf("%s: got %v and then %v, with %d refused", name, first, held, r.refused)
		}
		if r.step(t, c.reply); r.refused != 2*c.refused {
			t.Errorf("%s: %d refused after a second answer", name, r.refused)
		}
	}
}

func TestAHeldSetpointIsValidatedWhenTheBandMoves(t *testing.T) {
	r := newRoom()
	r.step(t, &controller.Reply{HeatSetpoint: []float64{24}})
	r.sensed.Bands[0].Now.Max = 23
	if got := r.step(t, nil); got != (sim.Band{Min: 20, Max: 23}) || r.refused != 1 {
		t.Errorf("got %v, with %d refused", got, r.refused)
	}
}

func TestASkippedZoneKeepsItsSetpoints(t *testing.T) {
	r := newRoom()
	r.step(t, answer(21, 24, false))
	r.sensed.Faulty[0] = true
	if got := r.step(t, answer(22, 23, false)); got != (sim.Band{Min: 21, Max: 24}) {
		t.Errorf("got %v", got)
	}
}

func TestNoAnswerCrossesTheSetpoints(t *testing.T) {
	number := rapid.OneOf(rapid.Float64Range(-30, 70), rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), 1e300}))
	rapid.Check(t, func(t *rapid.T) {
		r := newRoom()
		for range 20 {
			got := r.step(t, answer(number.Draw(t, "heat"), number.Draw(t, "cool"), rapid.Bool().Draw(t, "inside")))
			if !(got.Min <= got.Max && got.Min >= -40 && got.Min <= 35 && got.Max >= 10 && got.Max <= 60) {
				t.Fatalf("got %v", got)
			}
		}
	})
}

func TestAnAnswerOfTheWrongFormIsAnError(t *testing.T) {
	for want, reply := range map[string]controller.Reply{
		"gave flows or powers":     {Heat: []float64{1}},
		"2 set points for 1 zones": {CoolSetpoint: []float64{24, 24}},
		"no name of":               {Act: []sim.Named{{Name: "lamp"}}},
	} {
		if err := newRoom().Accept(&Answer{Reply: reply, Blind: []bool{false}, Share: 1}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSetpointsThatArriveWithinAStepGiveTheMean(t *testing.T) {
	r := newRoom()
	r.sensed.Bands[0].Now.Max = 25.123
	r.step(t, &controller.Reply{HeatSetpoint: []float64{21}})
	r.Begin(&r.sensed)
	if err := r.Accept(&Answer{Reply: controller.Reply{HeatSetpoint: []float64{23}}, Blind: []bool{false}, Share: 0.25}); err != nil {
		t.Fatal(err)
	}
	command, _, _ := r.Finish()
	if during, after := command.Setpoints(0, sim.Band{}), r.step(t, nil); during != (sim.Band{Min: 21.5, Max: 25.123}) || after.Min != 23 {
		t.Errorf("got %v, and then %v", during, after)
	}
	// A ramp starts when its answer arrives.
	r.Begin(&r.sensed)
	_ = r.Accept(&Answer{Reply: *answer(0, 2, true), Blind: []bool{false}, Share: 0.4})
	_, _, _ = r.Finish()
	if got := r.step(t, nil); got.Max != 24.77 {
		t.Errorf("after 1.4 steps of a ramp: %v", got)
	}
}
