// Command own-controller runs a proportional controller on the scenario that it is given.
package main

import (
	"context"
	"log"
	"os"

	"github.com/hvacbridge/hvacbridge"
	"github.com/hvacbridge/hvacbridge/controller"
)

func main() {
	scenario, err := hvacbridge.Load(os.Args[len(os.Args)-1], "trigger.kind=periodic")
	if err != nil {
		log.Fatal(err)
	}
	mine := controller.Func(func(request controller.Request) (reply controller.Reply) {
		for _, air := range request.Air {
			reply.Flows = append(reply.Flows, 0.1+0.1*(air.Temp-23.5)) // kg/s
		}
		return reply
	})
	record, err := hvacbridge.Run(context.Background(), scenario, hvacbridge.RunOptions{Controller: mine})
	if err != nil {
		log.Fatal(err)
	}
	log.Printf("%.2f %% out of band; see %s", record.Summary.TempViolationPct, record.ReportFile())
}
