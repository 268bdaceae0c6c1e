package hub

import (
	"slices"

	"github.com/parley-opt/parley/internal/method/admm"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

// gatherer returns the policy, if its agents hold parts of its point and of its best one.
func (h *Hub) gatherer() *admm.Fitted {
	fitted, _ := h.policy.(*admm.Fitted)
	return fitted
}

// hides reports whether x̄ lacks some variables.
func (h *Hub) hides() bool { return h.gatherer() != nil && h.phase != closing && h.split.Hides() }

// closingRounds returns how many rounds it takes to end a start.
func (h *Hub) closingRounds() int {
	if h.config.ADMM {
		return 2
	}
	return 1
}

// gather puts the agents' private variables into x̄ and into the record, and has the lower evaluated.
func (h *Hub) gather(replies []message.Reply) {
	x, best, values := slices.Clone(h.Point()), h.gatherer().Best(), make([]float64, len(replies))
	for i := range replies {
		offer := &replies[i].Report.Offer
		if replies[i].Outcome != message.Done || len(offer.Point) == 0 {
			h.failCheck(h.closing)
			return
		}
		h.split.Place(x, i, replies[i].Point)
		h.split.Place(best, i, offer.Point)
		values[i] = offer.Value
	}
	h.record.Consider(best, values)
	if h.beginCheck(closing, x, iterateClearance); h.config.MaxRounds > 0 && h.counts.rounds >= h.config.MaxRounds {
		h.failCheck(h.limit(MaxRounds))
	}
}

// ungathered returns the finding of a run that may not ask its agents for their private variables.
func (h *Hub) ungathered(reason status.Ending) finding {
	reason.Message += " The agents still hold the private variables, so this is the last point that the hub knew whole."
	return finding{Ending: reason, point: slices.Clone(h.record.Point), objective: h.record.Objective, multipliers: h.prices()}
}
