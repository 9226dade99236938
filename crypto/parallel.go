package crypto

import (
	"runtime"
	"sync/atomic"
	"time"

	"github.com/tuneinsight/lattigo/v5/ring"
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
	// offered is the loop that the helper may join. A busy service has many, and they take turns.
	offered       atomic.Pointer[loop]
	helperRunning atomic.Bool
)

type loop struct {
	work          func(i int)
	count         int64
	next, pending atomic.Int64
	done          chan struct{}
}

// eachPrime calls work for every prime of r, on two cores where there are two.
func (s *scheme) eachPrime(r *ring.Ring, work func(i int, sub *ring.SubRing)) {
	s.inParallel(r.Level()+1, func(i int) { work(i, r.SubRings[i]) })
}

func (s *scheme) inParallel(count int, work func(i int)) {
	l := &loop{work: work, count: int64(count), done: make(chan struct{})}
	l.pending.Store(l.count)
	if count > 1 && s.q.Level() >= sharedLevel && runtime.GOMAXPROCS(0) > 1 {
		offered.Store(l)
		defer offered.CompareAndSwap(l, nil)
		if helperRunning.CompareAndSwap(false, true) {
			go help()
		}
	}
	l.join()
	// The helper's last turn is short, unless the system has put it aside.
	for began := time.Now(); l.pending.Load() > 0; {
		if time.Since(began) > helperPatience {
			<-l.done
		}
	}
}

func (l *loop) join() {
	for i := l.next.Add(1) - 1; i < l.count; i = l.next.Add(1) - 1 {
		if l.work(int(i)); l.pending.Add(-1) == 0 {
			close(l.done)
		}
	}
}

func help() {
	defer helperRunning.Store(false)
	for idleSince := time.Now(); time.Since(idleSince) < helperPatience; runtime.Gosched() {
		if l := offered.Swap(nil); l != nil {
			l.join()
			idleSince = time.Now()
		}
	}
}
