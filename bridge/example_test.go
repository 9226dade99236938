package bridge_test

import (
	"context"
	"fmt"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/sim"
	"github.com/hvacbridge/hvacbridge/trigger"
)

// serverRoom is a plant of one's own: 1 MJ/K, heated by 1 kW and cooled by 13 °C air.
type serverRoom struct {
	temp float64
	step int
}

func (r *serverRoom) Reset(context.Context) (sim.Observation, error) {
	*r = serverRoom{temp: 26}
	return r.observe(), nil
}

func (r *serverRoom) Step(_ context.Context, command sim.Command) (sim.Observation, error) {
	r.temp += (1000 - command.Flows[0]*sim.AirSpecificHeat*(r.temp-13)) * 300 / 1e6
	r.step++
	return r.observe(), nil
}

func (r *serverRoom) observe() sim.Observation {
	return sim.Observation{Time: time.Unix(300*int64(r.step), 0), Measured: []sim.Air{{Temp: r.temp}}, Last: r.step == 288}
}

func ExampleLoop() {
	zones := []sim.Zone{{
		Name: "servers", MaxFlow: 0.3, NoCO2: true, Comfort: sim.Comfort{ReferenceTemp: 23.5, MinTemp: 22, MaxTemp: 25},
	}}
	loop := bridge.Loop{
		Zones:          zones,
		Controller:     controller.NewPI(controller.PIGains{Bias: 0.2, Proportional: 0.2, Integral: 0.1}, zones),
		Trigger:        trigger.Periodic{PeriodSteps: 6},
		FlowResolution: 0.0001,
	}
	var temp, flow float64
	err := loop.Run(context.Background(), &serverRoom{}, func(step *bridge.Step) error {
		temp, flow = step.Readings[0].Temp, step.Flows[0]
		return nil
	})
	fmt.Printf("%.1f °C at %.3f kg/s, error %v\n", temp, flow, err)
	// Output: 23.5 °C at 0.095 kg/s, error <nil>
}
