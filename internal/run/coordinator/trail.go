package coordinator

import (
	"hash/crc32"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/message"
)

// trail has a checksum of each round's terms. It shows that a replay is leaving the path
// before any site has paid for that, as happens when a noisy block has lost its journal.
type trail struct {
	marks []int64
	// next is the place of the coming round.
	next    int
	scratch codec.Codec
}

// follow passes one round, and reports whether that is new, or is as it was before.
func (t *trail) follow(round []message.Terms) bool {
	var mark uint32
	for _, terms := range round {
		if terms.Task == message.Idle {
			terms = message.Terms{} // Its other fields are left from earlier rounds.
		}
		terms.Budget = 0 // Limits may change between two commands.
		t.scratch = *codec.Writer(t.scratch.Data()[:0])
		terms.Code(&t.scratch)
		mark = crc32.Update(mark, crc32.IEEETable, t.scratch.Data())
	}
	if !t.replaying() {
		t.marks = append(t.marks, int64(mark))
	}
	t.next++
	return t.marks[t.next-1] == int64(mark)
}

func (t *trail) replaying() bool { return t.next < len(t.marks) }

func (t *trail) code(c *codec.Codec) {
	codec.Length(c, &t.marks, 1)
	for k := range t.marks {
		codec.Integer(c, &t.marks[k])
	}
	t.next = len(t.marks)
}
