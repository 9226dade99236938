package main

import (
	"errors"
	"os/exec"
	"strconv"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

func init() { scriptCommands["eventually"] = scriptEventually }

// eventually N PROGRAM ARGS... waits for a change in the background, until the program exits with this status.
func scriptEventually(script *testscript.TestScript, _ bool, args []string) {
	for began := time.Now(); time.Since(began) < 2*time.Minute; time.Sleep(500 * time.Millisecond) {
		status := 0
		if exit, ok := errors.AsType[*exec.ExitError](script.Exec(args[1], args[2:]...)); ok {
			status = exit.ExitCode()
		}
		if strconv.Itoa(status) == args[0] {
			return
		}
	}
	script.Fatalf("the exit status never became %s", args[0])
}
