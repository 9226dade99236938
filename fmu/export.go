package fmu

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"embed"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"text/template"
	"time"

	"github.com/hvacbridge/hvacbridge/bridge/protocol"
	"github.com/hvacbridge/hvacbridge/internal/base/fault"
	"github.com/hvacbridge/hvacbridge/internal/fmi"
)

//go:embed client
var clientFiles embed.FS

const exportIdentifier = "hvacbridge"

// exportLayout gives the place in the FMU of each file under client/.
var exportLayout = map[string]string{
	"modelDescription.xml.tmpl": "modelDescription.xml",
	"scenario.h.tmpl":           "sources/scenario.h",
	"fmu.c":                     "sources/fmu.c",
	"socket.h":                  "sources/socket.h",
	"variables.h":               "sources/variables.h",
	"externalDependencies.txt":  "documentation/externalDependencies.txt",
}

var tcpURL = regexp.MustCompile(`^(tcp://)?[^/\s]{1,255}:[0-9]{1,5}/?$`)

// Export writes an FMI 2.0 co-simulation FMU that is a client of the bridge at url,
// which must serve the same wiring and control step. The FMU holds its C sources, and
// a binary for each platform whose compiler is on PATH. Export returns those platforms.
func Export(ctx context.Context, output io.Writer, socket protocol.Config, url string) (platforms []string, err error) {
	if !tcpURL.MatchString(url) {
		return nil, fault.Inputf("the FMU needs an address such as %s, not %q", protocol.DefaultURL, url)
	}
	folder, err := os.MkdirTemp("", "hvacbridge-export-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	model := newExportModel(socket, url)
	for name, place := range exportLayout {
		if err := writeClientFile(name, filepath.Join(folder, place), model); err != nil {
			return nil, err
		}
	}
	for _, c := range findCompilers() {
		if err := c.compile(ctx, folder); err != nil {
			return nil, err
		}
		platforms = append(platforms, c.platform)
	}
	return platforms, pack(output, folder)
}

func writeClientFile(name, file string, model *exportModel) error {
	text, err := clientFiles.ReadFile("client/" + name)
	if err == nil && path.Ext(name) == ".tmpl" {
		var filled bytes.Buffer
		err = template.Must(template.New(name).Funcs(template.FuncMap{"c": cLiteral,
			"xml": xmlText}).Parse(string(text))).Execute(&filled, model)
		text = filled.Bytes()
	}
	return errors.Join(err, os.MkdirAll(filepath.Dir(file), 0o777), os.WriteFile(file, text, 0o666))
}

// cLiteral quotes text for C in plain ASCII, which every compiler reads alike.
func cLiteral(text string) string {
	var quoted strings.Builder
	for _, char := range []byte(text) {
		switch {
		case char == '"' || char == '\\' || char == '?':
			quoted.Write([]byte{'\\', char})
		case char < ' ' || char > '~':
			fmt.Fprintf(&quoted, `\%03o`, char)
		default:
			quoted.WriteByte(char)
		}
	}
	return `"` + quoted.String() + `"`
}

func xmlText(text string) (string, error) {
	var escaped strings.Builder
	err := xml.EscapeText(&escaped, []byte(text))
	return escaped.String(), err
}

type compiler struct {
	program, goos, platform string
}

// findCompilers returns one compiler for each platform that has one.
func findCompilers() (found []compiler) {
	for _, candidate := range []struct{ program, goos, goarch string }{
		{"cc", runtime.GOOS, runtime.GOARCH}, {"gcc", runtime.GOOS, runtime.GOARCH}, {"clang", runtime.GOOS, runtime.GOARCH},
		{"x86_64-w64-mingw32-gcc", "windows", "amd64"}, {"i686-w64-mingw32-gcc", "windows", "386"},
	} {
		program, err := exec.LookPath(candidate.program)
		platform := fmi.PlatformFolders(candidate.goos, candidate.goarch)[0]
		if err == nil && !slices.ContainsFunc(found, func(c compiler) bool { return c.platform == platform }) {
			found = append(found, compiler{program, candidate.goos, platform})
		}
	}
	return found
}

func (c compiler) compile(ctx context.Context, folder string) error {
	library := filepath.Join("binaries", c.platform, exportIdentifier+fmi.LibraryExtension(c.goos))
	if err := os.MkdirAll(filepath.Join(folder, filepath.Dir(library)), 0o777); err != nil {
		return err
	}
	args := []string{"-std=c99", "-O2", "-shared", "-o", library, filepath.Join("sources", "fmu.c")}
	if c.goos == "windows" {
		args = append(args, "-s", "-static-libgcc", "-Wl,--no-insert-timestamp", "-lws2_32")
	} else {
		args = append(args, "-fPIC", "-fvisibility=hidden")
	}
	command := exec.CommandContext(ctx, c.program, args...)
	command.Dir = folder
	if output, err := command.CombinedOutput(); err != nil {
		return cmp.Or(ctx.Err(), fmt.Errorf("%s failed for %s; repair it, or take it off PATH: %w\n%s",
			c.program, c.platform, err, output))
	}
	return nil
}

// pack gives every entry one date, so that the same scenario gives the same file.
func pack(output io.Writer, folder string) error {
	archive, files := zip.NewWriter(output), os.DirFS(folder)
	err := fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := fs.ReadFile(files, name)
		if err != nil {
			return err
		}
		writer, err := archive.CreateHeader(&zip.FileHeader{
			Name: name, Method: zip.Deflate, Modified: time.Date(2001, 1, 1, 0, 0, 0, 0, time.UTC),
		})
		if err == nil {
			_, err = writer.Write(data)
		}
		return err
	})
	return errors.Join(err, archive.Close())
}
