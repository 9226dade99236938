package fmi

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"regexp"
	"sync"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/child"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

// Setup says what a simulation reads and sets, by names that [Description.Find] knows.
type Setup struct {
	File          string
	Read, Written []string
	Settings      []Setting
}

// Setting is the value of a parameter, a start value or a constant input. It is Text for a String, and else Number.
type Setting struct {
	Name, Text string
	Number     Bits
}

// Process is one simulation of an FMU, in a process and a folder of its own.
type Process struct {
	child          *child.Process
	file           string
	request, reply []float64
	// ended is set after an error, or once the FMU has been terminated.
	ended bool
}

// Start has a new process unpack the FMU and load its code.
func Start(ctx context.Context, setup Setup) (_ *Process, err error) {
	if setup.File, err = filepath.Abs(setup.File); err != nil {
		return nil, err
	}
	p := &Process{
		file: setup.File, request: make([]float64, requestHead+len(setup.Written)),
		reply: make([]float64, replyHead+len(setup.Read)),
	}
	if p.child, err = child.Start(role); err != nil {
		return nil, err
	}
	if err = p.child.Send(ctx, setup); err == nil {
		err = p.child.Receive(ctx, new(bool))
	}
	if err != nil {
		return nil, errors.Join(explain(err), p.child.Close())
	}
	return p, nil
}

// Initialize instantiates the FMU for a period in seconds, with the first values of Written, and gives those of Read.
func (p *Process) Initialize(ctx context.Context, start, stop float64, written, read []float64) error {
	return p.exchange(ctx, orderInitialize, start, stop, written, read)
}

// Step sets Written, simulates from a time for a span, and gives Read. In the last step, the FMU may end the
// simulation itself.
func (p *Process) Step(ctx context.Context, now, span float64, last bool, written, read []float64) error {
	if last {
		return p.exchange(ctx, orderLastStep, now, span, written, read)
	}
	return p.exchange(ctx, orderStep, now, span, written, read)
}

func (p *Process) exchange(ctx context.Context, order, from, until float64, written, read []float64) error {
	p.request = append(append(p.request[:0], order, from, until), written...)
	err := p.child.Exchange(ctx, p.request, p.reply)
	if err == nil && p.reply[0] != 0 {
		var warnings []string
		err = p.child.Receive(ctx, &warnings)
		showOnce(ctx, p.file, warnings)
	}
	if err != nil {
		p.ended = true
		return explain(err)
	}
	copy(read, p.reply[replyHead:])
	return nil
}

// shown holds each file's warnings, since a training or a study repeats them in every simulation.
var shown = struct {
	sync.Mutex
	byFile map[string]warningKinds
}{byFile: map[string]warningKinds{}}

func showOnce(ctx context.Context, file string, warnings []string) {
	shown.Lock()
	defer shown.Unlock()
	kinds := shown.byFile[file]
	for _, text := range warnings {
		if fault.Note(ctx, "the FMU says: "+text); kinds.isNew(text) {
			slog.Warn("the FMU says: " + text)
		}
	}
	shown.byFile[file] = kinds
}

// missingFunction matches the last words of the loaders of Linux and macOS, which look a function up at its first call.
var missingFunction = regexp.MustCompile(`(?:undefined symbol|[Ss]ymbol not found): ([^\s,]+)`)

func explain(err error) error {
	crash, crashed := errors.AsType[*child.CrashError](err)
	if !crashed {
		return err
	}
	if match := missingFunction.FindStringSubmatch(crash.Console); match != nil {
		return fault.Inputf("the FMU calls the function %s, which neither its binary nor a library that it names has; export it with its libraries included",
			match[1])
	}
	return fmt.Errorf("the FMU has crashed: %w", err)
}

// terminateTime is how long an FMU may take to end, and write any files of its own.
const terminateTime = 10 * time.Second

// Close terminates the FMU, ends its process and removes its folder.
func (p *Process) Close() error {
	if !p.ended {
		ctx, cancel := context.WithTimeout(context.Background(), terminateTime)
		defer cancel()
		_ = p.exchange(ctx, orderEnd, 0, 0, p.request[requestHead:], nil) // The results are in already.
		p.ended = true
	}
	return p.child.Close()
}
