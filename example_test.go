package hvacbridge_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/hvacbridge/hvacbridge"
	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/trigger"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// Run two days of the reference house under encryption, and open the record again.
func Example() {
	folder := must(os.MkdirTemp("", "example"))
	defer os.RemoveAll(folder)

	scenario := must(hvacbridge.Load("fresno-july", "run.days=2"))
	record := must(hvacbridge.Run(context.Background(), scenario, hvacbridge.RunOptions{Out: folder}))
	fmt.Printf("%d scored steps, %.0f %% out of band, secure: %t\n",
		record.Summary.Steps, record.Summary.TempViolationPct, record.Manifest.Secure)

	steps := 0
	err := must(hvacbridge.OpenRecord(folder)).Steps(func(*bridge.Step) error {
		steps++
		return nil
	})
	fmt.Println(steps, "steps with the warm-up, error", err)
	// Output:
	// 576 scored steps, 0 % out of band, secure: true
	// 864 steps with the warm-up, error <nil>
}

// Bring a controller and a trigger of your own.
func ExampleRun() {
	folder := must(os.MkdirTemp("", "example"))
	defer os.RemoveAll(folder)

	proportional := controller.Func(func(request controller.Request) (reply controller.Reply) {
		for _, air := range request.Air {
			reply.Flows = append(reply.Flows, 0.1+0.1*(air.Temp-23.5))
		}
		return reply
	})
	halfHourly := trigger.Func(func(state trigger.State) bool { return state.Time.Minute()%30 == 0 })

	scenario := must(hvacbridge.Load("fresno-july", "run.days=2"))
	record := must(hvacbridge.Run(context.Background(), scenario, hvacbridge.RunOptions{
		Controller: proportional, Trigger: halfHourly, Out: folder,
	}))
	fmt.Printf("%s controller, %.1f %% of steps sent\n",
		record.Scenario.Controller.Kind, record.Summary.CommunicationRatePct)
	// Output: external controller, 16.7 % of steps sent
}

// Fit the model of the MPC controller to a building.
func ExampleTrain() {
	scenario := must(hvacbridge.Load("fresno-mpc", "trigger.kind=delta"))
	trained := must(hvacbridge.Train(context.Background(), scenario, hvacbridge.TrainOptions{}))
	fmt.Println("it has a linear model:", trained.Model.MPC != nil)
	// Output: it has a linear model: true
}
