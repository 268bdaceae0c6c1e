package admm

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

// stage says what a round of the fitted policy asks of the agents.
type stage uint8

const (
	surveying  stage = iota // their models at x̄, from which the loop starts
	proposing               // the x-update
	checking                // real values at x̄, since the estimate there would end the run
	claiming                // their verdicts on the private variables, at x̄
	hearing                 // their part in the verdict on the shared variables
	rechecking              // their verdicts again, since the hearing has moved x̄
	stages
)

// Fitted is the method admm: Algorithm 3 on the shared variables alone, with each block's
// penalty fitted to its curvature. Its claim to be done goes to the common verdict, in claim.go.
type Fitted struct {
	loop
	split *Split
	tol   float64
	// decisive returns the ending that an objective at a whole point gives by itself, if any.
	decisive func(x []float64, objective float64) status.Ending
	// whole is x̄ among the private variables' starts.
	whole []float64

	stage   stage
	weights []weight
	course  course
	// pins counts the rounds of that task, and best is the lowest of them that had real values.
	pins  int
	best  pinned
	claim claim
	// duals are those of the agents' own constraints, once they are gathered.
	duals []float64
}

// pinned is a value of x̄, with the objective that the agents reached there in one round.
type pinned struct {
	number    int
	xBar      []float64
	objective float64
	// excess is the most by which an agent's constraint is broken there.
	excess float64
}

// beats reports whether p is the better point to return, by a margin if both are feasible.
func (p *pinned) beats(other *pinned, margin float64) bool {
	if p.excess > 0 || other.excess > 0 {
		return p.excess < other.excess
	}
	return p.objective < other.objective-margin
}

// NewFitted returns the method admm.
func NewFitted(split *Split, tol float64, decisive func(x []float64, objective float64) status.Ending) *Fitted {
	f := &Fitted{split: split, tol: tol, decisive: decisive, whole: slices.Clone(split.whole.Start), claim: newClaim(split.shared, tol)}
	coupling := newCoupling(split.shared)
	clear(coupling.private) // the split has left none
	f.loop = newLoop(f, split.shared, coupling, math.MaxFloat64)
	f.addPattern()
	f.problem.Lower, f.problem.Upper = slices.Clone(f.region.Lower), slices.Clone(f.region.Upper)
	for _, block := range f.region.Blocks {
		n, room := len(block.Entries), model.Triangle(len(block.Entries))
		f.weights = append(f.weights, weight{rho: make([]float64, room), hessian: make([]float64, room), at: make([]float64, n), slope: make([]float64, n)})
	}
	return f
}

// Begin starts from the whole point x.
func (f *Fitted) Begin(x, values []float64) { f.BeginAt(x, f.split.whole.Objective(x, values), 0, 0) }

// BeginAt is Begin, for a point at which the agents' constraints are broken by excess, and to which
// earlier runs had fallen so far.
func (f *Fitted) BeginAt(x []float64, objective, excess, fall float64) {
	copy(f.whole, x)
	copy(f.xBar, f.split.sharedPart(x))
	for c, j := range f.coupling.entry {
		f.x[c] = f.xBar[j]
	}
	f.course.begin(f.xBar, objective, excess > 0)
	f.course.first += fall
	f.best = pinned{xBar: slices.Clone(f.xBar), objective: objective, excess: excess}
	f.pin(surveying)
}

// Point returns x̄, with each private variable still at its start.
func (f *Fitted) Point() []float64 {
	f.split.placeShared(f.whole, f.xBar)
	return f.whole
}

// Multipliers returns the rows' duals and then, once they are gathered, the other constraints'.
func (f *Fitted) Multipliers() []float64 {
	duals := slices.Repeat([]float64{math.NaN()}, len(f.region.Rows))
	if copy(duals, f.solution.RowDual); f.claim.heard.Ends() && !f.split.constrained() {
		copy(duals, f.claim.descent.Multipliers())
	}
	return append(duals, f.duals...)
}

