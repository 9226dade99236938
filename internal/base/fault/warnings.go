package fault

import (
	"context"
	"log/slog"
	"slices"
	"sync"
)

// Warnings gathers what bears on a result, for its record. It is safe for concurrent use.
type Warnings struct {
	mutex sync.Mutex
	texts []string
}

type warningsKey struct{}

// Gather returns a context whose warnings go to the list.
func Gather(ctx context.Context) (context.Context, *Warnings) {
	warnings := &Warnings{}
	return context.WithValue(ctx, warningsKey{}, warnings), warnings
}

// All returns each warning once, in order.
func (w *Warnings) All() []string {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return slices.Clone(w.texts)
}

// shown keeps a study, which builds one building many times, from repeating itself.
var shown sync.Map

// Warn shows each text once in a process, and adds it to the context's [Warnings].
func Warn(ctx context.Context, texts ...string) {
	for _, text := range texts {
		if _, repeated := shown.LoadOrStore(text, true); !repeated {
			slog.Warn(text)
		}
	}
	Note(ctx, texts...)
}

// Note is [Warn] for what has been shown in another way.
func Note(ctx context.Context, texts ...string) {
	w, gathering := ctx.Value(warningsKey{}).(*Warnings)
	if !gathering {
		return
	}
	w.mutex.Lock()
	defer w.mutex.Unlock()
	for _, text := range texts {
		if !slices.Contains(w.texts, text) {
			w.texts = append(w.texts, text)
		}
	}
}
