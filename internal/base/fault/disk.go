package fault

import (
	"errors"
	"runtime"
	"syscall"
)

// IsFullDisk reports whether an error is that. It also knows a quota and a limit on the size of files.
func IsFullDisk(err error) bool {
	const windowsHandleDiskFull, windowsDiskFull = 39, 112
	code, _ := errors.AsType[syscall.Errno](err)
	return code == syscall.ENOSPC || code == syscall.EDQUOT || code == syscall.EFBIG ||
		runtime.GOOS == "windows" && (code == windowsHandleDiskFull || code == windowsDiskFull)
}
