package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/bridge/protocol"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/scenarios"
)

// listenFlags are the flags of the commands that wait for a simulator.
type listenFlags struct {
	url, urlFile string
	// fitStep lets the simulator choose the control step.
	fitStep bool
	failure error
}

func (f *listenFlags) add(command *cobra.Command, defaultURL string) {
	command.Flags().StringVar(&f.url, "listen", defaultURL,
		"`URL` at which to wait for the simulator: tcp://HOST:PORT or ws://HOST:PORT; port 0 picks a free one")
	command.Flags().StringVar(&f.urlFile, "url-file", "", "write the URL, with its real port, to `FILE` once it is open")
}

// open listens for the scenario's simulator. ready tells the user, and a program that
// waits for --url-file, where to connect. If it cannot, it sets failure and calls stop.
func (f *listenFlags) open(
	command *cobra.Command, scenario *scenarios.Scenario, stop func(),
) (server *protocol.Server, ready func(), err error) {
	config, err := assemble.Socket(scenario)
	config.FitStep = f.fitStep
	if err == nil {
		server, err = protocol.Listen(f.url, config)
	}
	return server, func() {
		fmt.Fprintln(command.ErrOrStderr(), "Waiting for a simulator at", server.URL())
		if err := writeURL("url-file", f.urlFile, server.URL()); err != nil {
			f.failure = err
			stop()
		}
		f.urlFile = "" // Its reader may remove it.
	}, err
}

// untilEOF returns a context that ends with the input. A parent program can thus stop
// the bridge cleanly on Windows, which has no signals, and never leaves an orphan.
func untilEOF(ctx context.Context, input io.Reader) context.Context {
	// A parent that has died reads no output, and writing some must not end us before the record is whole.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		defer cancel()
		_, _ = io.Copy(io.Discard, input) // A broken pipe is an end too.
	}()
	return ctx
}
