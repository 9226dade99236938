// Package child runs native code in a process and a temporary folder of its own, so
// that it can neither crash this process nor read its memory, where the secret key is.
//
// The child is this same program, started again. A package calls [Serve] from its init
// function, which takes the process over before main or any test begins. So every
// program that imports the package can [Start] that child, with no code of its own.
package child

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"time"

	"github.com/hvacbridge/hvacbridge/internal/base/fault"
)

const (
	// roleVariable tells a process that it is a child, as "ROLE READ WRITE": its role
	// and the numbers of its two pipes.
	roleVariable = "HVACBRIDGE_CHILD"
	// inMainMark ends that variable where the child is to wait for Main.
	inMainMark = " main"
	// exitInterrupted is the status of a child that was told to stop by a signal.
	exitInterrupted = 130
)

// Serve returns at once, unless this process was started for the role. It then calls
// work on the main thread, in the child's folder, and never returns. An error from work is what
// the parent receives next.
//
// Call it from an init function. Go holds back callbacks from threads that native code
// has started until every init function has returned. So work must not wait for those,
// except in a program that calls [Main].
func Serve(role string, work func(parent *Conn) error) {
	pipes, chosen := strings.CutPrefix(os.Getenv(roleVariable), role+" ")
	if !chosen {
		return
	}
	var read, write uintptr
	_, scanErr := fmt.Sscan(pipes, &read, &write)
	folder, folderErr := os.Getwd()
	if err := errors.Join(scanErr, folderErr, os.Unsetenv(roleVariable)); err != nil ||
		!strings.Contains(folder, folderPrefix+role) {
		fmt.Fprintln(os.Stderr, roleVariable, "is for hvacbridge's own use; unset it")
		os.Exit(1)
	}
	parent := newConn(inherited(read), inherited(write))
	go watch(folder)
	if !strings.HasSuffix(pipes, inMainMark) {
		run(parent, work)
	}
	runtime.LockOSThread() // From an init function, this keeps main on the main thread.
	postponed = func() { run(parent, work) }
}

var (
	// postponed is the work of a child that waits for Main.
	postponed func()
	// hasMain tells that this program calls Main, and so will its children.
	hasMain bool
)

// Main is the first call of a main function that lets children do their work there and not
// during init. Native code may then call back from any thread. In a child it never returns.
func Main() {
	hasMain = true
	if postponed != nil {
		postponed()
	}
}

func run(parent *Conn, work func(parent *Conn) error) {
	if err := work(parent); err != nil {
		kind := kindFailure
		if fault.IsInput(err) {
			kind = kindBadInput
		}
		_ = parent.write(kind, []byte(err.Error())) // It fails only if the parent has gone.
	}
	_ = parent.pipe.Close()
	// The parent removes the folder once it has read it. Should it die first, watch does.
	select {}
}

// watch ends the child on Ctrl-C, or when the parent dies and so closes its input.
func watch(folder string) {
	stop := make(chan os.Signal, 1)
	for _, name := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(name) {
			signal.Notify(stop, name)
		}
	}
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		stop <- os.Interrupt
	}()
	<-stop
	// Windows removes neither a working folder nor an open file.
	_, _, _ = os.Chdir(os.TempDir()), os.Stdout.Close(), os.Stderr.Close()
	_ = remove(folder) // There may be nobody left to tell.
	os.Exit(exitInterrupted)
}

// remove tries for a moment, since native code may still be adding files, or a virus
// scanner holding one.
func remove(folder string) (err error) {
	for wait := time.Millisecond; wait < grace; wait *= 4 {
		if err = os.RemoveAll(folder); err == nil {
			return nil
		}
		// Wine lacks the call that RemoveAll makes, and has the one of Remove.
		entries, _ := os.ReadDir(folder)
		for _, entry := range entries {
			_ = os.Remove(filepath.Join(folder, entry.Name()))
		}
		time.Sleep(wait)
	}
	return err
}
