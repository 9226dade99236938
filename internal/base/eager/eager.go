// Package eager reads from another process that answers within microseconds.
//
// A thread that sleeps on a pipe or a socket takes longer to wake than a small building takes
// to simulate a step. So while answers come quickly, the reader stays awake for the next.
package eager

import (
	"io"
	"syscall"
	"time"
)

// patience is the longest that a reader stays awake. Beyond it, waking up is a small share of the wait.
const patience = 500 * time.Microsecond

type reader struct {
	io.Reader
	raw syscall.RawConn
	// slow counts the waits in a row that were longer than patience.
	slow int
	// watch is for raw.Control, and made once.
	watch func(descriptor uintptr)
	began time.Time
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
		for !readable(descriptor) && time.Since(r.began) < patience {
			yield()
		}
	}
	return r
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
