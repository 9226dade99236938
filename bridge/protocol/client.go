package protocol

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"os"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge/wiring"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/base/num"
	"github.com/hvacbridge/hvacbridge/internal/base/socket"
	"github.com/hvacbridge/hvacbridge/internal/signal"
	"github.com/hvacbridge/hvacbridge/sim"
)

// replyTimeout allows for a bridge that is training between two steps.
const replyTimeout = 5 * time.Minute

// Simulate runs one simulation of plant as the simulator of the bridge at address,
// and returns the count of the plant's steps.
//
// Its clock starts one control step before the plant's, so that the plant's first
// observation is also the bridge's first. The bridge then sees exactly what it
// would see with the plant built in.
func Simulate(ctx context.Context, address string, config Config, plant sim.Plant) (steps int, err error) {
	if config, err = config.resolved(); err != nil {
		return 0, err
	}
	c := client{config: config, simulation: rand.Text()}
	if c.address, err = parseURL(address); err != nil {
		return 0, err
	}
	observation, err := plant.Reset(ctx)
	if err != nil {
		return 0, err
	}
	defer c.hangUp()
	if _, err := c.call(ctx, startRequest(config, observation)); err != nil {
		return 0, err
	}
	command := sim.Command{Flows: make([]float64, len(config.Wiring.Zones))}
	for ; ; steps++ {
		outputs, err := c.call(ctx, stepRequest(config, steps+1, observation))
		if err != nil || observation.Last {
			return steps, err
		}
		config.Wiring.Command(outputs, &command)
		if observation, err = plant.Step(ctx, command); err != nil {
			return steps, err
		}
	}
}

func startRequest(config Config, first sim.Observation) request {
	r := request{
		Call: callStartTime, Version: Version, StepS: config.Step.Seconds(),
		CalendarStart: first.Time.Add(-config.Step).Format(time.RFC3339),
		Inputs:        config.Wiring.AppendInputs(nil, first),
		InputNames:    portNames(config.Wiring.Inputs), OutputNames: portNames(config.Wiring.Outputs),
	}
	if first.StepsLeft > 0 {
		r.Steps = float64(first.StepsLeft + 1)
	}
	return r
}

func stepRequest(config Config, step int, observation sim.Observation) request {
	r := request{
		Call: callEndOfTimeStep, Step: new(float64(step)), Last: observation.Last,
		Inputs: config.Wiring.AppendInputs(nil, observation), Occupants: observation.Occupants,
	}
	if outdoors := observation.OutdoorTemp; num.Finite(outdoors) {
		r.OutdoorC = &outdoors
	}
	for _, air := range observation.Actual {
		r.ActualTempC, r.ActualCO2PPM = append(r.ActualTempC, air.Temp), append(r.ActualCO2PPM, air.CO2)
	}
	isMeter := func(port wiring.Port) bool { return signal.ID(port.Signal).Row().Role == signal.Meter }
	if !slices.ContainsFunc(config.Wiring.Inputs, isMeter) {
		meters := observation.Meters
		r.DeliveredFlowKgS, r.DeliveredHeatW, r.DeliveredCoolW = meters.Flows, meters.Heat, meters.Cool
		r.ElectricW, r.FuelW = meters.Electric, meters.Fuel
	}
	return r
}

// client sends requests, and sends them again over a new connection if one drops.
type client struct {
	config     Config
	address    *url.URL
	simulation string
	link       link
	// unwatch ends the watch that closes the link when the context is cancelled.
	unwatch func() bool
}

func (c *client) call(ctx context.Context, r request) ([]float64, error) {
	r.Token, r.Simulation = c.config.Token, c.simulation
	message, err := json.Marshal(r)
	if err != nil {
		return nil, err
	}
	text, err := c.persist(ctx, message)
	if err != nil {
		return nil, err
	}
	var response reply
	if err := json.Unmarshal(text, &response); err != nil ||
		response.Error == nil && len(response.Outputs) != len(c.config.Wiring.Outputs) {
		return nil, fmt.Errorf("%s is not a bridge's simulator socket: it answered %.80q", c.address, text)
	}
	for _, warning := range response.Warnings {
		c.config.Log.Warn(warning)
	}
	if response.Error == nil {
		return response.Outputs, nil
	}
	err = fmt.Errorf("the bridge refused %s: %w", r.Call, response.Error)
	if code := response.Error.Code; code == socket.Mismatch || code == socket.Unauthorized {
		err = fault.Input(err)
	}
	return nil, err
}

// persist returns the reply to a message, trying for as long as Reconnect allows.
func (c *client) persist(ctx context.Context, message []byte) ([]byte, error) {
	var deadline time.Time
	for {
		text, err := c.exchange(ctx, message)
		if err == nil {
			return text, nil
		}
		c.hangUp()
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case errors.Is(err, os.ErrDeadlineExceeded):
			return nil, fmt.Errorf("the bridge at %s does not answer: %w", c.address, err)
		case deadline.IsZero():
			deadline = time.Now().Add(c.config.Reconnect)
		case time.Now().After(deadline):
			return nil, fmt.Errorf("no bridge at %s for %v (start one with `bridge serve`): %w",
				c.address, c.config.Reconnect, err)
		default:
			time.Sleep(50 * time.Millisecond)
		}
	}
}

func (c *client) exchange(ctx context.Context, message []byte) ([]byte, error) {
	if c.link == nil {
		dialing, cancel := context.WithTimeout(ctx, c.config.Reconnect)
		defer cancel()
		connection, err := dial(dialing, c.address)
		if err != nil {
			return nil, err
		}
		c.link, c.unwatch = connection, context.AfterFunc(ctx, func() { connection.NetConn().Close() })
	}
	if err := c.link.Send(message); err != nil {
		return nil, err
	}
	if err := c.link.NetConn().SetReadDeadline(time.Now().Add(replyTimeout)); err != nil {
		return nil, err
	}
	return c.link.Receive()
}

func (c *client) hangUp() {
	if c.link != nil {
		c.unwatch()
		c.link.NetConn().Close()
		c.link = nil
	}
}
