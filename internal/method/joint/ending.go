package joint

import (
	"fmt"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/compose"
	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/internal/text/numeral"
)

var (
	noProgress = status.Stalled.Because("The run makes no more progress, yet real values keep showing slightly better points nearby. " +
		"Start again from this point, try other starts, or loosen the tolerance.")
	passedOver = status.Stalled.Because("The run keeps leaving this point for worse ones, and has not confirmed it as a minimum. Try other starts.")
	defied     = status.Stalled.Because("The run makes no more progress, and could not confirm that this point is a minimum: steps on the measured slopes fail. " +
		"If a block fails or jumps next to it, state that edge as a bound or a constraint. Otherwise start again from this point.")
	atSeam = status.Stalled.Because("The run makes no more progress where a formula jumps, bends or loses its value: at an if or a sign, or where a root or a logarithm meets 0. " +
		"State that edge as a constraint, write a kink with abs, max or min, or square a norm.")
)

// ending words what a verdict has found, where it did not refute the claim.
func (m *Method) ending(now compose.Standing, found verdict.Findings) status.Ending {
	jumping := slices.IndexFunc(m.models, func(v model.Vector) bool { return v.Jumps })
	kinked := slices.IndexFunc(m.models, func(v model.Vector) bool { return v.Nonsmooth })
	noisiest, noise := m.models.noisiest(m.step.Sensitivities)
	found.Abrupt = slices.DeleteFunc(found.Abrupt, func(j int) bool { return m.models.meetsWall(m.region, j) })
	switch {
	case len(found.Stairs) > 0:
		return status.Stalled.Because(fmt.Sprintf("The outputs change only in steps: of about %.2g in %s. A program may be rounding or truncating its inputs: give it more digits, or declare the variable with `integer` or `values`.", found.Grains[0], m.region.ListEntries(found.Stairs)))
	case m.barred():
		return atSeam
	case len(found.Abrupt) > 0:
		return status.Stalled.Because("A block or a formula jumps or fails right next to this point in " + m.region.ListEntries(found.Abrupt) + method.StateTheEdge)
	case jumping >= 0:
		return status.Stalled.Because(fmt.Sprintf("The values of block %q jump right next to this point", m.region.Blocks[jumping].Name) + method.StateTheEdge)
	case kinked >= 0:
		return status.Stalled.Because(fmt.Sprintf("Block %q is not smooth at this point, so it cannot be confirmed as a minimum. "+
			"If it interpolates in a table or a sweep, make that finer. If it takes abs, max or min, have it give the smooth parts as outputs, and join them in the formulas.", m.region.Blocks[kinked].Name))
	case m.claim.defied:
		return defied
	case !now.Feasible():
		return m.infeasible(now)
	case len(found.Endless) > 0:
		return status.Stalled.Because(fmt.Sprintf("The objective keeps improving along %s, by too little to matter, so the problem seems to have no optimum. Add a bound or a regularizer.", m.region.ListEntries(found.Endless)))
	case found.Blurred && noise > model.Roundoff*math.Abs(now.Objective):
		return status.NoiseFloor.Because(m.blameNoise(noisiest) + m.remarks(found))
	default:
		return status.Converged.Because("Real values confirm an optimum: the constraints hold, and no feasible direction that was tried gains more than the tolerance." + m.remarks(found))
	}
}

// infeasible names the constraints that conflict, or else those that are broken.
func (pos *position) infeasible(now compose.Standing) status.Ending {
	blamed := pos.step.Conflict
	for k, reading := range pos.composer.Readings(pos.centre.X, pos.used(pos.centre)) {
		if pos.step.Conflict == nil && reading.Slack < 0 && !reading.Binding {
			blamed = append(blamed, k)
		}
	}
	names := numeral.List(len(blamed), func(k int) string { return fmt.Sprintf("%q", pos.region.Joint.Constraints[blamed[k]].Name) })
	if now.Violation < clearViolation || pos.step.Conflict == nil {
		return status.Stalled.Because(fmt.Sprintf("The run makes no more progress, with these constraints still broken by up to %.2g: %s. Start again from this point, or try other starts.", now.Excess, names))
	}
	return status.Infeasible.Because(fmt.Sprintf("No step from this point comes closer to satisfying these constraints: %s. "+
		"This is a local finding: another start may succeed. Otherwise relax or remove one.", names))
}

// barred reports whether a seam of a formula held the latest step. An objective that has fallen
// to 0 there is taken for the root of a perfect fit.
func (pos *position) barred() bool {
	return pos.step.Barred && !(math.Abs(pos.standing(pos.centre).Objective) < pos.tol*math.Abs(pos.watch.first))
}

// walled lists the blocks whose walls held the latest step.
func (pos *position) walled() (blocks []int) {
	for i, prices := range pos.step.WallPrices {
		if len(prices) > 0 && slices.Max(prices) > 0 {
			blocks = append(blocks, i)
		}
	}
	return blocks
}

func (pos *position) remarks(found verdict.Findings) string {
	return verdict.Remarks(pos.region, found.Flat, pos.walled())
}

// failure follows a block that has no value at or next to the centre.
func (m *Method) failure(block int, cause string) status.Ending {
	if m.watch.Setback() {
		return method.Rescue
	}
	return method.FailsAllAround(m.region, block, m.centre.X, cause)
}
