package child

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

const (
	folderPrefix = "hvacbridge-"
	// ConsoleFile takes all that the child prints, in its folder.
	ConsoleFile = "console.log"
	// grace is how long a child that has hung up may take to exit, and how long a
	// Ctrl-C that reached the child may take to reach the parent's context.
	grace = time.Second
)

// Process is a running child. Use and close it from one goroutine.
//
// Its methods are those of [Conn]. A context that ends during one kills the child.
type Process struct {
	// Folder is the child's working folder, which Close removes.
	Folder string

	conn    *Conn
	command *exec.Cmd
	kill    func()
	// files holds the parent's ends of the pipes.
	files  []io.Closer
	exited chan struct{}
}

// CrashError is the error of a child that ended without saying why.
type CrashError struct {
	// Status is such as "exit status 2" or "signal: killed".
	Status string
	// Console is the first line of Go's report of a crash, or else the last line printed.
	Console string
}

func (e *CrashError) Error() string {
	return strings.TrimSuffix(fmt.Sprintf("its process ended unexpectedly (%s): %s", e.Status, e.Console), ": ")
}

// Start starts the child that [Serve] gave this role, in a new folder.
func Start(role string) (_ *Process, err error) {
	program, err := executable()
	if err != nil {
		return nil, err
	}
	folder, err := os.MkdirTemp("", folderPrefix+role+"-")
	if err != nil {
		return nil, err
	}
	p := &Process{Folder: folder}
	if p.Folder, err = filepath.Abs(folder); err == nil {
		err = p.start(program, role)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("starting a process for %s: %w", role, err), p.Close())
	}
	return p, nil
}

func (p *Process) start(program, role string) error {
	console, consoleErr := os.Create(filepath.Join(p.Folder, ConsoleFile))
	childIn, out, outErr := pipe()
	in, childOut, inErr := pipe()
	defer func() { _, _, _ = console.Close(), childIn.Close(), childOut.Close() }()
	p.files = []io.Closer{in, out}
	if err := errors.Join(consoleErr, outErr, inErr); err != nil {
		return err
	}
	command := exec.Command(program)
	command.Args = []string{folderPrefix + role}
	command.Dir, command.Stdout, command.Stderr = p.Folder, console, console
	// Nothing is ever written to this pipe. It closes when this process dies.
	lifeline, err := command.StdinPipe()
	if err != nil {
		return err
	}
	p.files = append(p.files, lifeline)
	read, write, err := bequeath(command, childIn, childOut)
	if err != nil {
		return err
	}
	// Our own variables include tokens.
	command.Env = slices.DeleteFunc(command.Environ(), func(entry string) bool {
		return strings.HasPrefix(strings.ToUpper(entry), "HVACBRIDGE_")
	})
	variable := fmt.Sprint(roleVariable, "=", role, " ", read, " ", write)
	if hasMain {
		// A program may choose its main function by its name, as a test binary does.
		command.Args, variable = []string{os.Args[0], folderPrefix + role}, variable+inMainMark
	}
	command.Env = append(command.Env, variable)
	if err := command.Start(); err != nil {
		return err
	}
	p.conn, p.command, p.exited = newConn(in, out), command, make(chan struct{})
	p.kill = func() { _ = command.Process.Kill() } // It fails only for a child that has ended.
	go func() {
		_ = command.Wait() // ProcessState tells the same.
		close(p.exited)
	}()
	return nil
}

// Send is [Conn.Send].
func (p *Process) Send(ctx context.Context, value any) error {
	return p.during(ctx, func() error { return p.conn.Send(value) })
}

// Receive is [Conn.Receive].
func (p *Process) Receive(ctx context.Context, value any) error {
	return p.during(ctx, func() error { return p.conn.Receive(value) })
}

// Exchange sends the values in sent, unless there are none, and then fills received.
func (p *Process) Exchange(ctx context.Context, sent, received []float64) error {
	return p.during(ctx, func() error {
		if len(sent) > 0 {
			// A child that has stopped listening may have left an error to be read.
			_ = p.conn.SendValues(sent)
		}
		return p.conn.ReceiveValues(received)
	})
}

func (p *Process) during(ctx context.Context, talk func() error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if ctx.Done() != nil {
		defer context.AfterFunc(ctx, p.kill)()
	}
	if err := talk(); !errors.Is(err, errHungUp) {
		return err
	}
	select {
	case <-p.exited:
	case <-time.After(grace):
		p.kill()
		<-p.exited
	}
	if p.command.ProcessState.ExitCode() == exitInterrupted {
		select {
		case <-ctx.Done():
		case <-time.After(grace):
			return errors.New("interrupted")
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return &CrashError{Status: p.command.ProcessState.String(), Console: p.lastWords()}
}

func (p *Process) lastWords() (words string) {
	text, _ := os.ReadFile(filepath.Join(p.Folder, ConsoleFile)) // The status has to do without it.
	for line := range strings.Lines(string(text)) {
		line = strings.TrimSpace(line)
		if line != "" {
			words = line
		}
		for _, start := range []string{"SIG", "Exception 0x", "panic:", "fatal error:"} {
			if strings.HasPrefix(line, start) {
				return line
			}
		}
	}
	return words
}

// Close kills the child and removes its folder. It may be called again. A folder that
// stays is no reason to fail a finished run, so it only warns of one.
func (p *Process) Close() error {
	if p.command != nil {
		p.kill()
		<-p.exited
	}
	for _, file := range p.files {
		_ = file.Close() // Nothing is buffered.
	}
	if err := remove(p.Folder); err != nil {
		slog.Warn("a temporary folder is left behind", "error", err)
	}
	return nil
}
