package child

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

func init() {
	Serve("test", func(parent *Conn) error {
		var order string
		if err := parent.Receive(&order); err != nil {
			return err
		}
		switch order {
		case "refuse":
			return fault.Inputf("no such room")
		case "crash":
			fmt.Println("chatter")
			panic("out of air")
		case "hang":
			time.Sleep(time.Hour)
		case "tell":
			folder, _ := os.Getwd()
			return parent.Send([]string{folder, os.Getenv("HVACBRIDGE_TOKEN")})
		}
		for values := make([]float64, 16); ; {
			if err := parent.ReceiveValues(values); err != nil {
				return err
			}
			values[0]++
			if err := parent.SendValues(values); err != nil {
				return err
			}
		}
	})
}

func start(t testing.TB, order string) *Process {
	t.Helper()
	p, err := Start("test")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = p.Close()
		if _, err := os.Stat(p.Folder); err == nil {
			t.Error("the folder is still there")
		}
	})
	if err := p.Send(t.Context(), order); err != nil {
		t.Fatal(err)
	}
	return p
}

func TestValuesCrossExactly(t *testing.T) {
	p, sent, got := start(t, "count"), make([]float64, 16), make([]float64, 16)
	sent[0], sent[1], sent[2] = 41, math.NaN(), math.Pi
	if err := p.Exchange(t.Context(), sent, got); err != nil || got[0] != 42 || !math.IsNaN(got[1]) || got[2] != math.Pi {
		t.Errorf("got %v, %v", got, err)
	}
	if err := p.Exchange(t.Context(), sent[:3], got); err == nil ||
		!strings.Contains(err.Error(), "3 values in place of 16") {
		t.Errorf("a short message gave %v", err)
	}
}

func TestChildHasItsFolderAndNoToken(t *testing.T) {
	t.Setenv("HVACBRIDGE_TOKEN", "secret")
	p := start(t, "tell")
	var told []string
	if err := p.Receive(t.Context(), &told); err != nil {
		t.Fatal(err)
	}
	theirs, _ := os.Stat(told[0])
	ours, _ := os.Stat(p.Folder)
	if !os.SameFile(theirs, ours) || told[1] != "" {
		t.Errorf("got %q, want the folder %s and no token", told, p.Folder)
	}
}

func TestErrors(t *testing.T) {
	if err := start(t, "refuse").Receive(t.Context(), new(int)); !fault.IsInput(err) || err.Error() != "no such room" {
		t.Errorf("a refusal gave %v", err)
	}
	err := start(t, "crash").Receive(t.Context(), new(int))
	if crash, ok := errors.AsType[*CrashError](err); !ok || crash.Console != "panic: out of air" {
		t.Errorf("a crash gave %v", err)
	}
	p := start(t, "hang")
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if err := p.Receive(ctx, new(int)); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("a hang gave %v", err)
	}
}

func TestOrphanClearsUp(t *testing.T) {
	p := start(t, "hang")
	// The system closes these when a parent dies.
	for _, file := range p.files {
		_ = file.Close()
	}
	<-p.exited
	if _, err := os.Stat(p.Folder); err == nil {
		t.Error("the orphan left its folder")
	}
}

func BenchmarkExchange(b *testing.B) {
	p, values := start(b, "count"), make([]float64, 16)
	for b.Loop() {
		if err := p.Exchange(b.Context(), values, values); err != nil {
			b.Fatal(err)
		}
	}
}
