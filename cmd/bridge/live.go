package main

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/hvacbridge/hvacbridge"
	"github.com/hvacbridge/hvacbridge/bridge"
	"github.com/hvacbridge/hvacbridge/internal/assemble"
	"github.com/hvacbridge/hvacbridge/internal/output/live"
	"github.com/hvacbridge/hvacbridge/internal/output/record"
	"github.com/hvacbridge/hvacbridge/internal/output/report"
)

// liveFlag is --live.
type liveFlag struct {
	port uint16
	page *live.Page
}

func (f *liveFlag) add(command *cobra.Command) {
	command.Flags().Uint16Var(&f.port, "live", 0,
		"serve a page on this machine that follows the run; --live=`PORT` chooses its port")
	command.Flags().Lookup("live").NoOptDefVal = "0"
}

// open returns the page's observer, or nil without the flag. The caller ends it with close.
func (f *liveFlag) open(command *cobra.Command, s *hvacbridge.Scenario) (_ func(*bridge.Step) error, err error) {
	if !command.Flags().Changed("live") {
		return nil, nil
	}
	if f.page, err = live.Serve(f.port, s, assemble.Local(s)); err != nil {
		return nil, fmt.Errorf("--live: %w", err)
	}
	fmt.Fprintln(command.ErrOrStderr(), "Live page:", f.page.URL())
	return f.page.Observe, nil
}

// finish tells the page how some work has ended. result may be nil.
func (f *liveFlag) finish(done string, result *hvacbridge.Record, err error) {
	if f.page == nil {
		return
	}
	outcome := live.Outcome{Status: done}
	if err != nil {
		outcome.Status = "Stopped: " + err.Error()
	}
	if result != nil {
		outcome.Result = &report.Result{Manifest: result.Manifest, Summary: result.Summary}
	}
	if result != nil && result.Folder != "" {
		outcome.Report = filepath.Join(result.Folder, record.ReportFile)
	}
	f.page.Finish(outcome)
}

func (f *liveFlag) close() {
	if f.page != nil {
		f.page.Close()
	}
}
