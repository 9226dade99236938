package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge"
	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/external"
)

// runner carries out one simulation, as [hvacbridge.Run] does.
type runner func(context.Context, *hvacbridge.Scenario, hvacbridge.RunOptions) (*hvacbridge.Record, error)

// alsoObserve adds an observer to a run.
func alsoObserve(options *hvacbridge.RunOptions, observe func(*bridge.Step) error) {
	earlier := options.Observe
	options.Observe = func(step *bridge.Step) error {
		if err := observe(step); err != nil || earlier == nil {
			return err
		}
		return earlier(step)
	}
}

// externalFlags are the flags of the commands that take an outside program as controller or trigger.
type externalFlags struct {
	url, urlFile string
	server       *external.Server
}

func (f *externalFlags) add(command *cobra.Command) {
	command.Flags().StringVar(&f.url, "external", external.DefaultURL,
		"`URL` at which to wait for an external controller or trigger; port 0 picks a free one")
	command.Flags().StringVar(&f.urlFile, "external-url-file", "",
		"write that URL, with its real port, to `FILE` once it is open")
}

// open listens if the scenario has an external part. The caller ends it with close.
func (f *externalFlags) open(command *cobra.Command, s *hvacbridge.Scenario) (err error) {
	switch {
	case assemble.AwaitsTrigger(s) && assemble.Local(s):
		return fault.Inputf("the %s controller acts at every step, and would never ask the external trigger; choose another controller.kind",
			s.Controller.Kind)
	case assemble.AwaitsController(s) || assemble.AwaitsTrigger(s):
	case command.Flags().Changed("external") || f.urlFile != "":
		return fault.Inputf("nothing in the scenario is external; add --set controller.kind=external or --set trigger.kind=external")
	default:
		return nil
	}
	if f.server, err = external.Listen(f.url, strings.TrimSpace(os.Getenv(external.TokenVariable))); err != nil {
		return err
	}
	fmt.Fprintln(command.ErrOrStderr(), "Waiting for the external program at", f.server.URL())
	return writeURL("external-url-file", f.urlFile, f.server.URL())
}

func (f *externalFlags) close() {
	if f.server != nil {
		f.server.Close()
	}
}

// around has the outside program, if there is one, play its parts in each run.
func (f *externalFlags) around(run runner) runner {
	if f.server == nil {
		return run
	}
	return func(ctx context.Context, s *hvacbridge.Scenario, options hvacbridge.RunOptions) (*hvacbridge.Record, error) {
		session := f.server.Session(ctx, assemble.ExternalRun(s, options.Plant != nil))
		if assemble.AwaitsController(s) {
			options.Controller = session
		}
		if assemble.AwaitsTrigger(s) {
			options.Trigger = session
		}
		alsoObserve(&options, session.Observe)
		result, err := run(ctx, s, options)
		var outcome external.Outcome
		if err != nil {
			outcome.Failure = err.Error()
		}
		if result != nil {
			outcome.Summary = result.Summary
			if result.Folder != "" {
				outcome.Record, _ = filepath.Abs(result.Folder) // The record was just written there.
			}
		}
		// A simulator that brings its own step starts the run again, and the program waits on.
		if result != nil || options.Plant == nil {
			session.End(outcome)
		}
		return result, err
	}
}
