//go:build unix

package program

import (
	"os/exec"
	"sync"
	"syscall"
)

// family is a process with its descendants: here, a process group. That also
// keeps the terminal's Ctrl-C from them, so that it is not taken for a crash.
type family struct {
	mu sync.Mutex
	// group is 0 once killed, since the system may give the number to another.
	group int
}

func startFamily(cmd *exec.Cmd) (*family, error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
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
