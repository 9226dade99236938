package main

import (
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strconv"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"
)

func init() { scriptCommands["rebuild"], scriptCommands["edit"] = scriptRebuild, scriptEdit }

// rebuild FILE writes a program that works as the bridge does, and has other bytes.
func scriptRebuild(script *testscript.TestScript, _ bool, args []string) {
	path, err := exec.LookPath("bridge")
	script.Check(err)
	program, err := os.ReadFile(path)
	script.Check(err)
	script.Check(os.WriteFile(script.MkAbs(args[0]), append(program, 0), 0o777))
}

// proportional FILE is a user's controller in another language. It knows only docs/own-method.md, takes its
// reference from the file, and fails at a gain below 0.
func proportional() {
	var parameters struct{ Gain float64 }
	text, _ := os.ReadFile(os.Args[1])
	reference, _ := strconv.ParseFloat(strings.TrimSpace(string(text)), 64)
	_ = json.Unmarshal([]byte(os.Getenv("HVACBRIDGE_PARAMETERS")), &parameters)
	connection, err := net.Dial("tcp", strings.TrimPrefix(os.Getenv("HVACBRIDGE_EXTERNAL_URL"), "tcp://"))
	if err != nil {
		panic(err)
	}
	fmt.Println("my seed is", os.Getenv("HVACBRIDGE_SEED"))
	in, out := json.NewDecoder(connection), json.NewEncoder(connection)
	for call := map[string]any{"call": "Start", "version": 1, "token": os.Getenv("HVACBRIDGE_EXTERNAL_TOKEN")}; ; {
		var question struct {
			Ask   string
			Step  int
			Temps []float64 `json:"temp_c"`
		}
		if out.Encode(call) != nil || in.Decode(&question) != nil || question.Ask == "" {
			return
		}
		if parameters.Gain < 0 && question.Step > 5 {
			fmt.Fprintln(os.Stderr, "the gain is negative")
			os.Exit(3)
		}
		for i, temp := range question.Temps {
			question.Temps[i] = parameters.Gain * (temp - reference)
		}
		call = map[string]any{"call": "Answer", "flow_kg_s": question.Temps, "send": question.Step%4 == 0}
	}
}

// edit FILE OLD NEW replaces a text that the file must hold.
func scriptEdit(script *testscript.TestScript, _ bool, args []string) {
	text := script.ReadFile(args[0])
	if !strings.Contains(text, args[1]) {
		script.Fatalf("%s lacks %q", args[0], args[1])
	}
	script.Check(os.WriteFile(script.MkAbs(args[0]), []byte(strings.ReplaceAll(text, args[1], args[2])), 0o666))
}
