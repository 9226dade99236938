//go:build linux || darwin

package main

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"time"

	"golang.org/x/sys/unix"

	"github.com/hvacbridge/hvacbridge/crypto"
)

// serve runs one of the project's circuits as on_tenseal.py runs the paper's.
func serve(name string) error {
	requests, replies := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	var network crypto.Network
	if err := requests.Decode(&network); err != nil {
		return err
	}
	build := crypto.NewExpanded
	if name == "layered" {
		build = func(n crypto.Network) (crypto.Circuit, error) { return crypto.NewLayered(n, crypto.Parameters{}) }
	}
	circuit, err := build(network)
	if err != nil {
		return err
	}
	key := circuit.NewKey(crypto.Randomness{})
	evaluator, err := circuit.NewEvaluator(key.Setup())
	for err == nil {
		var inputs []float64
		var result step
		err = requests.Decode(&inputs)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if result, err = roundTrip(key, evaluator, inputs); err == nil {
			err = replies.Encode(result)
		}
	}
	return err
}

func roundTrip(key crypto.Key, evaluator crypto.Evaluator, inputs []float64) (step, error) {
	start := processorTime()
	request, err := key.Encrypt(inputs)
	if err != nil {
		return step{}, err
	}
	reply, err := evaluator.Evaluate(request)
	if err != nil {
		return step{}, err
	}
	outputs, err := key.Decrypt(reply)
	seconds := (processorTime() - start).Seconds()
	path, _ := crypto.Arithmetic()
	return step{outputs, seconds, len(request), len(reply), len(key.Setup()), path}, err
}

// processorTime reads the clock that Python's time.process_time does.
func processorTime() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &now) // fails only for an unknown clock
	return time.Duration(now.Nano())
}
