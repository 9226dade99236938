package assemble

import (
	"bytes"
	"context"
	"log/slog"
	"os"
	"time"
)

// followedFile is read again whenever it changes. It is polled, which works on every
// system and through the links that container platforms swap.
type followedFile struct {
	path         string
	reload       func() error
	loaded, seen []byte
}

// newFollowedFile comes before the first load, so that no change falls between the two.
func newFollowedFile(path string, reload func() error) *followedFile {
	f := &followedFile{path: path, reload: reload}
	f.loaded = f.content()
	return f
}

// content is nil for a file that cannot be read, which reload then reports.
func (f *followedFile) content() []byte {
	if info, err := os.Stat(f.path); err != nil || !info.Mode().IsRegular() {
		return nil // Reading a pipe would take what reload needs.
	}
	content, _ := os.ReadFile(f.path)
	return content
}

func (f *followedFile) follow(ctx context.Context) {
	ticker := time.NewTicker(500 * time.Millisecond)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			f.poll()
		}
	}
}

// poll waits for the same content twice, so as not to take up a file that is half written.
func (f *followedFile) poll() {
	content, before := f.content(), f.seen
	f.seen = content
	same := func(other []byte) bool { return bytes.Equal(content, other) && (content == nil) == (other == nil) }
	if !same(before) || same(f.loaded) {
		return
	}
	f.loaded = content
	if err := f.reload(); err != nil {
		slog.Warn("the change to "+f.path+" is not taken up, and the cloud goes on as before", "cause", err)
	}
}
