//go:build unix && !linux

package program

import "syscall"

// dieWithParent does nothing, for want of Linux's parent-death signal.
func dieWithParent(*syscall.SysProcAttr) {}
