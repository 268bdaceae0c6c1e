package site

import (
	"context"
	"iter"

	"github.com/parley-opt/parley/agent"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
)

// inCoordinates returns the block as its agent sees it. The black box gets plain values.
func inCoordinates(b *problem.Block, scales layout.Scales) *problem.Block {
	if len(scales) == 0 {
		return b
	}
	seen := *b
	seen.Derivatives = nil // They are with respect to plain values.
	if b.Objective != nil {
		seen.Objective = func(ctx context.Context, u []float64) (float64, error) { return b.Objective(ctx, scales.Plain(u)) }
	}
	if b.Function != nil {
		seen.Function = func(ctx context.Context, u, outputs []float64) error {
			return b.Function(ctx, scales.Plain(u), outputs)
		}
	}
	return &seen
}

// agentJournal is a journal of plain values, as an agent sees it.
type agentJournal struct {
	plain  agent.Journal
	scales layout.Scales
	// earlier is in the agent's coordinates already, and spent is where its account begins.
	earlier iter.Seq2[[]float64, agent.Evaluation]
	spent   message.Account
}

func (j agentJournal) Recall(index int, u []float64) (agent.Evaluation, bool) {
	return j.plain.Recall(index, j.scales.Plain(u))
}

func (j agentJournal) Record(index int, u []float64, result agent.Evaluation) error {
	return j.plain.Record(index, j.scales.Plain(u), result)
}

// Earlier is what an agent looks for in a journal.
func (j agentJournal) Earlier() (iter.Seq2[[]float64, agent.Evaluation], message.Account) {
	return j.earlier, j.spent
}
