package admm

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

// judge keeps what the paper has no need of, since it trusts its agents and has no
// end but success: the blocks' word on their minima, and whether the run still gains.
type judge struct {
	region *region.Region
	force  []float64 // the largest |y| so far, by entry of x̄

	refusals []int // by block

	lowestDistance           float64
	roundsSince, outersSince int     // since lowestDistance
	lowestLagrangian         float64 // of this inner loop
	levelRounds              int     // since either low
}

func newJudge(region *region.Region) judge {
	return judge{
		region: region, force: make([]float64, len(region.Start)), refusals: make([]int, len(region.Blocks)),
		lowestDistance: math.Inf(1), lowestLagrangian: math.Inf(1),
	}
}

// suspectsKink reports whether the run has paused long enough for an audit.
func (j *judge) suspectsKink() bool {
	return j.roundsSince >= firstAudit && bits.OnesCount(uint(j.roundsSince)) == 1
}

// allStationary reports whether every block found its own minimum in the latest round.
func (j *judge) allStationary() bool {
	return !slices.ContainsFunc(j.refusals, func(count int) bool { return count > 0 })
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

// followProgress ends a run that has set no new low for too long.
func (j *judge) followProgress(figures *method.Figures) status.Ending {
	j.roundsSince++
	j.levelRounds++
	if figures.Distance < newLow*j.lowestDistance {
		j.lowestDistance, j.roundsSince, j.outersSince, j.levelRounds = figures.Distance, 0, 0, 0
	}
	if value := figures.Lagrangian; value+lagrangianRounding*math.Abs(value) < j.lowestLagrangian {
		j.lowestLagrangian, j.levelRounds = value, 0
	}
	overflowing := !(figures.Distance < overflow)
	if max(j.levelRounds, j.outersSince) >= patience || j.roundsSince >= endurance || overflowing {
		return status.Stalled.Because("The residuals have stopped falling. Try another beta, or the default method, which needs none.")
	}
	return status.Ending{}
}

// noteOuter starts a new inner loop, whose Lagrangian is another function.
func (j *judge) noteOuter() {
	j.outersSince++
	j.lowestLagrangian = math.Inf(1)
}
