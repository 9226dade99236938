//go:build linux || darwin

// Command peer times the project's circuits beside the paper's circuit on TenSEAL.
//
// Each contestant is a process with one thread of work. They take turns, so that other load
// slows them alike. A time is processor time, and covers encrypt, evaluate and decrypt, with
// serialisation. Run it by make bench-peer.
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
	"slices"
	"text/tabwriter"

	"gonum.org/v1/gonum/floats"

	"github.com/hvacbridge/hvacbridge/controller"
	"github.com/hvacbridge/hvacbridge/controller/controllertest"
	"github.com/hvacbridge/hvacbridge/crypto"
	"github.com/hvacbridge/hvacbridge/internal/learn/nn"
)

const (
	zones  = 4
	rounds = 15 // after one that warms up
)

// step is one round trip.
type step struct {
	Outputs        []float64
	Seconds        float64
	Up, Down, Keys int
	// Path names the instructions that ran it.
	Path string
}

type contestant struct {
	name    string
	network crypto.Network
	repeats int // steps in each round
	command *exec.Cmd

	requests *json.Encoder
	replies  *json.Decoder
	seconds  []float64
	worst    float64
	last     step
}

func main() {
	log.SetFlags(0)
	var err error
	switch len(os.Args) {
	case 2:
		err = serve(os.Args[1])
	case 3:
		err = compare(os.Args[1], os.Args[2])
	default:
		log.Fatal("usage: peer PYTHON on_tenseal.py")
	}
	if err != nil {
		log.Fatal(err)
	}
}

func compare(python, script string) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	own := func(circuit, path string) *exec.Cmd {
		command := exec.Command(self, circuit)
		command.Env = append(os.Environ(), "GOMAXPROCS=1", "HVACBRIDGE_ARITHMETIC="+path)
		return command
	}
	// Only a polynomial has none.
	dense, _ := controllertest.RandomWeights(controller.Dense, zones, 16, 1).Layers(zones)
	// Only a polynomial has none.
	perZone, _ := controllertest.RandomWeights(controller.PerZone, zones, 8, 1).Layers(zones)
	contestants := []*contestant{{
		name: "the paper's, on TenSEAL\tdense 8-16-4", network: dense, repeats: 1, command: exec.Command(python, script),
	}}
	fastest, _ := crypto.Arithmetic()
	paths := []string{"avx512-ifma", "avx2", "portable"}
	for _, path := range paths[slices.Index(paths, fastest):] {
		contestants = append(contestants, &contestant{
			name: "layered\tdense 8-16-4", network: dense, repeats: 20, command: own("layered", path),
		})
	}
	contestants = append(contestants, &contestant{
		name: "expanded\tper-zone 2-8-1, 4 zones", network: perZone, repeats: 1000, command: own("expanded", fastest),
	})
	for _, c := range contestants {
		stop, err := c.start()
		if err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
		defer stop()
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

// start sends the network. Then each line of inputs is answered with a [step].
func (c *contestant) start() (stop func(), err error) {
	c.command.Stderr = os.Stderr
	in, err := c.command.StdinPipe()
	if err != nil {
		return nil, err
	}
	out, err := c.command.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := c.command.Start(); err != nil {
		return nil, err
	}
	c.requests, c.replies = json.NewEncoder(in), json.NewDecoder(out)
	return func() { in.Close(); _ = c.command.Wait() }, c.requests.Encode(c.network)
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
		if err := c.requests.Encode(inputs); err != nil {
			return err
		}
		if err := c.replies.Decode(&c.last); err != nil {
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

func report(w io.Writer, contestants []*contestant) error {
	median := func(c *contestant) float64 { return slices.Sorted(slices.Values(c.seconds))[rounds/2] }
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "circuit\tactor\tarithmetic\tms a step\tspeed-up\tlargest error\tbytes up\tbytes down\tbytes of keys")
	for _, c := range contestants {
		fmt.Fprintf(table, "%s\t%s\t%.4g\t%.1f×\t%.1e\t%d\t%d\t%d\n",
			c.name, c.last.Path, 1000*median(c), median(contestants[0])/median(c), c.worst, c.last.Up, c.last.Down, c.last.Keys)
	}
	return table.Flush()
}
