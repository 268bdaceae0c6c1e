//go:build unix

package program

import (
	"os"
	"os/exec"
	"slices"
	"sync"
	"syscall"
)

// family is a process with its descendants: here, a process group in a session of its
// own. With no terminal, Ctrl-C cannot pass for a crash, and a read of /dev/tty fails at
// once where it would stop the group for ever.
type family struct {
	mu sync.Mutex
	// group is 0 once killed, since the system may give the number to another.
	group int
}

func startFamily(cmd *exec.Cmd) (*family, error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	dieWithParent(cmd.SysProcAttr)
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	return &family{group: cmd.Process.Pid}, nil
}

func (f *family) terminate() { f.signal(syscall.SIGTERM) }

func (f *family) kill() { f.signal(syscall.SIGKILL) }

func (f *family) signal(s syscall.Signal) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.group != 0 {
		_ = syscall.Kill(-f.group, s) // It fails if the group is already gone.
	}
	if s == syscall.SIGKILL {
		f.group = 0
	}
}

// askedToEnd reports whether a process ended by a signal that only others send.
func askedToEnd(state *os.ProcessState) bool {
	const shellsOffset = 128 // A shell's exit code is this, plus the signal that ended its child.
	signal := syscall.Signal(state.ExitCode() - shellsOffset)
	if wait, ok := state.Sys().(syscall.WaitStatus); ok && wait.Signaled() {
		signal = wait.Signal()
	}
	return slices.Contains([]syscall.Signal{syscall.SIGTERM, syscall.SIGINT, syscall.SIGHUP}, signal)
}
