package state

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Earlier says what was in a folder when its run last took a new path.
type Earlier struct {
	// Edition is that of the earlier release which left it, or 0 if this one did.
	Edition int `json:"edition"`
	// Journal is how many bytes of the journal were written by then.
	Journal int64 `json:"journal"`
}

// keptName is where a file of an earlier edition stays for good.
func keptName(name string, edition int) string { return fmt.Sprintf("%s.v%d", name, edition) }

// LoadEarlier returns the edition of the release that used the folder before this one,
// or 0, and that release's checkpoint of the given name, or nil.
func (f *Folder) LoadEarlier(name string) (int, []byte, error) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	earlier, file := f.manifest.Earlier.Edition, name+checkpointSuffix
	if earlier == 0 {
		return 0, nil, nil
	}
	if f.manifest.Edition == edition {
		file = keptName(file, earlier)
	}
	data, err := f.readCheckpoint(file, earlier)
	return earlier, data, err
}

// upgrade makes an earlier release's folder this one's. It precedes every write, so a
// folder that is only read stays as it was. The new manifest commits it: after a crash
// before that, it is done again.
func (f *Folder) upgrade() error {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.manifest.Edition == edition {
		return nil
	}
	checkpoints, err := fs.Glob(os.DirFS(f.dir), "*"+checkpointSuffix)
	for _, name := range append(checkpoints, manifestName) {
		if err == nil {
			err = f.keep(name)
		}
	}
	upgraded := f.manifest
	upgraded.Format, upgraded.Edition = format, edition
	if err == nil {
		err = f.writeManifest(upgraded)
	}
	if err != nil {
		return fmt.Errorf("taking over an earlier release's state folder: %w", err)
	}
	for _, name := range checkpoints {
		err = errors.Join(err, os.Remove(filepath.Join(f.dir, name)))
	}
	return err
}

func (f *Folder) keep(name string) error {
	data, err := os.ReadFile(filepath.Join(f.dir, name))
	if err != nil {
		return err
	}
	return f.replace(keptName(name, f.manifest.Edition), data)
}
