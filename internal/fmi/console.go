package fmi

import (
	"io"
	"os"
	"regexp"
	"strings"

	"github.com/ebitengine/purego"
)

// console follows the file that takes what the FMU prints. OpenModelica's FMUs print their errors, and do not log them.
type console struct {
	file *os.File
	read int64
	// flush is the C library's fflush, or 0. A Windows FMU with a library of its own is beyond its reach.
	flush uintptr
}

var (
	soundsWrong = regexp.MustCompile(`(?i)\b(errors?|assert(ion)?|division by zero|failed|fatal)\b`)
	soundsFine  = regexp.MustCompile(`(?i)\b(0|no|without) (severe )?errors?\b|\| info +\|`)
	// omColumns starts each of OpenModelica's lines, and has only bars where a message goes on.
	omColumns = regexp.MustCompile(`^(?:(\|)|[\w ]+?) +\| (?:\||\w+) +\|[| ]*`)
)

// drain hands on each message that has been printed since the last call, and whether it tells of an error.
func (c *console) drain(take func(text string, isError bool)) {
	const most = 8 << 10
	if c == nil {
		return
	}
	if c.flush != 0 {
		purego.SyscallN(c.flush, 0)
	}
	end, err := c.file.Seek(0, io.SeekEnd)
	if err != nil || end <= c.read {
		return
	}
	data := make([]byte, min(end-c.read, most))
	count, _ := c.file.ReadAt(data, end-int64(len(data))) // What could be read has to do.
	c.read = end
	var texts []string
	var wrong []bool
	for line := range strings.Lines(strings.ToValidUTF8(string(data[:count]), "?")) {
		columns := omColumns.FindStringSubmatch(line)
		text := strings.TrimSpace(omColumns.ReplaceAllString(line, ""))
		if last := len(texts) - 1; columns != nil && columns[1] != "" && last >= 0 {
			texts[last] += " " + text
		} else if text != "" {
			texts, wrong = append(texts, text), append(wrong, soundsWrong.MatchString(line) && !soundsFine.MatchString(line) ||
				strings.HasPrefix(line, "LOG_ASSERT") || strings.Contains(line, "division by zero"))
		}
	}
	for i, text := range texts {
		take(strings.ToValidUTF8(text[:min(len(text), longestMessage)], ""), wrong[i])
	}
}
