package admm

import (
	"fmt"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/newton"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

var (
	noProgress = status.Stalled.Because("The residuals have stopped falling, and real values do not confirm a minimum. Start again from this point, or try the default method.")
	// At a kink that joins private and shared variables, neither verdict sees a way down that moves both.
	unconfirmed = status.Stalled.Because("The residuals have stopped falling along a kink or an edge, so this point is not confirmed as a minimum. Try the default method.")
)

// claim puts x̄ to the common verdict, in two parts. Each agent judges its private variables.
// The hub then hears the blocks on the shared ones, which the private ones follow.
type claim struct {
	descent newton.Descent
	// members are the blocks that have shared variables, and places each block's place among them, or −1.
	members, places []int

	// met says that the residuals passed the outer test, and did not just stop falling.
	met bool
	// moved says that the hearing has moved x̄.
	moved bool
	// opening is the objective when the hearing began, and apart the part of it that other blocks hold.
	opening, apart float64
	// private and heard are the two verdicts, once there are any.
	private, heard status.Ending
	// setbacks counts the claims since the objective last fell clearly, to milestone.
	setbacks  int
	milestone float64
	// retreats counts the rounds in a row in which some block failed at x̄.
	retreats int

	// noise and rough are as the agents' latest models have them. mixed says that a rough
	// block has both private and shared variables.
	noise        float64
	rough, mixed bool
}

func newClaim(shared *region.Region, tol float64) claim {
	c, coupled := claim{milestone: math.Inf(1)}, *shared.Layout
	coupled.Blocks = []layout.Block(nil)
	for i, block := range shared.Blocks {
		if c.places = append(c.places, -1); len(block.Entries) > 0 {
			c.places[i], c.members, coupled.Blocks = len(c.members), append(c.members, i), append(coupled.Blocks, block)
		}
	}
	heard := region.New(&coupled, false)
	heard.Watch = shared.Watch
	c.descent = newton.NewDescent(heard, tol)
	return c
}

func (f *Fitted) noteTraits(replies []message.Reply) {
	c := &f.claim
	c.noise, c.rough, c.mixed = 0, false, false
	for i := range replies {
		m := &replies[i].Report.Model
		rough, shared := m.Nonsmooth || len(m.Walls) > 0, len(m.Slope)
		c.noise, c.rough = math.Hypot(c.noise, m.Noise), c.rough || rough
		c.mixed = c.mixed || rough && 0 < shared && shared < len(f.split.whole.Blocks[i].Entries)
	}
}

func (c *claim) terms(block int, terms *message.Terms) {
	if place := c.places[block]; place >= 0 {
		c.descent.Terms(place, terms)
	}
}

func (f *Fitted) beginClaim(met bool) {
	f.claim.met, f.claim.heard = met, status.Ending{}
	f.pin(claiming)
}

// slight returns a gain too small to refute a claim, and clear one that sends the run back to the loop.
func (f *Fitted) slight() (slight, clear float64) {
	margin := verdict.Margin(f.claim.noise)
	return max(verdict.Slight(f.course.tolerance(f.tol, f.claim.rough)), margin), max(f.course.tolerance(f.tol, false)/f.tol, margin)
}

// takeVerdicts follows a round in which the agents worked on their verdicts.
func (f *Fitted) takeVerdicts(replies []message.Reply, figures *method.Figures) status.Ending {
	c, objective := &f.claim, f.course.objective
	slight, clear := f.slight()
	if objective > f.best.objective+clear && !slices.Equal(f.xBar, f.best.xBar) {
		return f.goBack()
	}
	c.private = status.Ending{}
	for i := range replies {
		if !replies[i].Verdict.Ends() {
			f.pin(f.stage)
			return status.Ending{}
		}
		c.private = weaker(c.private, replies[i].Verdict)
	}
	switch {
	case len(c.members) == 0:
		return c.private
	case f.stage == rechecking && objective >= c.opening-slight:
		return f.rule()
	case f.stage == rechecking && !f.setback():
		return noProgress
	case f.stage == rechecking && objective < c.opening-clear:
		return f.restart(replies, figures)
	}
	values := make([]float64, len(c.members))
	for place, i := range c.members {
		values[place] = f.values[i]
	}
	c.opening, c.apart = objective, objective-f.region.Objective(f.xBar, values)
	c.descent.Resume(f.xBar, values, f.course.fall(), f.course.stride)
	f.stage, c.heard, c.moved = hearing, status.Ending{}, false
	return status.Ending{}
}

// hear follows a round of the hearing. That may polish x̄, but a clear gain refutes the claim.
func (f *Fitted) hear(replies []message.Reply, figures *method.Figures) status.Ending {
	c, members := &f.claim, make([]message.Reply, len(f.claim.members))
	for place, i := range c.members {
		members[place] = replies[i]
	}
	heard := method.Figures{Objective: figures.Objective - c.apart}
	ending := c.descent.Update(members, &heard)
	moved := f.claim.moved || !slices.Equal(f.xBar, c.descent.Point())
	copy(f.xBar, c.descent.Point())
	figures.Objective, f.claim.moved = heard.Objective+c.apart, moved
	switch _, clear := f.slight(); {
	case ending == method.Rescue || figures.Objective < c.opening-clear:
		f.course.objective = figures.Objective
		if !f.setback() {
			return noProgress
		}
		f.pin(surveying)
	case !ending.Ends():
	case moved && f.split.Hides():
		c.heard, c.opening = ending, figures.Objective
		f.pin(rechecking)
	default:
		c.heard = ending
		return f.rule()
	}
	return status.Ending{}
}

// rule joins the two verdicts.
func (f *Fitted) rule() status.Ending {
	c := &f.claim
	ending := weaker(c.heard, c.private)
	if ending.Status == status.Converged && c.mixed && !c.met {
		return unconfirmed
	}
	return ending
}

// weaker returns the verdict that claims less or, of two alike, the one that says more.
func weaker(a, b status.Ending) status.Ending {
	rank := func(e status.Ending) int {
		return slices.Index([]status.Status{"", status.Converged, status.NoiseFloor, status.Stalled, status.Failed}, e.Status)
	}
	if rank(b) > rank(a) || rank(b) == rank(a) && len(b.Message) > len(a.Message) {
		return b
	}
	return a
}

// setback notes a claim that has failed, and reports whether the run may go on.
func (f *Fitted) setback() bool {
	c := &f.claim
	if _, clear := f.slight(); f.course.objective < c.milestone-clear {
		c.milestone, c.setbacks = f.course.objective, 0
	}
	c.setbacks++
	return c.setbacks <= mostSetbacks
}

// goBack takes the claim to the best point so far, which the loop has left for a worse one.
func (f *Fitted) goBack() status.Ending {
	copy(f.xBar, f.best.xBar)
	if f.course.objective = f.best.objective; !f.setback() {
		return noProgress
	}
	f.beginClaim(false)
	return status.Ending{}
}

// retreat follows a round in which a block had no value. The hub knows no edges, so x̄ may lie just
// beyond one. It moves to the failed blocks' own copies, and then ever further past them.
func (f *Fitted) retreat(replies []message.Reply, block int) status.Ending {
	c := &f.claim
	if c.retreats++; c.retreats > mostRetreats || f.stage == proposing {
		if c.retreats = 0; f.goBack().Ends() {
			return status.Failed.Because(fmt.Sprintf("Block %q fails all around the best point that was found. Check the block, or start elsewhere. The cause: %s",
				f.region.Blocks[block].Name, replies[block].Failure))
		}
		return status.Ending{}
	}
	if f.stage == checking {
		f.stage, c.retreats = proposing, 0
		return status.Ending{}
	}
	next, reach := slices.Clone(f.xBar), math.Pow(2, float64(c.retreats-1))
	for i, b := range f.region.Blocks {
		for k, j := range b.Entries {
			if replies[i].Outcome != message.Done {
				next[j] = f.xBar[j] + reach*(f.part(f.x, i)[k]-f.xBar[j])
			}
		}
	}
	if !f.region.Project(next).Ends() {
		copy(f.xBar, next)
	}
	if f.stage == rechecking {
		f.stage = claiming
	}
	f.pin(f.stage)
	return status.Ending{}
}
