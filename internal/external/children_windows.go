package external

import (
	"os"
	"os/exec"
	"strconv"
)

func groupChildren(*exec.Cmd) {}

// killWithChildren also ends what a batch file has started.
func killWithChildren(process *os.Process) {
	_ = exec.Command("taskkill", "/T", "/F", "/PID", strconv.Itoa(process.Pid)).Run() // It may have ended just now.
	_ = process.Kill()
}