// pin has the next round hold the shared variables at x̄.
func (f *Fitted) pin(next stage) {
	f.stage = next
	f.pins++
}

// Terms sets a block's task. The x-update minimises fᵢ + yᵀx + ½‖x − x̄ + z‖², in the norm of ρ.
func (f *Fitted) Terms(block int, terms *message.Terms) {
	if f.stage == hearing {
		f.claim.terms(block, terms)
		return
	}
	f.setTerms(block, message.Pin, terms)
	terms.Confirm = f.stage == claiming || f.stage == rechecking
	if f.stage == proposing {
		terms.Task = message.Propose
		floats.Sub(terms.Point, f.part(f.z, block))
		terms.Dual, terms.Penalty = append(terms.Dual[:0], f.part(f.y, block)...), append(terms.Penalty[:0], f.weights[block].rho...)
	}
}

func (f *Fitted) setTerms(block int, task message.Task, terms *message.Terms) {
	terms.Task, terms.Point, terms.Confirm = task, f.region.Blocks[block].Gather(terms.Point, f.xBar), false
	terms.Tolerance = inexactness * f.course.energy / float64(len(f.weights))
	terms.Standing = message.Standing{Fall: f.course.fall(), Stride: f.course.latestStride(), Stake: f.weights[block].stake, Pin: f.pins, Best: f.best.number}
}

// Update takes a round's replies.
func (f *Fitted) Update(replies []message.Reply, figures *method.Figures) status.Ending {
	if f.stage == hearing {
		return f.hear(replies, figures)
	}
	for i := range replies {
		if replies[i].Outcome != message.Done {
			return f.retreat(replies, i)
		}
		if replies[i].Unbounded {
			return status.Stalled.Because(fmt.Sprintf("The private variables of block %q keep running away. Add the bound that is missing.", f.region.Blocks[i].Name))
		}
	}
	f.noteTraits(replies)
	figures.Violation = max(f.region.Violation(f.xBar), f.claim.excess)
	if f.stage == proposing {
		return f.iterate(replies, figures)
	}
	decided := f.takePin(replies, figures)
	var ending status.Ending
	switch f.stage {
	case checking:
		f.stage = proposing
	case surveying:
		ending = f.restart(replies, figures)
	default:
		ending = f.takeVerdicts(replies, figures)
	}
	if decided.Ends() {
		copy(f.xBar, f.best.xBar)
		return decided
	}
	return ending
}

// takePin notes the objective at x̄, and returns the ending that it gives by itself, if any.
func (f *Fitted) takePin(replies []message.Reply, figures *method.Figures) status.Ending {
	for i := range replies {
		f.values[i] = replies[i].Value
	}
	now := pinned{f.pins, slices.Clone(f.xBar), f.region.Objective(f.xBar, f.values), f.claim.excess}
	f.course.objective, figures.Objective, f.claim.retreats = now.objective, now.objective, 0
	if f.best.beats(&now, 0) || slices.ContainsFunc(replies, func(r message.Reply) bool { return !r.Report.Real }) {
		return status.Ending{}
	}
	if f.best = now; now.excess > 0 {
		return status.Ending{}
	}
	return f.decisive(f.Point(), now.objective)
}

// restart begins the loop at x̄, from the agents' models there.
func (f *Fitted) restart(replies []message.Reply, figures *method.Figures) status.Ending {
	clear(f.z)
	f.course.restart()
	f.stage, f.claim.heard = surveying, status.Ending{}
	return f.iterate(replies, figures)
}

// iterate makes a pass. If the hub cannot solve for x̄, the verdict says what that point is worth.
func (f *Fitted) iterate(replies []message.Reply, figures *method.Figures) status.Ending {
	if f.pass(replies, figures).Ends() {
		f.beginClaim(false)
	}
	return status.Ending{}
}

