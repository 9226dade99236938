package main

import (
	"encoding/json"
	"errors"
	"os/exec"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"bridge": main, "proportional": proportional})
}

// scriptCommands are the commands that scripts have beside testscript's own. Other
// test files add theirs from an init function.
var scriptCommands = map[string]func(*testscript.TestScript, bool, []string){
	"status": scriptStatus,
	"figure": scriptFigure,
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata/script", Cmds: scriptCommands, RequireExplicitExec: true})
}

// status N PROGRAM ARGS... runs a program and checks its exit status.
func scriptStatus(script *testscript.TestScript, _ bool, args []string) {
	got := 0
	err := script.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got = exit.ExitCode()
	} else {
		script.Check(err)
	}
	if strconv.Itoa(got) != args[0] {
		script.Fatalf("exit status %d, want %s", got, args[0])
	}
}

// figure FILE KEY LOW HIGH checks a number in a JSON object. FILE may be stdout.
func scriptFigure(script *testscript.TestScript, _ bool, args []string) {
	var object map[string]any
	script.Check(json.Unmarshal([]byte(script.ReadFile(args[0])), &object))
	low, lowErr := strconv.ParseFloat(args[2], 64)
	high, highErr := strconv.ParseFloat(args[3], 64)
	script.Check(errors.Join(lowErr, highErr))
	if got, ok := object[args[1]].(float64); !ok || got < low || got > high {
		script.Fatalf("%s is %v, want %g to %g", args[1], object[args[1]], low, high)
	}
}
