// Package textfile reads text files and tables as people and spreadsheets save them.
//
// [Read] takes care of encodings and line ends. [FindRows] and [FindTable] take care
// of delimiters, title rows, blank rows and the spelling of numbers, and a [Clock]
// of the spelling of dates. Where a file could mean two things they refuse it and
// name the cause. Every error names the file and line, and is marked as bad input.
package textfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

// Size limits in bytes, far above any real file.
const (
	SettingsLimit = 16 << 20
	TableLimit    = 256 << 20
)

// maxLines is five years of minutes. It bounds the memory of a file of tiny rows.
const maxLines = 3_000_000

// Read returns a file's text as [Decode] does, and logs a warning where it had to
// assume the encoding. It refuses a file of more than limit bytes, without reading it
// where its size is known.
func Read(path string, limit int64) (string, error) {
	text, assumption, err := ReadAssuming(path, limit)
	Warn(assumption)
	return text, err
}

// Warn logs a warning of [ReadAssuming], once.
func Warn(assumption string) {
	if assumption != "" {
		fault.Warn(context.Background(), assumption)
	}
}

// ReadAssuming is [Read], but returns the warning, or "".
func ReadAssuming(path string, limit int64) (text, assumption string, err error) {
	data, err := readBytes(path, limit)
	if err != nil {
		return "", "", err
	}
	text, foreignLine, err := decode(path, data)
	if err == nil && foreignLine > 0 {
		assumption = fmt.Sprintf("%s:%d: this line is not UTF-8, so Windows-1252 is assumed; if names look wrong, save the file as UTF-8",
			path, foreignLine)
	}
	return text, assumption, err
}

// Blame adds a warning of [ReadAssuming] to an error about the text, which it may explain.
func Blame(err error, assumption string) error {
	if err == nil || assumption == "" {
		return err
	}
	return fmt.Errorf("%s\n%w", assumption, err)
}

func readBytes(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fault.Inputf("%s: %w; check the path", path, fs.ErrNotExist)
	}
	if err != nil {
		return nil, fault.Input(err)
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, fault.Input(err)
	}
	if info.IsDir() {
		return nil, fault.Inputf("%s: this is a folder; name a file in it", path)
	}
	var data bytes.Buffer
	if info.Size() <= limit {
		data.Grow(int(info.Size()) + bytes.MinRead)
		if _, err := data.ReadFrom(io.LimitReader(file, limit+1)); err != nil {
			return nil, fault.Input(err)
		}
	}
	if max(info.Size(), int64(data.Len())) > limit {
		return nil, fault.Inputf("%s: the file is larger than the limit of %d MiB; is it the right one?", path, limit>>20)
	}
	return data.Bytes(), nil
}

// Decode returns data as UTF-8 with \n line ends and no byte-order mark. It reads
// UTF-8, UTF-16 and, failing those, Windows-1252. Line numbers are kept.
func Decode(name string, data []byte) (string, error) {
	text, _, err := decode(name, data)
	return text, err
}

// decode also returns the first line that it took for Windows-1252, or 0.
func decode(name string, data []byte) (text string, foreignLine int, err error) {
	if advice := notText(data); advice != "" {
		return "", 0, fault.Inputf("%s: %s", name, advice)
	}
	if wide := detectUTF16(data); wide != nil {
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return "", 0, fault.Inputf("%s: %w; save it as UTF-8", name, err)
		}
	}
	// A power cut leaves NULs at the end, and old DOS tools a Ctrl-Z.
	text = strings.TrimRight(strings.TrimPrefix(string(data), "\ufeff"), "\x00\x1a")
	if strings.Contains(text, "\x00") {
		return "", 0, fault.Inputf("%s: this is not a text file; save it as UTF-8 text", name)
	}
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	if strings.Count(text, "\n") > maxLines {
		return "", 0, fault.Inputf("%s: the file has more than the limit of %d lines; cut it to the days that you need",
			name, maxLines)
	}
	if !utf8.ValidString(text) {
		text, foreignLine = fromWindows1252(text)
	}
	return withoutFence(text), foreignLine, nil
}

// fromWindows1252 goes line by line, so that one stray byte does not garble the rest.
func fromWindows1252(text string) (decoded string, firstLine int) {
	var result strings.Builder
	number := 0
	for line := range strings.Lines(text) {
		number++
		if utf8.ValidString(line) {
			result.WriteString(line)
			continue
		}
		if firstLine == 0 {
			firstLine = number
		}
		for _, char := range []byte(line) {
			result.WriteRune(charmap.Windows1252.DecodeByte(char))
		}
	}
	return result.String(), firstLine
}

func notText(data []byte) string {
	for signature, advice := range map[string]string{
		"PK\x03\x04":       "this is a zip archive or a workbook; unpack it, or save the sheet as CSV",
		"\xd0\xcf\x11\xe0": "this is an Excel workbook; save the sheet as CSV",
		"\x1f\x8b":         "this is a gzip archive; unpack it",
	} {
		if bytes.HasPrefix(data, []byte(signature)) {
			return advice
		}
	}
	return ""
}

// detectUTF16 returns nil for any other encoding.
func detectUTF16(data []byte) encoding.Encoding {
	starts := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	// Without a mark, UTF-16 shows in the zero bytes of its first two letters.
	zeros := func(at int) bool { return len(data) >= 4 && data[at] == 0 && data[at+2] == 0 && data[1-at] != 0 }
	switch {
	case starts("\xff\xfe") || zeros(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case starts("\xfe\xff") || zeros(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	default:
		return nil
	}
}

// withoutFence blanks the Markdown code fence of text pasted from a page.
func withoutFence(text string) string {
	const fence = "```"
	body, closed := strings.CutSuffix(strings.TrimRight(text, " \n"), "\n"+fence)
	if first := strings.IndexByte(body, '\n'); closed && first >= 0 && strings.HasPrefix(body, fence) {
		return body[first:] + "\n"
	}
	return text
}
