package hub

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/method/admm"
	"github.com/parley-opt/parley/internal/method/joint"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

// This file is what the method admm adds to the hub, whose agents keep their private variables
// until a start ends. Where there are formulas, the hub's joint method takes no steps: it only
// keeps the record, and describes whole points.

// gatherer returns the policy, if its agents hold parts of its point and of its best one.
func (c *course) gatherer() *admm.Fitted {
	fitted, _ := c.policy.(*admm.Fitted)
	return fitted
}

// closingRounds returns how many rounds it takes to end a start.
func (c *course) closingRounds() int {
	if c.config.ADMM {
		return 2
	}
	return 1
}

// refuse ends the run of a problem that cannot be divided among its agents.
func (h *Hub) refuse(cause error) {
	h.figures.Forget()
	h.origin = finding{Ending: Failed.Because("The run cannot begin: " + cause.Error() + "."), point: slices.Clone(h.layout.Start), objective: math.NaN(), multipliers: h.prices()}
	h.findings, h.phase = []finding{h.origin}, done
}

// beginPolicy starts the policy from the point that has just been checked.
func (h *Hub) beginPolicy(found *finding) {
	fitted := h.gatherer()
	if fitted == nil {
		h.policy.Begin(h.check.point, h.check.values)
		return
	}
	if fitted.BeginAt(found.point, found.objective, found.excess(), h.record.Fall); h.joint != nil {
		h.joint.Begin(nil, nil)
	}
}

// gather puts the agents' private variables into x̄ and into the record, and has x̄ evaluated.
func (h *Hub) gather(replies []message.Reply) {
	h.wordFailure()
	var sizes []float64
	if describer, ok := h.joint.(*joint.Method); ok {
		sizes = describer.Sizes()
	}
	found, complete := h.gatherer().Gather(replies, sizes)
	switch {
	case !complete:
		h.endUngathered(Stalled.Because("An agent did not give its part of the result."))
		return
	case found.Best == nil:
	case h.joint != nil:
		h.joint.Show(joint.Point{X: found.Best, Outputs: found.Outputs})
	default:
		h.record.Consider(found.Best, found.Values)
	}
	if h.beginCheck(closing, found.Point, iterateClearance); h.config.MaxRounds > 0 && h.counts.rounds >= h.config.MaxRounds {
		h.failCheck(h.limit(MaxRounds))
	}
}

// wordFailure gives the reason for closing the cause of the latest failure, which the agents had withheld.
func (h *Hub) wordFailure() {
	switch why := h.closing.Status; {
	case h.failure == "":
	case why == Failed:
		h.closing.Message += " The latest failure was in " + h.failure
	case why == MaxEvals || why == MaxRounds || why == TimeLimit:
		h.closing = h.limit(why)
	}
}

// endUngathered ends a start whose agents may not be asked for anything more.
func (h *Hub) endUngathered(reason status.Ending) {
	hides := h.phase != closing && h.split.Hides()
	if hides {
		reason.Message += " The agents still hold the private variables, so this is the last point that the hub knew whole."
	}
	switch {
	case h.joint != nil:
		h.endJoint(reason)
	case hides:
		h.finish(finding{Ending: reason, point: slices.Clone(h.record.Point), objective: h.record.Objective, multipliers: h.prices()})
	default:
		h.finish(h.unevaluated(reason))
	}
}
