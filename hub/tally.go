package hub

import (
	"fmt"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

// tally is what the blocks have cost and shown, over all starts.
type tally struct {
	blocks   []layout.Block
	accounts []message.Account
	traits   []trait
	// failure describes the latest evaluation that failed.
	failure string
	counts  counts
}

func newTally(blocks []layout.Block) tally {
	t := tally{blocks: blocks, accounts: make([]message.Account, len(blocks)), traits: make([]trait, len(blocks))}
	for i, block := range blocks {
		t.traits[i].nonsmooth = block.Nonsmooth
	}
	return t
}

// trait is what an agent has found out about its black box.
type trait struct {
	noise     float64
	nonsmooth bool
}

func traitOf(report *model.Report) trait {
	m := &report.Model
	if v := &report.Outputs.Model; len(v.Noise) > 0 {
		return trait{nonsmooth: v.Nonsmooth} // Which output's noise matters is for the finding to say.
	}
	if m.Noisy {
		return trait{m.Noise, m.Nonsmooth}
	}
	return trait{nonsmooth: m.Nonsmooth}
}

// count books a round's evaluations, and reports whether a block ran out.
func (t *tally) count(terms []message.Terms, replies []message.Reply) (exhausted bool) {
	busiest := 0
	for i := range terms {
		if terms[i].Task == message.Idle {
			continue
		}
		reply := &replies[i]
		spent := reply.Account.Evaluations - t.accounts[i].Evaluations
		t.accounts[i] = reply.Account
		busiest = max(busiest, spent)
		t.counts.total += spent
		t.counts.busiest = max(t.counts.busiest, reply.Account.Evaluations)
		exhausted = exhausted || reply.Outcome == message.Exhausted
		if reply.Outcome == message.Done && reply.Task.WantsModel() {
			t.traits[i] = traitOf(&reply.Report)
		}
		if reply.Failure != "" {
			t.failure = fmt.Sprintf("block %q: %s", t.blocks[i].Name, reply.Failure)
		}
	}
	t.counts.criticalPath += busiest
	t.counts.rounds++
	return exhausted
}

// limit words an ending from outside. Failures may be why the run did not end by itself.
func (t *tally) limit(why Status) status.Ending {
	const advice = " Raise the limit to go further; with a state folder, the run carries on from here."
	text := map[Status]string{
		MaxEvals:    "A block reached the limit on evaluations." + advice,
		MaxRounds:   "The run reached the limit on rounds." + advice,
		TimeLimit:   "The run reached the time limit." + advice,
		Interrupted: "The run was interrupted. With a state folder, it carries on from here.",
	}[why]
	failures := 0
	for _, account := range t.accounts {
		failures += account.Failures
	}
	if failures > 0 && t.failure != "" {
		text += fmt.Sprintf(" Of its %d evaluations, %d failed. The latest was in %s", t.counts.total, failures, t.failure)
	}
	return why.Because(text)
}
