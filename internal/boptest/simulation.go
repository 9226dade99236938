package boptest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"slices"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/fmi"
)

// Substeps returns how many samples BOPTEST takes in a control step.
func Substeps(step time.Duration) int { return max(1, int(step/(30*time.Second))) }

// Period is a test that has warmed up, as an [fmi.Service]. Before its start it plays the warm-up back, whatever it is given.
type Period struct {
	test      *Test
	variables []fmi.Variable
	// reached is the time that the test is at, and step how far it advances.
	reached, step float64
	setup         fmi.Setup
	samples       Series
}

// Period takes a test that has just begun a period at start.
func (t *Test) Period(ctx context.Context, start float64, step time.Duration) (_ *Period, err error) {
	p := &Period{test: t, reached: start, step: step.Seconds()}
	if p.variables, err = t.variables(ctx); err != nil {
		return nil, err
	}
	return p, t.call(ctx, http.MethodPut, "step", map[string]float64{"step": p.step}, nil)
}

// Variables implements [fmi.Service].
func (p *Period) Variables() []fmi.Variable { return p.variables }

// Start implements [fmi.Service], once.
func (p *Period) Start(setup fmi.Setup) fmi.Simulation {
	p.setup = setup
	return p
}

// Initialize implements [fmi.Simulation].
func (p *Period) Initialize(ctx context.Context, start, _ float64, _, read []float64) error {
	if err := p.fetch(ctx, start, p.reached); err != nil {
		return err
	}
	if first := p.samples["time"][0]; first > start+sameTime {
		return fmt.Errorf("BOPTEST has its warm-up only from %.0f s, and the run starts at %.0f s; lower run.warmup_days", first, start)
	}
	p.sample(start, read)
	return nil
}

// Step implements [fmi.Simulation]. The first of a control step's substeps advances the test by all of them.
func (p *Period) Step(ctx context.Context, now, span float64, _ bool, written, read []float64) error {
	if now+span > p.reached+sameTime {
		if err := p.advance(ctx, written); err != nil {
			return err
		}
	}
	p.sample(now+span, read)
	return nil
}

// Close implements [fmi.Simulation]. The test stays, for its scores.
func (*Period) Close() error { return nil }

func (p *Period) sample(at float64, read []float64) {
	for i, name := range p.setup.Read {
		read[i] = p.samples.At(name, at)
	}
}

// fetch may be repeated, since it changes nothing.
func (p *Period) fetch(ctx context.Context, from, to float64) (err error) {
	for try := range 3 {
		p.samples, err = p.test.series(ctx, "results", p.setup.Read,
			map[string]any{"start_time": from - sameTime, "final_time": to + sameTime})
		if !mayPass(err) || ctx.Err() != nil {
			break
		}
		time.Sleep(time.Duration(try) * 200 * time.Millisecond)
	}
	return err
}

// mayPass reports whether an error may come from the way to the service, and not from the service itself.
func mayPass(err error) bool {
	refused, isRefusal := errors.AsType[*refusal](err)
	return err != nil && (!isRefusal || refused.status > http.StatusNotImplemented)
}

// advance never asks twice. Where the answer is lost, the results tell whether the step was taken.
func (p *Period) advance(ctx context.Context, written []float64) error {
	inputs := map[string]float64{}
	for _, setting := range p.setup.Settings {
		inputs[setting.Name] = math.Float64frombits(uint64(setting.Number))
	}
	for i, name := range p.setup.Written {
		inputs[name] = written[i]
	}
	from, to := p.reached, p.reached+p.step
	lost := p.test.call(ctx, http.MethodPost, "advance", inputs, nil)
	if lost != nil && (!mayPass(lost) || ctx.Err() != nil) {
		return lost
	}
	// The wider span shows a test that has gone further than we asked.
	err := p.fetch(ctx, from, to+p.step)
	if err == nil {
		p.reached = slices.Max(p.samples["time"])
	}
	switch {
	case err == nil && math.Abs(p.reached-to) < sameTime:
		p.reached = to
		return nil
	case lost != nil:
		return fmt.Errorf("%w. The step is not asked for again, since it might then be taken twice", lost)
	case err != nil:
		return err
	}
	return fmt.Errorf("BOPTEST is at %.0f s, and should be at %.0f s; its period has ended, or another program uses this test", p.reached, to)
}
