// Package progress shows how far long work has come: as a bar on a terminal, and
// as an occasional line elsewhere, so that log files stay readable.
package progress

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

const lineInterval = 10 * time.Second

// Meter counts finished work. It is safe for concurrent use, and a nil Meter shows nothing.
type Meter struct {
	mutex              sync.Mutex
	output             io.Writer
	bar                *progressbar.ProgressBar
	label, unit        string
	first, done, total int
	began, lastLine    time.Time
	stopped            bool
}

// Start begins to count from done up to total units, where 0 is an unknown total.
// It returns nil when output is nil.
func Start(output io.Writer, label, unit string, done, total int) *Meter {
	if output == nil {
		return nil
	}
	meter := &Meter{
		output: output, label: label, unit: unit, first: done, total: total, began: time.Now(), lastLine: time.Now(),
	}
	if file, ok := output.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		limit := total
		if total == 0 {
			limit = -1
		}
		meter.bar = progressbar.NewOptions(limit, progressbar.OptionSetWriter(output),
			progressbar.OptionSetDescription(label+" ("+unit+")"), progressbar.OptionShowCount(), progressbar.OptionSetWidth(24),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	}
	meter.show(done, true)
	return meter
}

// Set reports that done units are finished.
func (m *Meter) Set(done int) {
	if m != nil {
		m.show(done, false)
	}
}

func (m *Meter) show(done int, force bool) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.done = done
	if m.bar != nil {
		_ = m.bar.Set(done) // A terminal that fails must not stop the work.
		return
	}
	if !force && time.Since(m.lastLine) < lineInterval {
		return
	}
	m.lastLine = time.Now()
	switch {
	case m.total == 0:
		fmt.Fprintf(m.output, "%s: %d %s\n", m.label, done, m.unit)
	case done <= m.first || done >= m.total || m.stopped:
		fmt.Fprintf(m.output, "%s: %d of %d %s\n", m.label, done, m.total, m.unit)
	default:
		left := time.Duration(float64(time.Since(m.began)) * float64(m.total-done) / float64(done-m.first))
		fmt.Fprintf(m.output, "%s: %d of %d %s, about %v left\n", m.label, done, m.total, m.unit, left.Round(time.Second))
	}
}

// Stop clears the bar, or prints the last line. Further calls do nothing.
func (m *Meter) Stop() {
	if m == nil || m.stopped {
		return
	}
	m.stopped = true
	if m.bar != nil {
		_ = m.bar.Finish() // As in show.
	} else if m.done > m.first {
		m.show(m.done, true)
	}
}
