// Package state keeps what lets a run carry on after a crash: a journal of every
// evaluation, and checkpoints.
//
// The journal is what was paid for. A run is deterministic, so it can be replayed
// from the journal alone, and a checkpoint only shortens that replay. A release that takes
// another path has a new edition: it seals what is there, and carries on after it.
package state

import (
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/gofrs/flock"
	"github.com/google/uuid"
)

// ErrRefused matches the errors for a folder that must not be used. Such a folder
// is left untouched.
var ErrRefused = errors.New("cannot use the state folder")

// Folder is one process's stored state. It is safe for concurrent use.
type Folder struct {
	// dir is empty for state that is kept in memory.
	dir     string
	lock    *flock.Flock
	journal *journal
	// reused does not change once the run has begun.
	reused Reusable

	mutex    sync.Mutex
	manifest Manifest
	memory   map[string][]byte
}

// InMemory returns state that outlasts the crash of another process, or a simulated
// one, but not this process.
func InMemory() *Folder {
	return &Folder{
		manifest: Manifest{Edition: edition, Identity: uuid.NewString()},
		journal:  &journal{file: &memoryFile{}, offsets: map[string][]int64{}},
		memory:   map[string][]byte{},
	}
}

// Open locks the folder, making it if need be. One that exists must agree with want.
func Open(dir string, want Manifest, logger *slog.Logger) (*Folder, error) {
	f := &Folder{dir: dir, lock: flock.New(filepath.Join(dir, lockName))}
	// Looking before locking keeps even a lock file out of a folder that is refused.
	if _, err := f.inspect(&want); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, f.refuse(err)
	}
	if locked, err := f.lock.TryLock(); err != nil {
		return nil, f.refuse(err)
	} else if !locked {
		return nil, f.refuse(errors.New("another process is using it"))
	}
	if err := f.load(&want, logger); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

func (f *Folder) load(want *Manifest, logger *slog.Logger) error {
	found, err := f.inspect(want)
	if err != nil {
		return err
	}
	if found != nil {
		f.manifest = *found
	} else {
		made := *want
		made.Format, made.Edition, made.Identity = format, edition, uuid.NewString()
		if err := f.writeManifest(made); err != nil {
			return err
		}
	}
	sealed := f.manifest.Earlier.Journal
	if f.manifest.Edition < edition {
		f.manifest.Earlier, sealed = Earlier{Edition: f.manifest.Edition}, math.MaxInt64
	}
	if len(want.Blocks) == 0 {
		return nil
	}
	if f.journal, err = openJournal(filepath.Join(f.dir, journalName), sealed, f.manifest.Forgotten, logger); err != nil {
		return err
	}
	syncDirectory(f.dir)
	standing, _ := slices.BinarySearch(f.manifest.Forgotten, f.journal.end)
	shortened := f.journal.sealed < f.manifest.Earlier.Journal || standing < len(f.manifest.Forgotten)
	f.manifest.Forgotten = f.manifest.Forgotten[:standing]
	if f.manifest.Earlier.Journal = f.journal.sealed; shortened {
		if err := f.writeManifest(f.manifest); err != nil { // or new records would pass for earlier or forgotten ones
			return err
		}
	}
	f.reused = Reusable{}
	if err := f.reused.read(filepath.Join(f.dir, reusedName), nil); err != nil {
		return err
	}
	return f.adoptInputs(want)
}

// inspect returns the folder's manifest, or nil if the folder is new.
func (f *Folder) inspect(want *Manifest) (*Manifest, error) {
	found, err := readManifest(f.dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, f.requireEmpty()
	}
	if err == nil {
		err = found.agree(want)
	}
	if err == nil {
		err = f.checkInputs(found, want)
	}
	if err != nil {
		return nil, f.refuse(err)
	}
	return found, nil
}

func (f *Folder) requireEmpty() error {
	entries, err := os.ReadDir(f.dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return f.refuse(err)
	}
	for _, entry := range entries {
		name := entry.Name()
		if name != lockName && name != manifestName+temporarySuffix && name != "lost+found" && !strings.HasPrefix(name, ".") {
			return f.refuse(fmt.Errorf("it is not a state folder, and already holds %q", name))
		}
	}
	return nil
}

func (f *Folder) refuse(cause error) error { return fmt.Errorf("%w %s: %w", ErrRefused, f.dir, cause) }

// Identity is the same for every process that has used the folder, and for no other.
func (f *Folder) Identity() string {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	return f.manifest.Identity
}

// Bind ties a site's folder to the first run that it serves, and refuses any other.
func (f *Folder) Bind(run Run) error {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.dir == "" {
		return nil
	}
	if f.manifest.Run == (Run{}) {
		bound := f.manifest
		bound.Run = run
		return f.writeManifest(bound)
	}
	if err := f.manifest.Run.agree(run); err != nil {
		return f.refuse(err)
	}
	return nil
}

// Durable reports whether the folder is on a disk.
func (f *Folder) Durable() bool { return f.dir != "" }

// Close releases the folder. Everything is already on disk, so a fault here would
// lose nothing.
func (f *Folder) Close() {
	if f.dir == "" {
		return
	}
	if f.journal != nil {
		_ = f.journal.close()
	}
	_ = f.lock.Close()
}

// replace gives a file new contents, all at once or not at all.
func (f *Folder) replace(name string, parts ...[]byte) error {
	path := filepath.Join(f.dir, name)
	file, err := os.OpenFile(path+temporarySuffix, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	for _, part := range parts {
		if err == nil {
			_, err = file.Write(part)
		}
	}
	if err = errors.Join(err, file.Sync(), file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	syncDirectory(f.dir)
	return nil
}

// syncDirectory makes new names durable where the system can. Windows cannot.
func syncDirectory(dir string) {
	if file, err := os.Open(dir); err == nil {
		_, _ = file.Sync(), file.Close()
	}
}
