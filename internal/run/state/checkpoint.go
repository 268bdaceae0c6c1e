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

// checkpointHeader carries the version of all that hub and agents store. It must
// change when that layout does. An older checkpoint is then passed over, and the run
// is replayed from the journal.
const checkpointHeader = "parley checkpoint 2\n"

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
	header := binary.LittleEndian.AppendUint32([]byte(checkpointHeader), crc32.Checksum(data, castagnoli))
	if err := f.replace(name+".checkpoint", header, data); err != nil {
		return fmt.Errorf("saving a checkpoint: %w", err)
	}
	return nil
}

// Load returns the named checkpoint, or nil if there is none.
func (f *Folder) Load(name string) ([]byte, error) {
	if f.dir == "" {
		f.mutex.Lock()
		defer f.mutex.Unlock()
		return f.memory[name], nil
	}
	data, err := os.ReadFile(filepath.Join(f.dir, name+".checkpoint"))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	data, ok := bytes.CutPrefix(data, []byte(checkpointHeader))
	if !ok || len(data) < crc32.Size || binary.LittleEndian.Uint32(data) != crc32.Checksum(data[crc32.Size:], castagnoli) {
		return nil, ErrUnusable
	}
	return data[crc32.Size:], nil
}
