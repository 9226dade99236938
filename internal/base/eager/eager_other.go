//go:build !linux

package eager

const canWatch = false

func readable(uintptr) bool { return true }

func yield() {}
