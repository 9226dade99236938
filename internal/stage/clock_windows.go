package stage

import (
	"syscall"
	"time"
	"unsafe"
)

var (
	kernel         = syscall.NewLazyDLL("kernel32.dll")
	counter        = kernel.NewProc("QueryPerformanceCounter")
	ticksPerSecond = query(kernel.NewProc("QueryPerformanceFrequency"))
)

// query calls one of the two functions, which cannot fail since Windows XP.
func query(function *syscall.LazyProc) (ticks int64) {
	_, _, _ = function.Call(uintptr(unsafe.Pointer(&ticks)))
	return ticks
}

// preciseClock times work of under a millisecond, which the time package cannot do on Windows.
func preciseClock() time.Duration {
	ticks := query(counter)
	return time.Duration(ticks/ticksPerSecond)*time.Second +
		time.Duration(ticks%ticksPerSecond*int64(time.Second)/ticksPerSecond)
}
