package main

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"strings"

	"github.com/hvacbridge/hvacbridge/internal/base/words"
)

// logHandler prints "warning: message (key=value)", for people and not for machines.
type logHandler struct {
	output io.Writer
	attrs  []slog.Attr
}

func newLogHandler(output io.Writer) slog.Handler { return logHandler{output: output} }

func (logHandler) Enabled(_ context.Context, level slog.Level) bool { return level >= slog.LevelInfo }

func (h logHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return logHandler{h.output, slices.Concat(h.attrs, attrs)}
}

func (h logHandler) WithGroup(string) slog.Handler { return h }

func (h logHandler) Handle(_ context.Context, entry slog.Record) error {
	line := entry.Message
	switch {
	case entry.Level >= slog.LevelError:
		line = "error: " + line
	case entry.Level >= slog.LevelWarn:
		line = "warning: " + line
	}
	var details []string
	for _, attr := range slices.AppendSeq(slices.Clone(h.attrs), entry.Attrs) {
		details = append(details, attr.String())
	}
	if len(details) > 0 {
		line += " (" + strings.Join(details, ", ") + ")"
	}
	_, err := fmt.Fprintln(h.output, words.Printable(line))
	return err
}
