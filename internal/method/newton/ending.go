package newton

import (
	"fmt"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/status"
)

var noProgress = status.Stalled.Because("The run makes no more progress, yet real values keep showing slightly lower points nearby. " +
	"The minimum may lie along a narrow, curved valley, or among jumps. Start again from this point, try other starts, or loosen the tolerance.")

// unconfirmed is for kinks and edges, where brackets prove nothing unless the models are at rest too.
var unconfirmed = status.Stalled.Because("The run makes no more progress along a kink or an edge, and could not confirm that this point is a minimum. " +
	"If a penalty stands for a constraint, state the constraint. Otherwise start again from this point, or split the block.")

// ending words what the brackets have found, where they did not refute the claim.
func (m *newton) ending(found verdict.Findings) status.Ending {
	jumping := slices.IndexFunc(m.models, func(local model.Local) bool { return local.Jumps })
	switch {
	case found.Isolated:
		return method.FailsAllAround(m.region, m.failed, m.x, m.cause)
	case len(found.Stairs) > 0:
		return status.Stalled.Because(fmt.Sprintf("The objective changes only in steps: of about %.2g in %s. No neighbouring step of one variable is lower, but a move of several might be. "+
			"A program may be rounding or truncating its inputs: give it more digits, or declare the variable with `integer` or `values`.", found.Grains[0], m.region.ListEntries(found.Stairs)))
	case len(found.Endless) > 0:
		return status.Stalled.Because(fmt.Sprintf("The objective keeps falling along %s, by too little to matter, so the problem seems to have no minimum. Add a bound or a regularizer.", m.region.ListEntries(found.Endless)))
	case len(found.Abrupt) > 0:
		return status.Stalled.Because("The objective jumps or fails right next to this point in " + m.region.ListEntries(found.Abrupt) + method.StateTheEdge)
	case jumping >= 0:
		return status.Stalled.Because(fmt.Sprintf("The values of block %q jump right next to this point", m.region.Blocks[jumping].Name) + method.StateTheEdge)
	case found.Blurred && m.noisy() && m.models[m.noisiest()].Noise > model.Roundoff*math.Abs(m.objective()):
		noisiest := m.noisiest()
		return status.NoiseFloor.Because(fmt.Sprintf("Noise hides any further gain: the values of block %q scatter by about %.2g. For a closer answer, have it compute or print more digits.",
			m.region.Blocks[noisiest].Name, m.models[noisiest].Noise) + m.remarks(found))
	default:
		return status.Converged.Because("Real values confirm a minimum: no direction that was tried leads down by more than the tolerance." + m.remarks(found))
	}
}

func (m *newton) noisiest() (noisiest int) {
	for i := range m.models {
		if m.models[i].Noisy && (!m.models[noisiest].Noisy || m.models[i].Noise > m.models[noisiest].Noise) {
			noisiest = i
		}
	}
	return noisiest
}

// remarks names the variables that have no effect, and the blocks whose edges hold the point.
func (m *newton) remarks(found verdict.Findings) string {
	var walled []int
	for i := range m.models {
		if m.stepper.leansOnWall(i, &m.models[i]) {
			walled = append(walled, i)
		}
	}
	return verdict.Remarks(m.region, found.Flat, walled)
}

// failure follows a block that has no value at or next to x.
func (m *newton) failure(block int, cause string) status.Ending {
	if m.judge.Dismiss(); m.watch.setback() {
		return method.Rescue
	}
	return method.FailsAllAround(m.region, block, m.x, cause)
}
