package progress

import (
	"fmt"
	"io"
	"sync"
	"time"
)

// Work that ends sooner than this needs no word.
const noticeable = 2 * time.Second

// While says what is going on during work that cannot be counted, once that takes long.
// The function that it returns ends it, and may be called again. output may be nil.
func While(output io.Writer, label string) (stop func()) {
	if output == nil {
		return func() {}
	}
	began, stopped := time.Now(), make(chan struct{})
	var speaker sync.WaitGroup
	speaker.Go(func() {
		for wait := noticeable; ; wait = lineInterval {
			select {
			case <-stopped:
				return
			case <-time.After(wait):
				fmt.Fprintf(output, "%s: %v so far\n", label, time.Since(began).Round(time.Second))
			}
		}
	})
	return sync.OnceFunc(func() { close(stopped); speaker.Wait() })
}
