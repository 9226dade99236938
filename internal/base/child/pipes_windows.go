package child

import (
	"os"
	"os/exec"
	"syscall"
)

func executable() (string, error) { return os.Executable() }

func pipe() (read, write *os.File, err error) { return os.Pipe() }

// bequeath passes two files to the command, and returns their handles there.
func bequeath(command *exec.Cmd, in, out *os.File) (read, write uintptr, err error) {
	handles := []syscall.Handle{syscall.Handle(in.Fd()), syscall.Handle(out.Fd())}
	for _, handle := range handles {
		if err := syscall.SetHandleInformation(handle, syscall.HANDLE_FLAG_INHERIT, syscall.HANDLE_FLAG_INHERIT); err != nil {
			return 0, 0, err
		}
	}
	command.SysProcAttr = &syscall.SysProcAttr{AdditionalInheritedHandles: handles}
	return uintptr(handles[0]), uintptr(handles[1]), nil
}

// inherited opens such a file, and keeps it from the programs that native code starts.
func inherited(handle uintptr) *os.File {
	syscall.CloseOnExec(syscall.Handle(handle))
	return os.NewFile(handle, "parent")
}
