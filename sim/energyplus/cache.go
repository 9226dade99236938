package energyplus

import (
	"context"
	"fmt"
	"os"
	"sync"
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

// stamp stands for a file's contents in a key.
func stamp(path string) string {
	info, err := os.Stat(path)
	if err != nil {
		return path
	}
	return fmt.Sprintln(path, info.Size(), info.ModTime().UnixNano())
}
