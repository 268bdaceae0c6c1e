package state

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
)

func checkpointHeader(edition int) []byte { return fmt.Appendf(nil, "parley checkpoint %d\n", edition) }

// ErrUnusable reports a checkpoint that is damaged, or of another version.
var ErrUnusable = errors.New("the checkpoint is damaged, or from another version of Parley")

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Save replaces the named checkpoint. It may keep data.
func (f *Folder) Save(name string, data []byte) error {
	if f.dir == "" {
		f.mutex.Lock()
		defer f.mutex.Unlock()
		f.memory[name] = data
		return nil
	}
	if err := f.upgrade(); err != nil {
		return err
	}
	header := binary.LittleEndian.AppendUint32(checkpointHeader(edition), crc32.Checksum(data, castagnoli))
	if err := f.replace(name+checkpointSuffix, header, data); err != nil {
		return fmt.Errorf("saving a checkpoint: %w", err)
	}
	return nil
}

// Load returns the named checkpoint, or nil if this edition has saved none.
func (f *Folder) Load(name string) ([]byte, error) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.dir == "" || f.manifest.Edition < edition {
		return f.memory[name], nil
	}
	return f.readCheckpoint(name+checkpointSuffix, edition)
}

func (f *Folder) readCheckpoint(file string, edition int) ([]byte, error) {
	data, err := os.ReadFile(filepath.Join(f.dir, file))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	data, ok := bytes.CutPrefix(data, checkpointHeader(edition))
	if !ok || len(data) < crc32.Size || binary.LittleEndian.Uint32(data) != crc32.Checksum(data[crc32.Size:], castagnoli) {
		return nil, ErrUnusable
	}
	return data[crc32.Size:], nil
}
