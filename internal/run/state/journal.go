package state

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math"
	"os"
	"slices"
	"sync"

	"github.com/parley-opt/parley/agent"
)

// reserve is the room that the journal claims ahead of its records. The disk is
// found full when the reserve cannot be renewed, while there is still room for the
// evaluations under way.
const reserve = 256 << 10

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

func openJournal(path string, logger *slog.Logger) (*journal, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	j := &journal{file: file, offsets: map[string][]int64{}}
	size, err := file.Seek(0, io.SeekEnd)
	if err == nil {
		err = j.load(size, logger)
	}
	if err != nil {
		return nil, fmt.Errorf("opening the journal: %w", errors.Join(err, file.Close()))
	}
	return j, nil
}

func (j *journal) load(size int64, logger *slog.Logger) error {
	end, damaged, err := scan(j.file, size, func(r *record, offset int64) error {
		if int64(r.index) <= size { // which bounds the memory that a false index can claim
			j.note(r, offset)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if damaged > 0 {
		logger.Warn("part of the journal is damaged; a replay that needs it will evaluate again", "bytes", damaged)
	}
	// The reserve overwrites a torn last record.
	j.end, j.size = end, end
	return j.renewReserve()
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

// Journal returns the part of the journal that is one block's.
func (f *Folder) Journal(block string) agent.Journal { return blockJournal{f.journal, block} }

type blockJournal struct {
	journal *journal
	block   string
}

func (b blockJournal) Recall(index int, x []float64) (agent.Evaluation, bool) {
	r, ok := b.journal.find(b.block, index)
	sameBits := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
	return r.Evaluation, ok && slices.EqualFunc(r.x, x, sameBits)
}

func (b blockJournal) Record(index int, x []float64, result agent.Evaluation) error {
	return b.journal.add(&record{b.block, index, x, result})
}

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
