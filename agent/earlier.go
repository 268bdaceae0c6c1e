package agent

import (
	"iter"
	"math"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/message"
)

// heir is a Journal that also holds evaluations from before the run took its present
// path. They must be the same, in the same order, whenever the run is restored.
type heir interface {
	// Earlier lists them, and gives the account from which the block counts on.
	Earlier() (iter.Seq2[[]float64, Evaluation], message.Account)
}

// inheritance holds a block's earlier evaluations.
type inheritance struct {
	taken bool
	all   iter.Seq2[[]float64, Evaluation]
	// at finds them by the bits of their points.
	at map[string]Evaluation
}

// inherit takes them from the journal, before the evaluator's first use.
func (e *evaluator) inherit() {
	if e.inherited.taken {
		return
	}
	e.inherited.taken = true
	journal, ok := e.journal.(heir)
	if !ok {
		return
	}
	all, spent := journal.Earlier()
	e.inherited.all, e.account = e.rejudged(all), spent
	e.inherited.at = map[string]Evaluation{}
	for x, result := range e.inherited.all {
		if math.IsNaN(result.Value) {
			e.failure = result.Failure
		} else {
			e.vigil.inherit(x)
		}
		// Of repeats the first stands, unless it failed.
		if first, seen := e.inherited.find(x); !seen || math.IsNaN(first.Value) {
			e.inherited.at[pointKey(x)] = result
		}
	}
}

// rejudged lists evaluations as this run sees them, whose formulas may use other outputs.
// One that lacks a value and was no failure is left out, so that its point can be paid for.
func (e *evaluator) rejudged(all iter.Seq2[[]float64, Evaluation]) iter.Seq2[[]float64, Evaluation] {
	return func(yield func([]float64, Evaluation) bool) {
		for x, result := range all {
			switch sound := e.flaw(result) == ""; {
			case sound && result.Outputs != nil:
				result.Value, result.Failure = 0, ""
			case !sound && !math.IsNaN(result.Value):
				continue
			}
			if result.Value = max(result.Value, lowestValue); !yield(x, result) {
				return
			}
		}
	}
}

func (i *inheritance) find(x []float64) (Evaluation, bool) {
	if len(i.at) == 0 {
		return Evaluation{}, false
	}
	result, ok := i.at[pointKey(x)]
	return result, ok
}

func pointKey(x []float64) string {
	c := codec.Writer(nil)
	c.Fixed(x)
	return string(c.Data())
}

// earlier lists the earlier evaluations in a fixed order: each point, which must not be
// changed, with a new row of its values, as Evaluate gives them. A point may repeat.
func (e *evaluator) earlier() iter.Seq2[[]float64, []float64] {
	e.inherit()
	return func(yield func([]float64, []float64) bool) {
		if e.inherited.all == nil {
			return
		}
		for x, result := range e.inherited.all {
			if standing, _ := e.inherited.find(x); math.IsNaN(result.Value) && !math.IsNaN(standing.Value) {
				continue
			}
			row := make([]float64, e.width())
			if result.fill(row); !yield(x, row) {
				return
			}
		}
	}
}
