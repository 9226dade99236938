package energyplus

import (
	"context"
	"sync"

	"github.com/hvacbridge/hvacbridge/internal/base/diskcache"
)

// memo keeps results for the life of the process, since a study asks for the same ones
// many times. It keeps no errors.
type memo[T any] struct{ entries sync.Map }

type memoEntry[T any] struct {
	// turn is held by the caller that works on the value.
	turn  chan struct{}
	done  bool
	value T
}

func (m *memo[T]) get(ctx context.Context, key string, work func() (T, error)) (value T, err error) {
	stored, _ := m.entries.LoadOrStore(key, &memoEntry[T]{turn: make(chan struct{}, 1)})
	entry := stored.(*memoEntry[T])
	select {
	case entry.turn <- struct{}{}:
		defer func() { <-entry.turn }()
	case <-ctx.Done():
		return value, ctx.Err()
	}
	if !entry.done {
		entry.value, err = work()
		entry.done = err == nil
	}
	return entry.value, err
}

// keep is get for a result that also goes to disk. Its key must hold the contents of all that it depends on.
func (m *memo[T]) keep(ctx context.Context, key string, work func() (T, error)) (T, error) {
	return m.get(ctx, key, func() (T, error) { return diskcache.Get(key, work) })
}
