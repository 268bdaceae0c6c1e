package state

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/parley-opt/parley/agent"
	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/message"
)

// Journal returns the part of the journal that is one block's, and of this edition.
func (f *Folder) Journal(block string) agent.Journal { return blockJournal{f, block} }

type blockJournal struct {
	folder *Folder
	block  string
}

func (b blockJournal) Recall(index int, x []float64) (agent.Evaluation, bool) {
	r, ok := b.folder.journal.find(b.block, index)
	return r.Evaluation, ok && sameBits(r.x, x)
}

func (b blockJournal) Record(index int, x []float64, result agent.Evaluation) error {
	if err := b.folder.upgrade(); err != nil {
		return err
	}
	return b.folder.journal.add(&record{b.block, index, x, result})
}

func sameBits(x, y []float64) bool {
	return slices.EqualFunc(x, y, func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) })
}

// Past is a block's evaluations from before its run took the present path, in the order of their numbers.
type Past struct{ records []record }

// Past reads them. They are the same whenever they are read.
func (f *Folder) Past(block string) (Past, error) {
	offsets := f.journal.earlier[block]
	records := make([]record, len(offsets))
	for k, offset := range offsets {
		length, err := records[k].readAt(f.journal.file, offset, f.journal.sealed)
		if length == 0 {
			return Past{}, fmt.Errorf("reading an evaluation of block %q: %w", block, cmp.Or(err, codec.ErrMalformed))
		}
	}
	slices.SortStableFunc(records, func(a, b record) int { return a.index - b.index })
	return Past{records}, nil
}

// All lists each point with its result.
func (p Past) All() iter.Seq2[[]float64, agent.Evaluation] {
	return func(yield func([]float64, agent.Evaluation) bool) {
		for k := range p.records {
			if !yield(p.records[k].x, p.records[k].Evaluation) {
				return
			}
		}
	}
}

// Spent is the account from which a run on a new path counts on: what the past cost, or
// the hub's account if the journal lacks some.
func (p Past) Spent(atHub message.Account) message.Account {
	spent := message.Account{Evaluations: len(p.records)}
	for _, result := range p.All() {
		spent.Busy += result.Took
		if math.IsNaN(result.Value) {
			spent.Failures++
		}
	}
	if spent.Evaluations < atHub.Evaluations {
		return atHub
	}
	return spent
}

// Reused returns what other runs gave a block.
func (f *Folder) Reused(block string) Past { return Past{f.reused[block]} }

// Then returns these evaluations, followed by later ones.
func (p Past) Then(later Past) Past { return Past{slices.Concat(p.records, later.records)} }

// Replayed returns the journal of a run that takes the same path again from its start,
// and counts the past as it comes to it.
func (p Past) Replayed(journal agent.Journal) agent.Journal {
	if len(p.records) == 0 {
		return journal
	}
	r := replayed{journal, map[string][]*record{}}
	for k := range p.records {
		key := pointKey(p.records[k].x)
		r.at[key] = append(r.at[key], &p.records[k])
	}
	return r
}

type replayed struct {
	agent.Journal
	at map[string][]*record
}

// Recall goes by the point, since each stop at a limit shifted the numbers after it. The
// number only chooses among repeats, whose values differ if the block is noisy.
func (r replayed) Recall(index int, x []float64) (agent.Evaluation, bool) {
	repeats := r.at[pointKey(x)]
	if len(repeats) == 0 {
		return r.Journal.Recall(index, x)
	}
	k := slices.IndexFunc(repeats, func(repeat *record) bool { return repeat.index >= index })
	if k < 0 {
		k = len(repeats) - 1
	}
	return repeats[k].Evaluation, true
}

func pointKey(x []float64) string {
	c := codec.Writer(nil)
	c.Fixed(x)
	return string(c.Data())
}
