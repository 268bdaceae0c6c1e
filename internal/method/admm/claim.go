package admm

import (
	"cmp"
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
	noProgress  = status.Stalled.Because("The residuals have stopped falling, and real values do not confirm a minimum. Start again from this point, or try the default method.")
	unconfirmed = status.Stalled.Because("The residuals have stopped falling along a kink, an edge or a constraint, so this point is not confirmed as a minimum. Try the default method.")
)

// claim puts x̄ to the common verdict, in two parts. Each agent judges its private variables.
// The hub then hears the blocks on the shared ones, which the private ones follow.
type claim struct {
	descent newton.Descent
	// members are the blocks that have shared variables, and places each block's place among them, or −1.
	members, places []int

	// met says that the residuals passed the outer test, and did not just stop falling.
	met bool
	// exposure is what the gaps were then worth.
	exposure float64
	// retried says that a hearing has stalled before.
	retried bool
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

	// noise, excess and rough are as the agents last reported. mixed says that a rough or
	// creased block has both private and shared variables.
	noise, excess float64
	rough, mixed  bool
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
	c.noise, c.excess, c.rough, c.mixed = 0, 0, false, false
	f.course.private = math.Inf(1)
	for i := range replies {
		footing, shared := &replies[i].Footing, len(replies[i].Point)
		c.noise, c.excess, c.rough = math.Hypot(c.noise, replies[i].Report.Model.Noise), max(c.excess, footing.Excess), c.rough || footing.Rough
		f.course.private = min(f.course.private, cmp.Or(footing.Stride, math.Inf(1)))
		c.mixed = c.mixed || (footing.Rough || footing.Creased) && 0 < shared && shared < len(f.split.whole.Blocks[i].Entries)
	}
}

func (c *claim) terms(block int, terms *message.Terms) {
	if place := c.places[block]; place >= 0 {
		c.descent.Terms(place, terms)
	}
}

func (f *Fitted) beginClaim(met bool) {
	if f.claim.met, f.claim.heard = met, (status.Ending{}); !met {
		f.claim.exposure = 0
	}
	f.pin(claiming)
}

// slight returns a gain too small to refute a claim, and a telling one, which counts as progress.
func (f *Fitted) slight() (slight, telling float64) {
	margin := verdict.Margin(f.claim.noise)
	return max(verdict.Slight(f.course.tolerance(f.tol, f.claim.rough || f.split.constrained())), margin), max(f.course.tolerance(f.tol, false)/f.tol, margin)
}

// takeVerdicts follows a round in which the agents worked on their verdicts.
func (f *Fitted) takeVerdicts(replies []message.Reply, figures *method.Figures) status.Ending {
	c, objective := &f.claim, f.course.objective
	slight, telling := f.slight()
	if c.excess == 0 && f.best.beats(&pinned{objective: objective}, telling) && !slices.Equal(f.xBar, f.best.xBar) {
		return f.goBack()
	}
	c.private = status.Ending{}
	for i := range replies {
		verdict := replies[i].Footing.Verdict
		if verdict.Status == status.Infeasible && c.places[i] < 0 { // no shared variable could mend that
			return verdict
		}
		if !verdict.Ends() {
			f.pin(f.stage)
			return status.Ending{}
		}
		c.private = weaker(c.private, verdict)
	}
	switch {
	case len(c.members) == 0:
		return c.private
	case c.excess > 0 && f.setback():
		return f.restart(replies, figures)
	case c.excess > 0:
		return status.Stalled.Because("The blocks have not agreed on shared variables at which all their constraints hold. " + c.private.Message +
			" The constraints may contradict each other: the default method can tell.")
	case f.stage == rechecking && objective >= c.opening-slight:
		return f.rule()
	case f.stage == rechecking && !f.setback():
		return noProgress
	case f.stage == rechecking && objective < c.opening-telling:
		return f.restart(replies, figures)
	}
	values := make([]float64, len(c.members))
	for place, i := range c.members {
		values[place] = f.values[i]
	}
	c.opening, c.apart = objective, objective-f.region.Objective(f.xBar, values)
	c.descent.Resume(f.xBar, values, f.course.fall(), f.course.latestStride())
	f.stage, c.heard, c.moved = hearing, status.Ending{}, false
	return status.Ending{}
}

// hear follows a round of the hearing, which is the default method on the shared variables. So it
// polishes x̄, and does what a loop that crawled has left.
func (f *Fitted) hear(replies []message.Reply, figures *method.Figures) status.Ending {
	c, members := &f.claim, make([]message.Reply, len(f.claim.members))
	for place, i := range c.members {
		members[place] = replies[i]
	}
	heard := method.Figures{Objective: figures.Objective - c.apart}
	ending := c.descent.Update(members, &heard)
	figures.Objective = heard.Objective + c.apart
	slight, telling := f.slight()
	refuted := ending == method.Rescue || f.decisive(f.split.joined(f.whole, c.descent.Point()), figures.Objective).Ends()
	if f.split.constrained() { // a polish would go by the augmented Lagrangian, and leave the constraints
		refuted = refuted || figures.Objective < c.opening-slight-2*c.exposure
	}
	if refuted || !f.split.constrained() {
		c.moved = c.moved || !slices.Equal(f.xBar, c.descent.Point())
		copy(f.xBar, c.descent.Point())
	}
	switch {
	case refuted:
		f.course.objective = figures.Objective
		if !f.setback() {
			return noProgress
		}
		f.pin(surveying)
	case !ending.Ends():
	case c.moved && f.split.Hides():
		if c.heard = ending; figures.Objective >= c.opening-telling { // or else the loop begins again, so far on
			c.opening = figures.Objective
		}
		f.pin(rechecking)
	default:
		c.heard = ending
		return f.rule()
	}
	return status.Ending{}
}

// rule joins the two verdicts. At a crease that joins private and shared variables, neither sees a way down
// that moves both, so the loop must have come to rest too, and not by a high penalty.
func (f *Fitted) rule() status.Ending {
	c := &f.claim
	ending := weaker(c.heard, c.private)
	switch {
	case c.heard.Status == status.Stalled && c.met && !c.retried: // a point may have failed by chance
		c.retried = true
	case ending.Status != status.Converged || !c.mixed || c.met && f.course.beta < betaGrowth:
		return ending
	case !f.setback():
		return unconfirmed
	}
	f.pin(surveying)
	return status.Ending{}
}

// weaker returns the verdict that claims less or, of two alike, the one that says more.
func weaker(a, b status.Ending) status.Ending {
	rank := func(e status.Ending) int {
		return slices.Index([]status.Status{"", status.Converged, status.NoiseFloor, status.Stalled, status.Failed, status.Infeasible}, e.Status)
	}
	if rank(b) > rank(a) || rank(b) == rank(a) && len(b.Message) > len(a.Message) {
		return b
	}
	return a
}

// setback notes a claim that has failed, and reports whether the run may go on.
func (f *Fitted) setback() bool {
	c := &f.claim
	if _, telling := f.slight(); f.course.objective < c.milestone-telling {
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
			return status.Failed.Because(fmt.Sprintf("Block %q fails all around the best point that was found. Check the block, or start elsewhere.",
				f.region.Blocks[block].Name))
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
