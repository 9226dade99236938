package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/hvacbridge/hvacbridge/internal/base/atomicfile"
)

// The program under test is this binary, so the variable reaches no released one. It
// holds the first and the last write that fail.
const (
	failingWrites = "HVACBRIDGE_TEST_FAILING_WRITES"
	diskFilled    = "[the disk is full]"
)

func init() {
	var first, last int64
	if _, err := fmt.Sscan(os.Getenv(failingWrites), &first, &last); err != nil {
		return
	}
	var writes atomic.Int64
	atomicfile.WriteTo = func(file *os.File, data []byte) (int, error) {
		if count := writes.Add(1); count < first || count > last {
			return file.Write(data)
		}
		fmt.Fprintln(os.Stderr, diskFilled)
		written, _ := file.Write(data[:len(data)/2])
		return written, &fs.PathError{Op: "write", Path: file.Name(), Err: syscall.ENOSPC}
	}
}

const (
	quickScenario = "[run]\ndays = 1\n[crypto]\ncircuit = \"none\"\n" +
		"[training.actor]\ndays = 2\nupdates = 5\n[training.trigger]\ndays = 2\n"
	quickStudy = "seeds = [1]\n[set]\nrun.days = 1\ncrypto.circuit = \"none\"\nrun.warmup_days = 0\ncontroller.kind = \"mpc\"\ntrigger.kind = \"periodic\"\n" +
		"[[series]]\nname = \"learned\"\nrecord = true\ngrid.training.mpc.days = [2]\n" +
		"[[figures]]\nname = \"day\"\nkind = \"day\"\ny = \"living_co2_ppm\"\nseries = [\"learned\"]\n"
	earlierFile = "{\"an earlier file\": true}\n"
)

// workplace is a folder in which commands run.
type workplace struct {
	*testing.T
	folder string
}

func (w workplace) bridge(failing string, args ...string) (output string, status int) {
	command := exec.Command("bridge", args...)
	command.Dir, command.Env = w.folder, append(os.Environ(), failingWrites+"="+failing)
	text, err := command.CombinedOutput()
	if command.ProcessState == nil {
		w.Fatal(err)
	}
	return string(text), command.ProcessState.ExitCode()
}

func (w workplace) must(args ...string) {
	if output, status := w.bridge("", args...); status != 0 {
		w.Fatalf("bridge %v: %s", args, output)
	}
}

// files returns what the folder holds, by name.
func (w workplace) files() map[string][]byte {
	files := map[string][]byte{}
	err := fs.WalkDir(os.DirFS(w.folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[name], err = os.ReadFile(filepath.Join(w.folder, name))
		}
		return err
	})
	if err != nil {
		w.Fatal(err)
	}
	return files
}

// checkLeftovers wants every file whole, every record to verify, and no earlier file lost.
func (w workplace) checkLeftovers(earlier string, whole map[string][]byte) {
	files := w.files()
	for name, data := range files {
		switch base := filepath.Base(name); {
		case strings.HasSuffix(name, ".tmp") || len(data) == 0:
			w.Errorf("%s is left, with %d bytes", name, len(data))
		case base == "trace.csv":
			w.must("verify", filepath.Dir(name))
			if !bytes.HasPrefix(whole[name], data) || !bytes.HasSuffix(data, []byte("\n")) {
				w.Errorf("%s is not whole rows of the full trace", name)
			}
		case strings.HasSuffix(name, ".json") || strings.HasSuffix(name, ".checkpoint"):
			if !json.Valid(data) {
				w.Errorf("%s is not JSON", name)
			}
		case strings.HasSuffix(name, ".html"):
			if !bytes.Contains(data, []byte("</html>")) {
				w.Errorf("%s is cut short", name)
			}
		case base != "timings.csv" && name != earlier && !bytes.Equal(data, whole[name]):
			w.Errorf("%s is not what an unbroken command writes", name)
		}
	}
	if earlier != "" && (len(files[earlier]) == 0 ||
		string(files[earlier]) != earlierFile && string(files[earlier+".old"]) != earlierFile) {
		w.Errorf("%s is lost", earlier)
	}
}

// diskCase is a command. earlier is a file that it replaces, and result one that must come
// out the same.
type diskCase struct {
	args            []string
	earlier, result string
}

func (c diskCase) prepare(t *testing.T, folder string) workplace {
	if err := os.RemoveAll(folder); err != nil {
		t.Fatal(err)
	}
	files := map[string]string{"quick.toml": quickScenario, "study.toml": quickStudy, c.earlier: earlierFile}
	delete(files, "")
	for file, text := range files {
		if err := atomicfile.Create(filepath.Join(folder, file), []byte(text)); err != nil {
			t.Fatal(err)
		}
	}
	return workplace{t, folder}
}

// fail lets the writes from first to last fail, and reports whether there were so many.
func (c diskCase) fail(w workplace, first, last int, whole map[string][]byte) bool {
	output, status := w.bridge(fmt.Sprint(first, last), c.args...)
	if !strings.Contains(output, diskFilled) {
		if first == 1 {
			w.Fatal("nothing was written")
		}
		return false
	}
	// Only the summary that a run updates on its way may fail unnoticed.
	unnoticed := status == 0 && first == last
	if !unnoticed && (status != exitFailure || !strings.Contains(output, syscall.ENOSPC.Error())) {
		w.Fatalf("status %d: %s", status, output)
	}
	w.checkLeftovers(c.earlier, whole)
	w.repeat(c.args, c.result, whole)
	return true
}

func TestADiskThatFailsAtEachWrite(t *testing.T) {
	for name, c := range map[string]diskCase{
		"run":           {[]string{"run", "quick.toml", "--out", "record"}, "", "record/trace.csv"},
		"by set points": {[]string{"run", "quick.toml", "--set", "controller.drives=setpoints", "--out", "record"}, "", "record/trace.csv"},
		"train":         {[]string{"train", "quick.toml", "--out", "model.json"}, "model.json", ""},
		"study":         {[]string{"study", "study.toml", "--out", "results"}, "", "results/results.csv"},
		"init scenario": {[]string{"init", "scenario", "new/folder"}, "", "new/folder/scenario.toml"},
		"init trnsys":   {[]string{"init", "trnsys", ".", "--zones", "a,b"}, "hvac_bridge.py", "hvac_bridge.dck"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			// Every try has the same folder, since some files name it.
			folder := t.TempDir()
			unbroken := c.prepare(t, folder)
			unbroken.must(c.args...)
			whole := unbroken.files()
			// At each write the disk fails twice: for good, and for that write alone.
			for write, reached := 1, true; reached; write++ {
				reached = false
				for _, last := range []int{1 << 30, write} {
					t.Run(fmt.Sprint(write, " to ", last), func(t *testing.T) {
						reached = c.fail(c.prepare(t, folder), write, last, whole) || reached
					})
				}
			}
		})
	}
}

func (w workplace) repeat(args []string, result string, whole map[string][]byte) {
	if _, err := os.Stat(filepath.Join(w.folder, "record", "manifest.json")); err == nil {
		// A record is never overwritten, as after a kill.
		if err := os.Rename(filepath.Join(w.folder, "record"), filepath.Join(w.folder, "kept")); err != nil {
			w.Fatal(err)
		}
	}
	w.must(args...)
	if result == "" {
		w.must("run", "quick.toml", "--model", "model.json", "--set", "run.days=1")
	} else if len(whole[result]) == 0 || !bytes.Equal(w.files()[result], whole[result]) {
		w.Errorf("the repeated command gives another %s", result)
	}
}
