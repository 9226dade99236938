package atomicfile

import (
	"bytes"
	"errors"
	"os"
)

// Lines is a file that grows by whole lines.
type Lines struct {
	file *os.File
	size int64
}

// CreateLines starts a file that must not exist yet.
func CreateLines(path string) (*Lines, error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, err
	}
	return &Lines{file: file}, nil
}

// Append adds whole lines. Where the disk takes only some, the half line is cut off again,
// and nothing may be appended after that.
func (l *Lines) Append(lines []byte) error {
	if len(lines) == 0 {
		return nil
	}
	written, err := WriteTo(l.file, lines)
	l.size += int64(bytes.LastIndexByte(lines[:written], '\n') + 1)
	if err != nil {
		return errors.Join(err, l.file.Truncate(l.size))
	}
	return nil
}

// Intact reports whether the path still names this file, and nobody else has changed its length.
func (l *Lines) Intact() bool {
	own, ownErr := l.file.Stat()
	named, err := os.Stat(l.file.Name())
	return ownErr == nil && err == nil && os.SameFile(own, named) && named.Size() == l.size
}

// Close puts the lines on the disk.
func (l *Lines) Close() error { return errors.Join(sync(l.file), l.file.Close()) }