// test measures the residuals in the variables' scales. Each inner loop has one pass, and the
// outer loop ends when the residuals no longer matter.
func (f *Fitted) test(replies []message.Reply, figures *method.Figures) (innerMet bool, _ status.Ending) {
	before, surveyed := f.course.objective, f.stage == surveying
	energy := f.measure(figures)
	slight := max(f.course.tolerance(f.tol, f.claim.rough), noiseGain*f.claim.noise)
	if !surveyed {
		f.course.note(f.region, f.xBar, figures.Objective, energy, max(slight/f.tol, verdict.Margin(f.claim.noise)))
	}
	f.course.energy = energy
	solved := !slices.ContainsFunc(replies, func(r message.Reply) bool { return !r.Stationary })
	small := figures.Distance <= f.tol || energy <= slight
	if f.split.constrained() { // nothing will mend x̄ later, so the gaps close for as long as they can
		f.claim.exposure = f.exposure(replies)
		small = small && (f.claim.exposure <= max(f.course.tolerance(f.tol, true), slight) || f.course.idle > 0)
	}
	switch f.stage = proposing; {
	case small && !surveyed && solved || len(f.x) == 0:
		f.beginClaim(true)
	case f.course.lost():
		f.beginClaim(false)
	case figures.Objective < before && f.decisive(f.Point(), figures.Objective).Ends():
		f.pin(checking)
	}
	return true, status.Ending{}
}

// exposure returns what the gaps are worth where a crease holds the copies, and they count to first order.
func (f *Fitted) exposure(replies []message.Reply) (sum float64) {
	gaps := f.gaps()
	for i := range replies {
		if replies[i].Footing.Creased {
			sum += math.Abs(floats.Dot(f.part(f.y, i), f.part(gaps, i)))
		}
	}
	return sum
}

// measure sets the figures, and returns the residuals' size as a gain.
func (f *Fitted) measure(figures *method.Figures) (energy float64) {
	figures.Epsilon1, figures.Epsilon2, figures.Epsilon3, figures.Slack = 0, 0, 0, 0
	gaps, moves := f.gaps(), make([]float64, len(f.x))
	for c, j := range f.coupling.entry {
		scale := f.region.Scale(j, f.xBar[j])
		moves[c] = f.xBar[j] - f.xBarBefore[j] - f.zMove[c]
		figures.Epsilon1, figures.Epsilon2 = max(figures.Epsilon1, math.Abs(moves[c])/scale), max(figures.Epsilon2, math.Abs(f.zMove[c])/scale)
		figures.Epsilon3, figures.Slack = max(figures.Epsilon3, math.Abs(gaps[c]+f.z[c])/scale), max(figures.Slack, math.Abs(f.z[c])/scale)
	}
	objective, penalties := f.region.Objective(f.xBar, f.values), 0.0
	figures.Objective, figures.Lagrangian = objective+floats.Dot(f.y, gaps), objective+floats.Dot(f.lambda, f.z)
	floats.Add(gaps, f.z)
	for i := range f.weights {
		rho := f.weights[i].rho
		penalties += model.Energy(rho, f.part(gaps, i)) + theta*model.Energy(rho, f.part(f.z, i))
		energy += model.Energy(rho, f.part(moves, i))
	}
	figures.Lagrangian += floats.Dot(f.y, gaps) + penalties
	figures.Distance = max(figures.Epsilon1, figures.Epsilon2, figures.Epsilon3, figures.Slack)
	figures.Beta = f.course.beta
	if energy += penalties; !(energy < overflow) {
		return overflow
	}
	return energy
}

// updateBeta raises β while the residuals set no new low, and lets it down again while they do.
func (f *Fitted) updateBeta() {
	switch c := &f.course; {
	case c.idle == 0:
		c.beta = max(c.beta*betaDecay, 1)
	case c.idle%betaPatience == 0:
		c.beta *= betaGrowth
	}
}

// advance starts the next inner loop with no slack, since λ has taken up its force.
func (f *Fitted) advance() { clear(f.z) }
