package hub

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/status"
)

// recordBeats reports whether the start has a real point that is lower than an objective,
// by more than the measured noise.
func (h *Hub) recordBeats(objective float64) bool {
	var noise float64
	for _, block := range h.traits {
		noise = math.Hypot(noise, block.noise)
	}
	return len(h.record.Point) > 0 && !(objective-verdict.Margin(noise) <= h.record.Objective)
}

// orRecord puts the record in place of a finding that it beats. A success stands only if
// the two are one point, or one value, to within the tolerance.
func (h *Hub) orRecord(found finding) finding {
	if !h.recordBeats(found.objective) {
		return found
	}
	record := finding{Ending: found.Ending, point: slices.Clone(h.record.Point), objective: h.record.Objective, multipliers: found.multipliers}
	gain, fall := found.objective-record.objective, h.origin.objective-record.objective
	if found.Status.Success() && found.Status != TargetReached && !h.ranking.same(&found, &record) && gain > h.config.Tol*max(fall, math.Abs(record.objective)) {
		record.Ending = Stalled.Because("The run ended above a point that it had evaluated before. This is that point, which is not confirmed as a minimum. Start again from it.")
	}
	return record
}

// unevaluated returns the finding of a run that may evaluate nothing more: its record,
// unless the models put x̄ lower.
func (h *Hub) unevaluated(reason status.Ending) finding {
	found := finding{Ending: reason, point: slices.Clone(h.Point()), objective: math.NaN(), multipliers: h.prices()}
	if len(h.record.Point) > 0 && !(h.figures.Objective < h.record.Objective) {
		found.point, found.objective = slices.Clone(h.record.Point), h.record.Objective
	} else {
		found.Message += " This point was not evaluated."
	}
	return found
}
