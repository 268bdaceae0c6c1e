package state

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"slices"
	"sync"
)

// medium is the part of os.File that a journal uses.
type medium interface {
	io.ReaderAt
	io.WriterAt
	io.Closer
	Sync() error
	Truncate(size int64) error
}

// journal is an append-only file of records, followed by zeros.
type journal struct {
	file medium
	// The records before sealed are of earlier paths, and earlier locates each
	// block's. Neither changes once the run has begun.
	sealed  int64
	earlier map[string][]int64

	mutex sync.Mutex
	// The records stop at end, and the zeros at size.
	end, size int64
	// offsets locates each block's records by their index, with -1 for a gap. Where
	// a run took another path on being replayed, the later record stands.
	offsets map[string][]int64

	// Workers that finish together share one sync.
	syncMutex sync.Mutex
	synced    int64
}

// openJournal takes the first bytes to be sealed, or as many as there are.
func openJournal(path string, sealed int64, forgotten []int64, logger *slog.Logger) (*journal, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	j := &journal{file: file, sealed: sealed}
	size, err := file.Seek(0, io.SeekEnd)
	if err == nil {
		err = j.load(size, forgotten, logger)
	}
	if err != nil {
		return nil, fmt.Errorf("opening the journal: %w", errors.Join(err, file.Close()))
	}
	return j, nil
}

func (j *journal) load(size int64, forgotten []int64, logger *slog.Logger) error {
	end, damaged, err := j.index(size, forgotten)
	if err != nil {
		return err
	}
	if damaged > 0 {
		logger.Warn("part of the journal is damaged; a replay that needs it will evaluate again", "bytes", damaged)
	}
	// The reserve overwrites a torn last record.
	j.end, j.size, j.sealed = end, end, min(j.sealed, end)
	return j.renewReserve()
}

func (j *journal) index(size int64, forgotten []int64) (end, damaged int64, err error) {
	j.earlier, j.offsets = map[string][]int64{}, map[string][]int64{}
	return scan(j.file, size, remembered(forgotten, func(r *record, offset int64) error {
		if offset < j.sealed {
			j.earlier[r.block] = append(j.earlier[r.block], offset)
		} else if int64(r.index) <= size { // which bounds the memory that a false index can claim
			j.note(r, offset)
		}
		return nil
	}))
}

// reindex seals more of the journal. No agent may be at work.
func (j *journal) reindex(sealed int64, forgotten []int64) error {
	j.sealed = sealed
	_, _, err := j.index(j.end, forgotten)
	return err
}

// each visits the records that count. No agent may be at work.
func (j *journal) each(forgotten []int64, visit func(*record, int64)) error {
	_, _, err := scan(j.file, j.end, remembered(forgotten, func(r *record, offset int64) error {
		visit(r, offset)
		return nil
	}))
	return err
}

// since locates a block's failures from a number on.
func (j *journal) since(block string, from int) (offsets []int64) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	for _, offset := range j.offsets[block][min(from, len(j.offsets[block])):] {
		var r record
		if length, _ := r.readAt(j.file, max(offset, 0), j.end); offset >= 0 && length > 0 && r.failed() {
			offsets = append(offsets, offset)
		}
	}
	return offsets
}

// drop leaves gaps in place of the unsealed records at some offsets, which are sorted.
func (j *journal) drop(forgotten []int64) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	for _, offsets := range j.offsets {
		for k, offset := range offsets {
			if _, gone := slices.BinarySearch(forgotten, offset); gone {
				offsets[k] = -1
			}
		}
	}
}

func (j *journal) note(r *record, offset int64) {
	offsets := j.offsets[r.block]
	for len(offsets) <= r.index {
		offsets = append(offsets, -1)
	}
	offsets[r.index] = offset
	j.offsets[r.block] = offsets
}

func (j *journal) renewReserve() error {
	if j.size-j.end >= reserve/2 {
		return nil
	}
	written, err := j.file.WriteAt(make([]byte, reserve), j.size)
	j.size += int64(written)
	return err
}

func (j *journal) add(r *record) error {
	data := r.encode()
	j.mutex.Lock()
	_, err := j.file.WriteAt(data, j.end)
	if err == nil {
		j.note(r, j.end)
		j.end += int64(len(data))
		j.size = max(j.size, j.end)
		err = j.renewReserve()
	}
	end := j.end
	j.mutex.Unlock()

	if err = errors.Join(err, j.syncTo(end)); err != nil {
		return fmt.Errorf("storing an evaluation of block %q: %w", r.block, err)
	}
	return nil
}

func (j *journal) syncTo(offset int64) error {
	j.syncMutex.Lock()
	defer j.syncMutex.Unlock()
	if j.synced >= offset {
		return nil
	}
	j.mutex.Lock()
	end := j.end
	j.mutex.Unlock()
	if err := j.file.Sync(); err != nil {
		return err
	}
	j.synced = end
	return nil
}

func (j *journal) find(block string, index int) (r record, ok bool) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	offsets := j.offsets[block]
	if index >= len(offsets) || offsets[index] < 0 {
		return r, false
	}
	length, _ := r.readAt(j.file, offsets[index], j.end) // What cannot be read is evaluated again.
	return r, length > 0
}

func (j *journal) close() error { return errors.Join(j.file.Truncate(j.end), j.file.Close()) }

// memoryFile is a medium that lasts as long as the process.
type memoryFile struct{ data []byte }

func (m *memoryFile) ReadAt(p []byte, offset int64) (int, error) {
	if n := copy(p, m.data[min(offset, int64(len(m.data))):]); n < len(p) {
		return n, io.EOF
	}
	return len(p), nil
}

func (m *memoryFile) WriteAt(p []byte, offset int64) (int, error) {
	if missing := int(offset) + len(p) - len(m.data); missing > 0 {
		m.data = append(m.data, make([]byte, missing)...)
	}
	return copy(m.data[offset:], p), nil
}

func (m *memoryFile) Truncate(size int64) error {
	m.data = m.data[:size]
	return nil
}

func (*memoryFile) Sync() error  { return nil }
func (*memoryFile) Close() error { return nil }
