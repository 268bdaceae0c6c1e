package state

import (
	"bufio"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"

	"github.com/parley-opt/parley/agent"
	"github.com/parley-opt/parley/internal/codec"
)

// record is one evaluation in the journal.
type record struct {
	block string
	index int
	x     []float64
	agent.Evaluation
}

func (r *record) code(c *codec.Codec) {
	codec.Text(c, &r.block)
	c.Int(&r.index)
	c.Floats(&r.x)
	c.Float(&r.Value)
	codec.Text(c, &r.Failure)
	codec.Integer(c, &r.Took)
	// Only a record with outputs goes on, so any other is as the first release wrote it.
	if c.Reading() {
		if r.Outputs = nil; len(c.Data()) > 0 {
			r.Outputs = new([]float64)
		}
	}
	if r.Outputs != nil {
		c.Floats(r.Outputs)
	}
}

func (r *record) encode() []byte {
	c := codec.Writer(make([]byte, recordHeaderSize, 64+len(r.block)+8*len(r.x)))
	r.code(c)
	data := c.Data()
	body := data[recordHeaderSize:]
	copy(data, marker)
	binary.LittleEndian.PutUint32(data[4:], uint32(len(body)))
	binary.LittleEndian.PutUint32(data[8:], crc32.Checksum(body, castagnoli))
	return data
}

// readAt reads the record at an offset, in a file of the given size. It returns the
// record's length, or 0 if no sound record is there.
func (r *record) readAt(file io.ReaderAt, offset, size int64) (int64, error) {
	var header [recordHeaderSize]byte
	if _, err := file.ReadAt(header[:], offset); err != nil {
		return 0, ignoreEOF(err)
	}
	length := recordHeaderSize + int64(binary.LittleEndian.Uint32(header[4:]))
	if string(header[:4]) != marker || length > size-offset {
		return 0, nil
	}
	body := make([]byte, length-recordHeaderSize)
	if _, err := file.ReadAt(body, offset+recordHeaderSize); err != nil {
		return 0, ignoreEOF(err)
	}
	if binary.LittleEndian.Uint32(header[8:]) != crc32.Checksum(body, castagnoli) {
		return 0, nil
	}
	c := codec.Reader(body)
	if r.code(c); c.Err() != nil {
		return 0, nil //nolint:nilerr // damage is no fault of reading
	}
	return length, nil
}

func ignoreEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// scan visits every sound record. It returns where the last one ends, and how many
// bytes before that belong to none.
func scan(file io.ReaderAt, size int64, visit func(r *record, offset int64) error) (end, damaged int64, err error) {
	reader := bufio.NewReader(io.NewSectionReader(file, 0, size))
	var r record
	for offset := int64(0); ; {
		next, err := reader.Peek(len(marker))
		if err != nil {
			return end, damaged, ignoreEOF(err)
		}
		var length int64
		if string(next) == marker {
			if length, err = r.readAt(file, offset, size); err != nil {
				return 0, 0, err
			}
		}
		if length > 0 {
			if err := visit(&r, offset); err != nil {
				return 0, 0, err
			}
			damaged, end = damaged+offset-end, offset+length
		}
		skipped, err := reader.Discard(int(max(length, 1)))
		if err != nil {
			return end, damaged, ignoreEOF(err)
		}
		offset += int64(skipped)
	}
}
