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
