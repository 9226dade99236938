package external

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

const (
	// URLVariable tells a program that the bridge has started where to connect.
	URLVariable = "HVACBRIDGE_EXTERNAL_URL"

	// startTime allows for MATLAB on a busy cluster.
	startTime = 10 * time.Minute
	// endTime lets a program save its own results. One that has failed or is interrupted gets failTime.
	endTime, failTime = 30 * time.Second, 2 * time.Second
)

// Program is one that the bridge starts for a run, on a socket of its own.
type Program struct {
	*Session
	process *exec.Cmd
	exited  chan struct{}
	errors  tail
}

// Start runs a command, and waits until it has called Start. What it prints goes to our standard error.
// The caller closes the program.
func Start(ctx context.Context, process *exec.Cmd, run Run) (*Program, error) {
	token := rand.Text()
	server, err := Listen("tcp://127.0.0.1:0", token)
	if err != nil {
		return nil, err
	}
	p := &Program{Session: server.Session(ctx, run), process: process, exited: make(chan struct{})}
	process.Env = append(process.Environ(), URLVariable+"="+server.URL(), TokenVariable+"="+token)
	process.Stdout, process.Stderr = os.Stderr, io.MultiWriter(&p.errors, os.Stderr)
	process.WaitDelay = failTime // A child of the program's may keep its output open.
	groupChildren(process)
	if err := process.Start(); err != nil {
		server.Close()
		return nil, fault.Inputf("cannot start it: %w", err)
	}
	go func() {
		_ = process.Wait() // Its state says the same.
		close(p.exited)
	}()
	select {
	case first := <-server.admitted:
		server.admitted <- first // No other can come, since the server is taken.
		return p, nil
	case <-p.exited:
		err = fault.Input(p.Explain(errors.New("it ended before it connected to " + URLVariable)))
	case <-time.After(startTime):
		err = fmt.Errorf("it has not connected to %s within %v", URLVariable, startTime)
	case <-ctx.Done():
		err = fmt.Errorf("interrupted before it connected: %w", ctx.Err())
	}
	p.Close(Outcome{Failure: err.Error()})
	return nil, err
}

// Failure returns what has gone wrong in the conversation, or nil.
func (p *Program) Failure() error { return p.failure }

// Explain adds to a failure how the program ended, if it has.
func (p *Program) Explain(failure error) error {
	select {
	case <-p.exited:
	case <-time.After(failTime):
		return failure
	}
	if last := p.errors.String(); last != "" {
		return fmt.Errorf("%w (%v). It printed last:\n%s", failure, p.process.ProcessState, last)
	}
	return fmt.Errorf("%w (%v)", failure, p.process.ProcessState)
}

// Close tells the program how the run ended, and returns once it has gone. It reports whether it went by itself, with status 0.
func (p *Program) Close(outcome Outcome) (clean bool) {
	p.End(outcome)
	p.server.Close()
	patience := endTime
	if outcome.Failure != "" {
		patience = failTime
	}
	select {
	case <-p.exited:
	case <-time.After(patience):
		killWithChildren(p.process.Process)
		<-p.exited
	}
	return p.process.ProcessState.Success()
}

// tail keeps the end of what is written to it.
type tail struct {
	mutex sync.Mutex
	kept  []byte
}

func (t *tail) Write(text []byte) (int, error) {
	const length = 2000
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.kept = append(t.kept, text...)
	t.kept = t.kept[max(0, len(t.kept)-length):]
	return len(text), nil
}

func (t *tail) String() string {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return strings.TrimSpace(strings.ToValidUTF8(string(t.kept), ""))
}
