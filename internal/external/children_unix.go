//go:build unix

package external

import (
	"os"
	"os/exec"
	"syscall"
)

func groupChildren(process *exec.Cmd) { process.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }

// killWithChildren also ends what a wrapper script has started.
func killWithChildren(process *os.Process) {
	_ = syscall.Kill(-process.Pid, syscall.SIGKILL) // It may have ended just now.
}
