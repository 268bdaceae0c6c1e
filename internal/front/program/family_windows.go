package program

import (
	"os"
	"os/exec"
	"sync"
	"syscall"
	"unsafe"

	"golang.org/x/sys/windows"
)

// family is a process with its descendants: here, a job that ends when its
// handle is closed, which the system does even if this process is killed.
type family struct {
	job    windows.Handle
	closed sync.Once
}

func startFamily(cmd *exec.Cmd) (*family, error) {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return nil, err
	}
	f := &family{job: job}
	if err := f.start(cmd); err != nil {
		f.kill()
		return nil, err
	}
	return f, nil
}

func (f *family) start(cmd *exec.Cmd) error {
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	_, err := windows.SetInformationJobObject(f.job, windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)))
	if err != nil {
		return err
	}
	// A group of its own keeps the console's Ctrl-C from being taken for a crash.
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NEW_PROCESS_GROUP}
	if err := cmd.Start(); err != nil {
		return err
	}
	// Joining fails for a process that has already exited, which needs no job.
	return cmd.Process.WithHandle(func(process uintptr) {
		_ = windows.AssignProcessToJobObject(f.job, windows.Handle(process))
	})
}

// terminate kills, since Windows has no polite signal for a whole job.
func (f *family) terminate() { f.kill() }

func (f *family) kill() {
	f.closed.Do(func() { _ = windows.CloseHandle(f.job) })
}

// askedToEnd reports whether a process ended because its console or its session did.
func askedToEnd(state *os.ProcessState) bool {
	return windows.NTStatus(state.ExitCode()) == windows.STATUS_CONTROL_C_EXIT
}
