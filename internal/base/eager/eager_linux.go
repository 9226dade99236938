package eager

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

const canWatch = true

// readable is also true at the end of the input, and after a fault. It never blocks, so Go's scheduler need not know of the call.
func readable(descriptor uintptr) bool {
	wanted, noWait := unix.PollFd{Fd: int32(descriptor), Events: unix.POLLIN}, unix.Timespec{}
	ready, _, _ := unix.RawSyscall6(unix.SYS_PPOLL, uintptr(unsafe.Pointer(&wanted)), 1, uintptr(unsafe.Pointer(&noWait)), 0, 0, 0)
	return ready != 0
}

// yield lets any other thread have this core, so that parallel runs lose nothing.
func yield() { unix.RawSyscallNoError(unix.SYS_SCHED_YIELD, 0, 0, 0) }
