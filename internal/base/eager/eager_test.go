package eager

import (
	"errors"
	"io"
	"os"
	"strings"
	"testing"
	"time"
)

func TestReadsAllThatComesEarlyOrLateAndThenTheEnd(t *testing.T) {
	in, out, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer in.Close()
	go func() {
		defer out.Close()
		for _, letter := range "abcdefgh" {
			time.Sleep(time.Duration(letter%3) * patience)
			_, _ = out.WriteString(string(letter))
		}
	}()
	if got, err := io.ReadAll(NewReader(in)); string(got) != "abcdefgh" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	in.Close()
	if _, err := NewReader(in).Read(make([]byte, 1)); !errors.Is(err, os.ErrClosed) {
		t.Errorf("a closed source gave %v", err)
	}
}

type slowSource struct{ io.Reader }

func (s slowSource) Read(buffer []byte) (int, error) {
	time.Sleep(patience)
	return s.Reader.Read(buffer)
}

func TestStopsWatchingASlowSource(t *testing.T) {
	in, out, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer in.Close()
	defer out.Close()
	raw, err := in.SyscallConn()
	if err != nil {
		t.Fatal(err)
	}
	watched := 0
	r := &reader{Reader: slowSource{strings.NewReader("abcdefgh")}, raw: raw, watch: func(uintptr) { watched++ }}
	for range 8 {
		_, _ = r.Read(make([]byte, 1))
	}
	if watched != 3 {
		t.Errorf("it stayed awake for %d of 8 slow answers, want 3", watched)
	}
}

// The clock is made up. An answer takes 100 µs, and a yield on a shared core a time slice of 3 ms.
func TestLosesLittleOnASharedCoreAndWakesOnAFreeOne(t *testing.T) {
	r, now := &reader{}, time.Unix(0, 0)
	const waits, answerTime = 100_000, 100 * time.Microsecond
	run := func(yieldTime time.Duration) (took time.Duration, awake int) {
		start := now
		for range waits {
			r.began = now
			due, yielded := now.Add(answerTime), 0
			r.stayAwake(func() bool { return !now.Before(due) }, func() { now, yielded = now.Add(yieldTime), 1 },
				func() time.Time { return now })
			if awake += yielded; now.Before(due) {
				now = due
			}
		}
		return now.Sub(start), awake
	}
	if took, _ := run(3 * time.Millisecond); took > waits*answerTime*102/100 {
		t.Errorf("on a shared core it took %v, and sleeping takes %v", took, waits*answerTime)
	}
	if _, awake := run(10 * time.Microsecond); awake < waits*85/100 || r.rest > shortestRest {
		t.Errorf("on a free core it stayed awake for %d of %d waits, and would rest for %v", awake, waits, r.rest)
	}
}
