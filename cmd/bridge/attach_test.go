package main

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"encoding/json"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

func init() { scriptCommands["await-url"] = scriptAwaitURL }

// await-url FILE waits for a bridge's --url-file and puts its content in $URL.
func scriptAwaitURL(script *testscript.TestScript, _ bool, args []string) {
	url, err := awaitFile(script.MkAbs(args[0]))
	script.Check(err)
	script.Setenv("URL", url)
}

func awaitFile(path string) (string, error) {
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(5 * time.Millisecond) {
		if text, err := os.ReadFile(path); err == nil || time.Now().After(deadline) {
			return strings.TrimSpace(string(text)), err
		}
	}
}

// process is a program that a test has started.
type process struct {
	*exec.Cmd
	t      testing.TB
	input  io.WriteCloser
	output *bufio.Reader
	errors bytes.Buffer
}

func startProcess(t testing.TB, folder string, env []string, name string, args ...string) *process {
	t.Helper()
	p := &process{Cmd: exec.CommandContext(t.Context(), name, args...), t: t}
	p.Dir, p.Env, p.Stderr = folder,
		slices.Concat(os.Environ(), []string{"HVACBRIDGE_URL=", "HVACBRIDGE_SIMULATOR_TOKEN="}, env), &p.errors
	input, inputErr := p.StdinPipe()
	output, outputErr := p.StdoutPipe()
	if err := p.Start(); err != nil || inputErr != nil || outputErr != nil {
		t.Fatal(err, inputErr, outputErr)
	}
	p.input, p.output = input, bufio.NewReader(output)
	t.Cleanup(func() { _ = p.Wait() }) // The test's context has killed it by now.
	return p
}

// finish waits for the program, checks its exit status and returns what it printed.
func (p *process) finish(status int) string {
	p.t.Helper()
	output, _ := io.ReadAll(p.output)
	if err := p.Wait(); p.ProcessState.ExitCode() != status {
		p.t.Fatalf("%s: %v, want status %d\n%s%s", p, err, status, output, &p.errors)
	}
	return string(output) + p.errors.String()
}

func runBridge(t testing.TB, folder string, args ...string) string {
	t.Helper()
	return startProcess(t, folder, nil, "bridge", args...).finish(0)
}

// startListening starts bridge serve or train on a free port, and returns its address.
func startListening(t testing.TB, folder string, args ...string) (*process, string) {
	t.Helper()
	urlFile := filepath.Join(t.TempDir(), "url")
	bridge := startProcess(t, folder, nil, "bridge",
		append(args, "--listen", "tcp://127.0.0.1:0", "--url-file", urlFile)...)
	url, err := awaitFile(urlFile)
	if err != nil {
		t.Fatal(err, bridge.finish(0))
	}
	return bridge, url
}

func readText(t testing.TB, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func writeText(t testing.TB, text string, path ...string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(path...), []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

func expectPhrases(t testing.TB, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q is missing from:\n%s", phrase, text)
		}
	}
}

// traceColumns returns the columns of a record's trace whose names end in a suffix.
func traceColumns(t testing.TB, folder string, suffixes ...string) (columns [][]string) {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(readText(t, folder, "trace.csv"))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for i, name := range rows[0] {
		if slices.ContainsFunc(suffixes, func(suffix string) bool {
			return strings.HasSuffix(name, suffix) && strings.Contains(name, "_delivered_") == strings.Contains(suffix, "_delivered_")
		}) {
			column := make([]string, len(rows)-1)
			for n, row := range rows[1:] {
				column[n] = row[i]
			}
			columns = append(columns, column)
		}
	}
	return columns
}

// expectSameControl checks that a record is complete and has another's sends and flows.
func expectSameControl(t testing.TB, got, want string) {
	t.Helper()
	decisions := func(folder string) [][]string {
		return traceColumns(t, folder, "sent", "_flow_kg_s", "_heat_w", "_cool_w", "_setpoint_c")
	}
	if wanted := decisions(want); len(wanted) < 2 || !slices.EqualFunc(decisions(got), wanted, slices.Equal) ||
		readSummary(t, got)["complete"] != true {
		t.Errorf("%s is incomplete, or its sends or flows differ from those of %s", got, want)
	}
}

func readSummary(t testing.TB, folder string) (summary map[string]any) {
	t.Helper()
	if err := json.Unmarshal([]byte(readText(t, folder, "summary.json")), &summary); err != nil {
		t.Fatal(err)
	}
	return summary
}

// fakeBridge serves each connection to a free port with a function of the test's.
func fakeBridge(t testing.TB, serve func(net.Conn)) (url string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go func() {
				defer conn.Close()
				serve(conn)
			}()
		}
	}()
	return "tcp://" + listener.Addr().String()
}

// unreliableLink relays to a bridge. Every so often it loses a request, half a request
// or a reply, and the connection with it.
func unreliableLink(t testing.TB, bridgeURL string) (url string) {
	var mutex sync.Mutex
	count := 0
	return fakeBridge(t, func(client net.Conn) {
		bridge, err := net.Dial("tcp", strings.TrimPrefix(bridgeURL, "tcp://"))
		if err != nil {
			return
		}
		defer bridge.Close()
		requests, replies := bufio.NewReader(client), bufio.NewReader(bridge)
		for request, err := requests.ReadBytes('\n'); err == nil; request, err = requests.ReadBytes('\n') {
			mutex.Lock()
			count++
			phase := count % 31
			mutex.Unlock()
			if phase == 10 || phase == 20 {
				_, _ = bridge.Write(request[:phase-10])
				return
			}
			_, _ = bridge.Write(request) // The read reports a failure.
			reply, err := replies.ReadBytes('\n')
			if phase == 1 || err != nil {
				return
			}
			_, _ = client.Write(reply) // As above.
		}
	})
}
