// Package eager reads from another process that answers within microseconds.
//
// A thread that sleeps on a pipe or a socket takes longer to wake than a small building takes
// to simulate a step. So while answers come quickly, the reader stays awake for the next. On a core that
// other work wants, staying awake costs a whole time slice, so there the reader sleeps.
package eager

import (
	"io"
	"syscall"
	"time"
)

// patience is the longest that a reader stays awake. Beyond it, waking up is a small share of the wait.
const patience = 500 * time.Microsecond

// A yield that took longer than patience has lost the core. The reader then sleeps through its waits for a
// time that doubles up to longestRest, and halves again after quickWaits waits that kept it.
const (
	shortestRest, longestRest = time.Millisecond, time.Second
	quickWaits                = 32
)

type reader struct {
	io.Reader
	raw syscall.RawConn
	// slow counts the waits in a row that were longer than patience.
	slow int
	// watch is for raw.Control, and made once.
	watch func(descriptor uintptr)
	began time.Time

	// rest is the length of the last rest, which ends at restUntil. kept counts the waits since that kept the core.
	rest      time.Duration
	restUntil time.Time
	kept      int
}

// NewReader returns source itself where that is no pipe or socket, and on systems other than Linux.
func NewReader(source io.Reader) io.Reader {
	conn, ok := source.(syscall.Conn)
	if !ok || !canWatch {
		return source
	}
	raw, err := conn.SyscallConn()
	if err != nil {
		return source
	}
	r := &reader{Reader: source, raw: raw}
	r.watch = func(descriptor uintptr) {
		r.stayAwake(func() bool { return readable(descriptor) }, yield, time.Now)
	}
	return r
}

// stayAwake yields until the answer is there, or the reader's patience ends.
func (r *reader) stayAwake(answered func() bool, yield func(), clock func() time.Time) {
	if r.began.Before(r.restUntil) {
		return
	}
	for now := r.began; !answered() && now.Sub(r.began) < patience; {
		before := now
		yield()
		if now = clock(); now.Sub(before) > patience {
			r.rest = min(max(2*r.rest, shortestRest), longestRest)
			r.restUntil, r.kept = now.Add(r.rest), 0
			return
		}
	}
	if r.kept++; r.kept == quickWaits {
		r.rest, r.kept = r.rest/2, 0
	}
}

func (r *reader) Read(buffer []byte) (int, error) {
	const tries = 3
	r.began = time.Now()
	if r.slow < tries {
		_ = r.raw.Control(r.watch) // The read reports a closed source.
	}
	count, err := r.Reader.Read(buffer)
	r.slow++
	if time.Since(r.began) < patience {
		r.slow = 0
	}
	return count, err
}
