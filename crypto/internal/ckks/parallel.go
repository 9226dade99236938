package ckks

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// An evaluation is dozens of short loops over primes. Starting a goroutine for each
// gains nothing, so one helper stays awake between them.

const (
	// helperPatience is how long the helper waits for another loop before it ends.
	helperPatience = 500 * time.Microsecond
	// A scheme with fewer levels, such as training's, gains too little to be worth a second core.
	sharedLevel = 4
)

var (
	// offered is the machine whose loop the helper may join. A busy service has many, and they take turns.
	offered       atomic.Pointer[Machine]
	helperRunning atomic.Bool
)

// task is one turn of a loop. Its arguments are in the machine, since a closure would be allocated.
type task func(m *Machine, w *workspace, i int)

// workspace belongs to one goroutine. It has two rows for any use, then one for each digit.
type workspace struct {
	rows    Poly
	factors [2][][]uint64
}

type loop struct {
	work         task
	own, helpers workspace
	// A turn is claimed by counting unclaimed down, which is safe even for a helper that comes late.
	unclaimed, pending atomic.Int64
	done               sync.WaitGroup
}

func (m *Machine) prepareLoop() {
	digits := len(m.digits[m.top()])
	for _, w := range []*workspace{&m.loop.own, &m.loop.helpers} {
		*w = workspace{m.NewPoly(1 + digits), [2][][]uint64{make([][]uint64, 2*digits+2), make([][]uint64, 2*digits+4)}}
		if !m.shares() {
			break
		}
	}
}

// shares reports whether a second core is worth waking. On a vector path a turn is so short
// that moving its rows between the cores' caches takes most of what it saves.
func (m *Machine) shares() bool { return m.top() >= sharedLevel && !m.pq[0].Vectorised() }

// each runs count turns, on two cores where that pays.
func (m *Machine) each(count int, work task) {
	l := &m.loop
	if count == 1 || !m.shares() || runtime.GOMAXPROCS(0) == 1 {
		for i := range count {
			work(m, &l.own, i)
		}
		return
	}
	l.work = work
	l.done.Add(count)
	l.pending.Store(int64(count))
	l.unclaimed.Store(int64(count))
	offered.Store(m)
	defer offered.CompareAndSwap(m, nil)
	if helperRunning.CompareAndSwap(false, true) {
		go help()
	}
	m.join(&l.own)
	// The helper's last turn is short, unless the system has put it aside.
	for began := time.Now(); l.pending.Load() > 0; {
		if time.Since(began) > helperPatience {
			break
		}
	}
	l.done.Wait()
}

func (m *Machine) join(w *workspace) {
	l := &m.loop
	for i := l.unclaimed.Add(-1); i >= 0; i = l.unclaimed.Add(-1) {
		l.work(m, w, int(i))
		l.pending.Add(-1)
		l.done.Done()
	}
}

func help() {
	defer helperRunning.Store(false)
	for idleSince := time.Now(); time.Since(idleSince) < helperPatience; runtime.Gosched() {
		if m := offered.Swap(nil); m != nil {
			m.join(&m.loop.helpers)
			idleSince = time.Now()
		}
	}
}
