package stage

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/sim"
)

var heated = []sim.Zone{{Name: "a", MaxFlow: 0.5, MaxHeat: 1000}, {Name: "b", MaxHeat: 1000, MaxCool: 500}}

func TestAmountsAreLimitedRoundedAndCounted(t *testing.T) {
	output, sensed := NewActuators(heated, 0.01, nil), &Sensed{Faulty: []bool{false, false}}
	for _, c := range []struct {
		reply controller.Reply
		want  string
	}{
		{controller.Reply{Flows: []float64{0.123, 0}, Heat: []float64{1009, -9}}, "[0.12 0] [1000 0] [0 0] [0 0 0] [0 0 0]"},
		{controller.Reply{Flows: []float64{0.6, 0.1}, Heat: []float64{1011, -11}}, "[0.5 0] [1000 0] [0 0] [1 2 0] [1 0 0]"},
		{controller.Reply{Cool: []float64{5, 99.6}}, "[0 0] [0 0] [0 100] [0 0 0] [0 0 1]"},
	} {
		output.Begin(sensed)
		err := output.Accept(&Answer{Reply: c.reply, Blind: sensed.Faulty, Share: 1})
		command, amended, _ := output.Finish()
		if got := fmt.Sprint(command.Flows, command.Heat, command.Cool, amended.Cut, amended.Absent); got != c.want || err != nil {
			t.Errorf("got %s, %v; want %s", got, err, c.want)
		}
	}
	if !output.GivesAmounts() {
		t.Error("it gives no amounts")
	}
}

func TestAReadingOutsideTheSensorsRangeStopsWhatDroveItThere(t *testing.T) {
	for temp, want := range map[float64]string{120: "0 400", -80: "300 0", 22: "300 400", math.Inf(1): "300 400"} {
		output := NewActuators(heated, 0.01, nil)
		_ = output.Accept(&Answer{Reply: controller.Reply{Heat: []float64{300, 300}, Cool: []float64{0, 400}}, Blind: []bool{false, false}, Share: 1})
		held := output.Begin(&Sensed{Faulty: []bool{false, true}, Measured: []sim.Air{{Temp: 120}, {Temp: temp}}})
		if got := fmt.Sprint(held.Heat[1], held.Cool[1]); got != want || held.Heat[0] != 300 {
			t.Errorf("at %g °C: got %s, want %s", temp, got, want)
		}
	}
}

func TestANamedActuatorIsReleasedUnlessTheAnswerNamesIt(t *testing.T) {
	output, none := NewActuators(heated, 0.01, []string{"lamp", "blind"}), []bool{false, false}
	for _, c := range []struct{ name, want string }{{"lamp", "[{lamp 7} {blind NaN}]"}, {"blind", "[{lamp NaN} {blind 7}]"}} {
		err := output.Accept(&Answer{Reply: controller.Reply{Act: []sim.Named{{Name: c.name, Value: 7}}}, Blind: none, Share: 1})
		if command, _, _ := output.Finish(); fmt.Sprint(command.Act) != c.want || err != nil {
			t.Errorf("got %v, %v", command.Act, err)
		}
	}
	for want, reply := range map[string]controller.Reply{
		`did you mean "lamp"`:         {Act: []sim.Named{{Name: "lamb"}}},
		"set lamp to -Inf":            {Act: []sim.Named{{Name: "lamp", Value: math.Inf(-1)}}},
		"need controller.drives":      {CoolSetpoint: []float64{24, 24}},
		"0 flows for 2 zones":         {},
		"1 heating powers for 2":      {Heat: []float64{1}},
		"NaN as the cooling power of": {Cool: []float64{0, math.NaN()}},
	} {
		if err := output.Accept(&Answer{Reply: reply, Blind: none, Share: 1}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
