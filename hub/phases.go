package hub

import (
	"fmt"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

// phase is the stage of the current start. In all but iterating and done, a
// check is under way.
type phase uint8

const (
	opening    phase = iota // looking for a point at which every block has a value
	iterating               // the policy sets the terms
	confirming              // the estimated objective would end the run: is it real?
	closing                 // evaluating the point to return
	done
	gathering // before closing, under the method admm: fetching the private variables
)

// open begins a start from the feasible point nearest to x.
func (h *Hub) open(x []float64) {
	h.phase, h.policy, h.record, h.horizon.halfway = opening, nil, method.NewRecord(h.region), math.NaN()
	if h.layout.Joint != nil {
		h.joint = h.newJoint()
	}
	h.figures.Forget()
	h.unpriced = false
	h.origin = finding{point: x, objective: math.NaN()}
	refusal := h.region.Project(x)
	if (h.config.Paper != nil || h.config.ADMM) && len(h.layout.Lattice) > 0 {
		refusal = Failed.Because("Only the default method takes discrete variables.")
	}
	if refusal.Ends() {
		h.finish(finding{Ending: refusal, point: x, objective: math.NaN(), multipliers: h.prices()})
		return
	}
	h.beginCheck(opening, x, startClearance)
}

func (h *Hub) beginCheck(next phase, x []float64, clearance float64) {
	h.phase = next
	h.check.begin(x, len(h.terms), clearance)
}

func (h *Hub) close(reason status.Ending) {
	if h.gatherer() != nil {
		h.closing, h.phase = reason, gathering
		return
	}
	if h.joint != nil {
		h.endJoint(reason)
		return
	}
	h.closing = reason
	x := h.Point()
	if h.recordBeats(h.figures.Objective) && !reason.Status.Success() {
		x = h.record.Point
	}
	h.beginCheck(closing, x, iterateClearance)
}

func (h *Hub) iterate(replies []message.Reply, exhausted bool) {
	if exhausted {
		h.close(h.limit(MaxEvals))
		return
	}
	before := h.figures.Objective
	switch v := h.policy.Update(replies, &h.figures); {
	case v == method.Rescue:
		h.beginCheck(opening, h.Point(), iterateClearance)
	case v.Ends():
		h.close(v)
	case h.config.ADMM: // which has its own checks
		h.goOn()
	case h.joint != nil && h.horizon.decisive(h.Point(), h.figures.Objective).Ends() && h.joint.Feasible():
		h.endJoint(h.horizon.decisive(h.Point(), h.figures.Objective))
	case h.joint == nil && h.figures.Objective < before && h.horizon.decisive(h.Point(), h.figures.Objective).Status != "":
		h.beginCheck(confirming, h.Point(), iterateClearance)
	default:
		h.goOn()
	}
}

// goOn hands the next round to the policy, if the limit on rounds leaves room
// for it and for the final evaluation.
func (h *Hub) goOn() {
	h.phase = iterating
	if h.config.MaxRounds > 0 && h.counts.rounds+h.closingRounds() >= h.config.MaxRounds {
		h.close(h.limit(MaxRounds))
	}
}

func (h *Hub) continueCheck(replies []message.Reply, exhausted bool) {
	outOfRounds := h.config.MaxRounds > 0 && h.counts.rounds >= h.config.MaxRounds
	found, succeeded := finding{}, h.check.update(h.layout, replies)
	if succeeded {
		found, succeeded = h.checked()
	}
	switch {
	case succeeded:
		h.passCheck(found)
	case h.phase == confirming:
		h.goOn()
	case exhausted:
		h.failCheck(h.limit(MaxEvals))
	case outOfRounds:
		h.failCheck(h.limit(MaxRounds))
	case !h.check.moveOn(h.region, h.random):
		h.failCheck(Failed.Because(h.check.failure))
	}
	if outOfRounds && h.phase != done {
		h.failCheck(h.limit(MaxRounds))
	}
}

func (h *Hub) passCheck(found finding) {
	if h.phase == closing && h.joint != nil {
		h.joint.Begin(nil, nil)
		h.endJoint(h.unlessMoved(found))
		return
	}
	if h.phase == closing {
		found.Ending = h.finalVerdict(found)
		h.finish(h.orRecord(found))
		return
	}
	if h.phase == opening {
		if h.policy == nil {
			if h.config.Warm && len(h.findings) == 0 {
				h.inheritFall(0, found.objective)
			}
			h.origin, h.policy = found, h.newPolicy()
		}
		h.beginPolicy(&found)
	}
	h.figures.Objective = found.objective
	if found.Ending = h.horizon.decides(&found); found.Ends() {
		h.finish(found)
		return
	}
	h.goOn()
}

// finalVerdict holds the reason for closing against the real values at the end.
func (h *Hub) finalVerdict(found finding) status.Ending {
	if v := h.horizon.decisive(found.point, found.objective); v.Ends() {
		return v
	}
	if !h.closing.Status.Success() {
		return h.closing
	}
	if i := slices.IndexFunc(h.check.values, func(value float64) bool { return status.FailedValue/10 < value && value < status.FailedValue }); i >= 0 && found.objective < 0 {
		return Unbounded.Because(fmt.Sprintf("The objective kept falling until block %q neared 1e20, from where its values count as failures", h.layout.Blocks[i].Name) + noMinimum)
	}
	if row := h.region.ViolatedRow(found.point, h.config.Tol); row != nil {
		return roundedOff(row)
	}
	return h.unlessMoved(found)
}

// unlessMoved returns the reason for closing, unless that is a success which the final check could not repeat.
func (h *Hub) unlessMoved(found finding) status.Ending {
	switch {
	case !h.closing.Status.Success():
	case h.region.Distance(found.point, h.check.wanted) > h.config.Tol:
		return Stalled.Because("A block fails at the minimum that the run found, so this is only a point near it. " + h.check.failure)
	case !found.feasible():
		return Stalled.Because("The constraints no longer hold at the minimum that the run found. Start again from this point.")
	}
	return h.closing
}

func roundedOff(row *layout.Row) status.Ending {
	return Stalled.Because(fmt.Sprintf("Rounding has left constraint %q violated. Start again from this point.", row.Name))
}

// failCheck ends the start at its record, for want of a later point with a value.
func (h *Hub) failCheck(reason status.Ending) {
	if h.phase == closing && (h.closing.Status.Resumable() || h.closing.Status == Stalled) {
		reason = h.closing
	}
	if h.joint != nil && h.policy != nil {
		h.endJoint(reason)
		return
	}
	h.finish(h.orRecord(finding{Ending: reason, point: h.origin.point, objective: h.origin.objective, multipliers: h.prices()}))
}
