package main

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge/bridge/protocol"
	"github.com/hvacbridge/hvacbridge/internal/atomicfile"
	"github.com/hvacbridge/hvacbridge/internal/fault"
)

// listenFlags are the flags of the commands that wait for a simulator.
type listenFlags struct {
	url, urlFile string
}

func (f *listenFlags) add(command *cobra.Command, defaultURL string) {
	command.Flags().StringVar(&f.url, "listen", defaultURL, "`URL` at which to wait for the simulator: tcp://HOST:PORT or ws://HOST:PORT; port 0 picks a free one")
	command.Flags().StringVar(&f.urlFile, "url-file", "", "write the URL, with its real port, to `FILE` once it is open")
}

// announce tells the user, and a program that waits for --url-file, where to connect.
func (f *listenFlags) announce(command *cobra.Command, server *protocol.Server) error {
	fmt.Fprintln(command.ErrOrStderr(), "Waiting for a simulator at", server.URL())
	if f.urlFile == "" {
		return nil
	}
	return fault.Input(atomicfile.Write(f.urlFile, []byte(server.URL()+"\n")))
}

// untilEOF returns a context that ends with the input. A parent program can thus stop
// the bridge cleanly on Windows, which has no signals, and never leaves an orphan.
func untilEOF(ctx context.Context, input io.Reader) context.Context {
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		defer cancel()
		_, _ = io.Copy(io.Discard, input) // A broken pipe is an end too.
	}()
	return ctx
}
