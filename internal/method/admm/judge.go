package admm

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

const (
	// While the residuals set no new low, a run may go on for paperPatience outer
	// iterations, and an inner loop for as many rounds after the Lagrangian last
	// fell. On a long chain it falls for many rounds before the residuals do, but on
	// an endless slope it falls for ever: hence paperEndurance rounds in all.
	paperPatience  = 1000
	paperEndurance = 100 * paperPatience
	// maxRefusals is for how many rounds in a row a block may miss its own minimum.
	maxRefusals = 100
	// An undeclared kink may be what holds a run up, so the agents test their
	// models after this many rounds with no new low, and at each doubling of that.
	firstAudit = 64
)

// judge decides when a run of the paper's method ends. The paper trusts its
// agents, and has no end but success.
type judge struct {
	region *region.Region
	tol    float64
	force  []float64 // the largest |y| so far, by entry of x̄

	passed   bool  // the last round passed the outer test
	refusals []int // by block

	lowestDistance           float64
	roundsSince, outersSince int     // since lowestDistance
	lowestLagrangian         float64 // of this inner loop
	levelRounds              int     // since either low
}

func newJudge(region *region.Region, tol float64) judge {
	return judge{
		region: region, tol: tol, force: make([]float64, len(region.Start)), refusals: make([]int, len(region.Blocks)),
		lowestDistance: math.Inf(1), lowestLagrangian: math.Inf(1),
	}
}

func (j *judge) wantsConfirmation() bool {
	return j.passed || j.roundsSince >= firstAudit && bits.OnesCount(uint(j.roundsSince)) == 1
}

// rule says Converged once the outer test passes in a round in which every agent
// has confirmed its answer by fresh evaluations.
func (j *judge) rule(passed bool, replies []message.Reply, figures *method.Figures) status.Ending {
	if v := j.hear(replies); v.Ends() {
		return v
	}
	if passed && j.wantsConfirmation() && !slices.ContainsFunc(j.refusals, func(count int) bool { return count > 0 }) {
		return status.Converged.Because(fmt.Sprintf("The residuals are below %g, and each block confirmed its minimum by fresh evaluations.", j.tol))
	}
	j.passed = passed
	if j.stalled(figures) {
		return status.Stalled.Because("The residuals have stopped falling. Try another beta, or the default method, which needs none.")
	}
	return status.Ending{}
}

// hear takes each block's word on its own subproblem.
func (j *judge) hear(replies []message.Reply) status.Ending {
	for i := range replies {
		if j.refusals[i]++; replies[i].Stationary {
			j.refusals[i] = 0
		}
		switch name := j.region.Blocks[i].Name; {
		case replies[i].Unbounded:
			return status.Stalled.Because(fmt.Sprintf("Block %q has no minimum under the penalty. Raise beta, add bounds, or use the default method.", name))
		case j.refusals[i] >= maxRefusals:
			return status.Stalled.Because(fmt.Sprintf("Block %q cannot find its minimum. It may be noisy, or fail next to this point. Try the default method.", name))
		}
	}
	return status.Ending{}
}

func (j *judge) stalled(figures *method.Figures) bool {
	j.roundsSince++
	j.levelRounds++
	if figures.Distance < 0.99*j.lowestDistance {
		j.lowestDistance, j.roundsSince, j.outersSince, j.levelRounds = figures.Distance, 0, 0, 0
	}
	if value := figures.Lagrangian; value+1e-12*math.Abs(value) < j.lowestLagrangian {
		j.lowestLagrangian, j.levelRounds = value, 0
	}
	overflowing := !(figures.Distance < 1e100)
	return max(j.levelRounds, j.outersSince) >= paperPatience || j.roundsSince >= paperEndurance || overflowing
}

// noteOuter starts a new inner loop, whose Lagrangian is another function.
func (j *judge) noteOuter() {
	j.outersSince++
	j.lowestLagrangian = math.Inf(1)
}

func (j *judge) code(c *codec.Codec) {
	for i := range j.force {
		c.Float(&j.force[i])
	}
	for i := range j.refusals {
		c.Int(&j.refusals[i])
	}
	c.Bool(&j.passed)
	c.Float(&j.lowestDistance)
	c.Float(&j.lowestLagrangian)
	c.Int(&j.roundsSince)
	c.Int(&j.outersSince)
	c.Int(&j.levelRounds)
}
