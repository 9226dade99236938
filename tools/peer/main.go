// Command peer times the project's circuits beside the paper's circuit on SEAL.
//
// The contestants take turns on one core, so that other load slows them alike. Each
// time covers encrypt, evaluate and decrypt, with serialisation. Run it by make bench-peer.
package main

import (
	"encoding/json"
	"fmt"
	"io"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"text/tabwriter"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/controllertest"
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
	"github.com/hvacbridge/hvacbridge/internal/part/actornet"
)

const (
	zones  = 4
	rounds = 10 // after one that warms up
)

// step is one round trip.
type step struct {
	Outputs        []float64
	Seconds        float64
	Up, Down, Keys int
}

type contestant struct {
	name    string
	network crypto.Network
	repeats int // steps in each round
	run     func(inputs []float64) (step, error)

	seconds []float64
	worst   float64
	last    step
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: peer NODE seal.js")
	}
	if err := compare(os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func compare(node, script string) error {
	runtime.GOMAXPROCS(1)
	dense := actornet.Network(controllertest.RandomWeights(controller.Dense, zones, 16, 1), zones)
	perZone := actornet.Network(controllertest.RandomWeights(controller.PerZone, zones, 8, 1), zones)
	layered, err := crypto.NewLayered(dense, crypto.Parameters{})
	if err != nil {
		return err
	}
	expanded, err := crypto.NewExpanded(perZone)
	if err != nil {
		return err
	}
	seal, stop, err := startSEAL(node, script, dense)
	if err != nil {
		return err
	}
	defer stop()
	contestants := []*contestant{
		{name: "paper's circuit, node-seal (WebAssembly)\tdense 8-16-4", network: dense, repeats: 1, run: seal},
		{name: "layered\tdense 8-16-4", network: dense, repeats: 5, run: roundTrip(layered)},
		{name: "expanded\tper-zone 2-8-1, 4 zones", network: perZone, repeats: 1000, run: roundTrip(expanded)},
	}
	random := rand.New(rand.NewPCG(1, 1))
	for round := range 1 + rounds {
		for _, c := range contestants {
			if err := c.takeTurn(random, round > 0); err != nil {
				return fmt.Errorf("%s: %w", c.name, err)
			}
		}
	}
	return report(os.Stdout, contestants)
}

// takeTurn records the mean time of its steps: a median of very short steps would
// leave out garbage collection and preemption, which a long step always pays for.
func (c *contestant) takeTurn(random *rand.Rand, counted bool) error {
	net, err := nn.FromRows(c.network.Hidden.Rows, c.network.Output.Rows, nn.PolyTanh)
	if err != nil {
		return err
	}
	inputs, total := make([]float64, controller.InputsPerZone*zones), 0.0
	for range c.repeats {
		for i := range inputs {
			inputs[i] = 2*random.Float64() - 1
		}
		if c.last, err = c.run(inputs); err != nil {
			return err
		}
		var want []float64
		for vector := range slices.Chunk(inputs, net.Inputs) {
			for _, logit := range net.Forward(net.NewPass(), vector) {
				share, _ := nn.Sigmoid(logit)
				want = append(want, share)
			}
		}
		c.worst = max(c.worst, floats.Distance(c.last.Outputs, want, math.Inf(1)))
		total += c.last.Seconds
	}
	if counted {
		c.seconds = append(c.seconds, total/float64(c.repeats))
	}
	return nil
}

func roundTrip(circuit crypto.Circuit) func([]float64) (step, error) {
	key := circuit.NewKey(crypto.Randomness{})
	evaluator, setupErr := circuit.NewEvaluator(key.Setup())
	return func(inputs []float64) (step, error) {
		if setupErr != nil {
			return step{}, setupErr
		}
		start := time.Now()
		request, err := key.Encrypt(inputs)
		if err != nil {
			return step{}, err
		}
		reply, err := evaluator.Evaluate(request)
		if err != nil {
			return step{}, err
		}
		outputs, err := key.Decrypt(reply)
		return step{outputs, time.Since(start).Seconds(), len(request), len(reply), len(key.Setup())}, err
	}
}

func startSEAL(node, script string, network crypto.Network) (run func([]float64) (step, error), stop func(), err error) {
	command := exec.Command(node, script)
	command.Stderr = os.Stderr
	in, err := command.StdinPipe()
	if err != nil {
		return nil, nil, err
	}
	out, err := command.StdoutPipe()
	if err != nil {
		return nil, nil, err
	}
	if err := command.Start(); err != nil {
		return nil, nil, err
	}
	requests, replies := json.NewEncoder(in), json.NewDecoder(out)
	run = func(inputs []float64) (result step, err error) {
		if err := requests.Encode(inputs); err != nil {
			return step{}, err
		}
		err = replies.Decode(&result)
		return result, err
	}
	return run, func() { in.Close(); _ = command.Wait() }, requests.Encode(network)
}

func report(w io.Writer, contestants []*contestant) error {
	median := func(c *contestant) float64 { return slices.Sorted(slices.Values(c.seconds))[rounds/2] }
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "circuit\tactor\tms a step\tspeed-up\tlargest error\tbytes up\tbytes down\tbytes of keys")
	for _, c := range contestants {
		fmt.Fprintf(table, "%s\t%.4g\t%.1f×\t%.1e\t%d\t%d\t%d\n",
			c.name, 1000*median(c), median(contestants[0])/median(c), c.worst, c.last.Up, c.last.Down, c.last.Keys)
	}
	return table.Flush()
}
