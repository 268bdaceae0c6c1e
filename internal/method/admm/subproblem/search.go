package subproblem

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/internal/text/numeral"
	"github.com/parley-opt/parley/message"
)

// search is the default method on two blocks: the black box, and the penalty. There is one for
// a plain block, and one for a block with formulas of its outputs.
type search interface {
	method.Policy
	// resume begins at x, under the present bounds and penalty. It reports false if x has no value.
	resume(x []float64, standing message.Standing) (bool, error)
	// Planned returns the gain of the step that is about to be tried, and whether a trust region held it back.
	Planned() (gain float64, held bool)
	// penalise answers for the penalty.
	penalise(terms *message.Terms, reply *message.Reply)
	// worth returns what a reply says of the point at which it has a model.
	worth(x []float64, reply *message.Reply) point
	// settle gives the centre a real value, and reports whether it has one.
	settle() (bool, error)
	// proposed notes what holds the latest x-update, which ended at x.
	proposed(x []float64, stake float64)
	// around returns the block's model at the centre, and what bends it sharply.
	around(width float64) (*model.Local, []crease)
	// foresee returns the model's value at x.
	foresee(x []float64) float64
	// excess returns the most by which the centre breaks a constraint, or 0 if that does not count.
	excess() (float64, []string)
	// gather adds what the hub needs of the block's constraints.
	gather(into *message.Gathered)
	// Evaluate gives the real values that the hub's verdict hears.
	sample.Oracle
}

// The search's two blocks.
const (
	blackBox = iota
	penaltyBlock
)

func (s *Solver) resume(x []float64, standing message.Standing, reply *message.Reply) error {
	resumed, err := s.search.resume(x, standing)
	if err == nil && !resumed {
		reply.Outcome, s.judging = message.Failed, false
	}
	return err
}

// descend runs the search to its verdict, if the terms want one, and otherwise until its next
// step is slight. It returns where that step leads, on the model's word. It also returns
// after a round's worth of trials, so that the hub sees progress and can end the run.
func (s *Solver) descend(terms *message.Terms, reply *message.Reply) ([]float64, error) {
	var own [2]message.Terms
	var replies [2]message.Reply
	slight, trials := terms.Tolerance, 0
	for {
		for i := range s.region.Blocks {
			own[i].Advice.Clear()
			s.search.Terms(i, &own[i])
		}
		switch own[blackBox].Task {
		case message.Try:
			gain, held := s.search.Planned()
			slight = max(slight, solvedPart*gain)
			if excess, _ := s.search.excess(); !terms.Confirm && gain <= slight && !held && (excess == 0 || terms.Task == message.Propose) {
				reply.Stationary = true
				return own[blackBox].Point, nil
			}
			reply.Unbounded = s.runsAway()
			if trials++; trials > leastTrials+trialsEach*s.setup.Size() || reply.Unbounded {
				return s.centre.X, nil
			}
		case message.Inspect, message.Bracket:
			if reply.Stationary = !terms.Confirm || s.isPinnedOutside(); reply.Stationary {
				return s.centre.X, nil
			}
		default:
		}
		if ended, err := s.step(&own, &replies, reply); ended || err != nil {
			return s.centre.X, err
		}
	}
}

// step is one round of the search. It reports whether that has ended, and tells reply how.
func (s *Solver) step(own *[2]message.Terms, replies *[2]message.Reply, reply *message.Reply) (bool, error) {
	terms, answer := &own[blackBox], &replies[blackBox]
	answer.Task, answer.Outcome, answer.Failure = terms.Task, message.Done, ""
	if terms.Task != message.Idle {
		if err := s.model.Answer(terms, s.centre.Sample, answer); err != nil {
			return false, err
		}
	}
	if own[penaltyBlock].Task != message.Idle {
		s.search.penalise(&own[penaltyBlock], &replies[penaltyBlock])
	}
	if terms.Task.WantsModel() && answer.Outcome == message.Done {
		s.moveTo(s.search.worth(terms.Point, answer))
	}
	ending := s.search.Update(replies[:len(s.region.Blocks)], new(method.Figures))
	switch {
	case ending == method.Rescue:
		reply.Outcome, reply.Failure, s.judging = message.Failed, answer.Failure, false
		return true, nil
	case ending.Status == status.Failed: // its message would name the point
		ending.Message = fmt.Sprintf("Block %q fails all around its best point. Check the block, or start elsewhere.", s.region.Blocks[blackBox].Name)
	case !ending.Ends():
		return false, nil
	}
	s.verdict, reply.Stationary = ending, true
	return true, nil
}

func (s *Solver) moveTo(p point) {
	if length := s.region.Distance(p.X, s.centre.X); p.Value < s.centre.Value && length >= longStep*min(s.region.Distance(p.X, s.start.X), 1) {
		s.stride = min(s.centre.Value-p.Value, math.MaxFloat32)
	}
	s.centre = p
}

// isPinnedOutside ends a verdict at a point that breaks a constraint, which other shared variables may mend.
func (s *Solver) isPinnedOutside() bool {
	excess, broken := s.search.excess()
	if excess == 0 || len(s.shared.Entries) == 0 {
		return false
	}
	s.verdict = status.Infeasible.Because(fmt.Sprintf("These constraints of block %q are broken by up to %.2g: %s.",
		s.region.Blocks[blackBox].Name, excess, numeral.List(len(broken), func(k int) string { return strconv.Quote(broken[k]) })))
	return true
}

// runsAway reports whether a private variable has gone where the hub would call the run unbounded.
func (s *Solver) runsAway() bool {
	if s.centre.Value >= s.start.Value {
		return false
	}
	for j, x := range s.centre.X {
		if (math.Abs(x) > farthest*max(s.setup.Unit[j], 1) || s.centre.Value < status.LowestObjective) && !slices.Contains(s.shared.Entries, j) {
			return true
		}
	}
	return false
}
