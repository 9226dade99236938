//go:build !windows

package child

import (
	"os"
	"os/exec"
	"runtime"
	"syscall"
)

// executable names this program. On Linux the name holds even after its file is replaced.
func executable() (string, error) {
	const self = "/proc/self/exe"
	if _, err := os.Stat(self); err == nil && runtime.GOOS == "linux" {
		return self, nil
	}
	return os.Executable()
}

// pipe is os.Pipe without Go's poller, whose thread would wake for every message and so
// treble the time of an exchange.
func pipe() (read, write *os.File, err error) {
	var ends [2]int
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	if err := syscall.Pipe(ends[:]); err != nil {
		return nil, nil, err
	}
	syscall.CloseOnExec(ends[0])
	syscall.CloseOnExec(ends[1])
	return os.NewFile(uintptr(ends[0]), "child"), os.NewFile(uintptr(ends[1]), "child"), nil
}

// bequeath passes two files to the command, and returns their numbers there.
func bequeath(command *exec.Cmd, in, out *os.File) (read, write uintptr, err error) {
	command.ExtraFiles = []*os.File{in, out}
	return 3, 4, nil
}

// inherited opens such a file, and keeps it from the programs that native code starts.
func inherited(number uintptr) *os.File {
	syscall.CloseOnExec(int(number))
	return os.NewFile(number, "parent")
}
