package fault

import (
	"errors"
	"runtime"
	"syscall"
)

// isFullDisk also knows a quota and a limit on the size of files.
func isFullDisk(err error) bool {
	const windowsHandleDiskFull, windowsDiskFull = 39, 112
	code, _ := errors.AsType[syscall.Errno](err)
	return code == syscall.ENOSPC || code == syscall.EDQUOT || code == syscall.EFBIG ||
		runtime.GOOS == "windows" && (code == windowsHandleDiskFull || code == windowsDiskFull)
}
