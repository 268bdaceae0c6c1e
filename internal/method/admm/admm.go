// Package admm is the hub's side of the two-level ADMM of Fasiku and Tang.
package admm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/qp"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

// paper is the hub's side of the paper's Algorithm 3. One round is one inner
// iteration. Each copy x of a coupled variable has the row x − x̄ + z = 0, so A is
// the identity on the copies, B is minus a selection, and b is zero.
type paper struct {
	region     *region.Region
	parameters Parameters
	coupling   coupling

	xBar            []float64
	x, z, y, lambda []float64 // by copy; all but x stay zero for a private variable
	beta            float64
	lastSlack       float64 // ‖z‖ at the end of the last outer iteration
	schedule        schedule
	judge           judge

	problem  qp.Problem
	solver   *qp.Solver
	solution qp.Solution
}

// New returns the paper's method.
func New(region *region.Region, parameters Parameters, tol float64) method.Policy {
	p := &paper{region: region, parameters: parameters.withDefaults(), coupling: newCoupling(region)}
	n, copies := len(region.Start), len(p.coupling.entry)
	p.xBar = make([]float64, n)
	p.x, p.z, p.y, p.lambda = make([]float64, copies), make([]float64, copies), make([]float64, copies), make([]float64, copies)
	p.beta = p.parameters.Beta
	p.schedule = schedule{Parameters: p.parameters, final: tol}
	p.judge = newJudge(region, tol)

	p.problem = qp.Problem{Q: make([]float64, n), Lower: region.Lower, Upper: region.Upper, L1: region.L1, Kink: make([]float64, n)}
	p.problem.A, p.problem.RowLower, p.problem.RowUpper = region.Matrix()
	p.problem.P.Value = make([]float64, n)
	for j := range n {
		p.problem.P.Row, p.problem.P.Column = append(p.problem.P.Row, j), append(p.problem.P.Column, j)
	}
	p.solver = qp.New(&p.problem)
	return p
}

func (p *paper) Begin(x, _ []float64) { copy(p.xBar, x) }

func (p *paper) Point() []float64 { return p.xBar }

func (p *paper) Multipliers() []float64 { return p.solution.RowDual }

func (p *paper) rho() float64 { return 2 * p.beta }

func (p *paper) Terms(block int, terms *message.Terms) {
	terms.Task, terms.Tolerance, terms.Confirm = message.Minimise, p.schedule.radius(), p.judge.wantsConfirmation()
	if terms.Confirm {
		terms.Tolerance = p.schedule.final
	}
	terms.Point, terms.Dual, terms.Penalty = terms.Point[:0], terms.Dual[:0], terms.Penalty[:0]
	for c := p.coupling.first[block]; c < p.coupling.first[block+1]; c++ {
		j, penalty := p.coupling.entry[c], p.rho()
		if p.coupling.private[j] {
			penalty = 0
		}
		terms.Point = append(terms.Point, p.xBar[j]-p.z[c])
		terms.Dual, terms.Penalty = append(terms.Dual, p.y[c]), append(terms.Penalty, penalty)
	}
}

func (p *paper) Update(replies []message.Reply, figures *method.Figures) status.Ending {
	values := make([]float64, len(replies))
	for i := range replies {
		if replies[i].Outcome != message.Done {
			return status.Ending{Status: status.Failed}
		}
		copy(p.x[p.coupling.first[i]:], replies[i].Point)
		values[i] = replies[i].Value
	}
	before := slices.Clone(p.xBar)
	if err := p.updateXBar(); err != nil {
		return status.Stalled.Because("The hub could not solve for the shared variables: " + err.Error() + ". Try the default method.")
	}
	r := p.updateSlackAndDual(before)
	objective := p.region.Objective(p.xBar, values)
	figures.Objective, figures.Lagrangian = objective+r.firstOrder, objective+r.augmentation
	figures.Epsilon1, figures.Epsilon2, figures.Epsilon3 = r.epsilon1, r.epsilon2, r.epsilon3
	figures.Distance = max(r.epsilon1, r.epsilon2, r.gap)

	innerMet := p.schedule.innerTestMet(r)
	outerMet := innerMet && p.schedule.outerTestMet(r)
	v := p.judge.rule(p.holdsAtScale(before) && outerMet, replies, figures)
	p.schedule.lastEpsilon1 = r.epsilon1
	if innerMet && !v.Ends() {
		p.updateOuter()
		figures.OuterIterations++
	}
	return v
}

// updateXBar minimises g(x̄) + ρ/2·‖x − x̄ + z + y/ρ‖², and takes each private
// variable from its block.
func (p *paper) updateXBar() error {
	curvature, slope := p.problem.P.Value, p.problem.Q
	copy(curvature, p.region.L2)
	clear(slope)
	for c, j := range p.coupling.entry {
		curvature[j] += p.rho()
		slope[j] -= p.rho()*(p.x[c]+p.z[c]) + p.y[c]
	}
	if err := p.solver.Solve(&p.problem, &p.solution); err != nil {
		return err
	}
	copy(p.xBar, p.solution.X)
	for c, j := range p.coupling.entry {
		if p.coupling.private[j] {
			p.xBar[j] = p.x[c]
		}
	}
	return nil
}

// paperResiduals are the figures of one inner iteration.
type paperResiduals struct {
	epsilon1, epsilon2, epsilon3 float64
	gap                          float64 // ‖Ax + Bx̄ − b‖
	augmentation                 float64 // the Lagrangian's terms in y, ρ, λ and β
	firstOrder                   float64 // f(x̄) − f(x), as far as ∇f = −y tells
}

// updateSlackAndDual is the z and y updates, after x̄ has moved from before.
func (p *paper) updateSlackAndDual(before []float64) (r paperResiduals) {
	rho := p.rho()
	slackMoves := make([]float64, len(p.xBar)) // −Bᵀ(z⁺ − z)
	for c, j := range p.coupling.entry {
		if p.coupling.private[j] {
			continue
		}
		gap := p.x[c] - p.xBar[j]
		z := -(rho*gap + p.y[c] + p.lambda[c]) / (rho + p.beta)
		residual, move := gap+z, z-p.z[c]
		p.z[c] = z
		p.y[c] += rho * residual

		slackMoves[j] += move
		shift := move - (p.xBar[j] - before[j])
		r.epsilon1 += shift * shift
		r.epsilon3 += residual * residual
		r.gap += gap * gap
		r.augmentation += (p.y[c]+rho/2*residual)*residual + (p.lambda[c]+p.beta/2*z)*z
		r.firstOrder += p.y[c] * gap
	}
	r.epsilon1, r.epsilon2 = rho*math.Sqrt(r.epsilon1), rho*floats.Norm(slackMoves, 2)
	r.epsilon3, r.gap = math.Sqrt(r.epsilon3), math.Sqrt(r.gap)
	return r
}

// updateOuter ends an outer iteration, with the z just computed, and starts the
// next from y = −λ − βz.
func (p *paper) updateOuter() {
	bound, slack := p.parameters.LambdaBound, floats.Norm(p.z, 2)
	for c, z := range p.z {
		p.lambda[c] = min(max(p.lambda[c]+p.beta*z, -bound), bound)
	}
	if slack > p.parameters.Omega*p.lastSlack {
		p.beta *= p.parameters.Gamma
	}
	for c, z := range p.z {
		p.y[c] = -p.lambda[c] - p.beta*z
	}
	p.lastSlack = slack
	p.schedule.outer++
	p.judge.noteOuter()
}

// holdsAtScale reports whether each coupled variable passes the outer test in its
// own units. The paper's test is absolute, so a small enough objective passes it
// anywhere. Here the copies must agree to within the variable's scale, and the sum
// of the forces on it, which is ρ times its move for each copy, must be small
// beside the largest force that it has felt.
func (p *paper) holdsAtScale(before []float64) bool {
	holds, tol := true, p.schedule.final
	for c, j := range p.coupling.entry {
		p.judge.force[j] = max(p.judge.force[j], math.Abs(p.y[c]))
	}
	for c, j := range p.coupling.entry {
		scale := max(p.region.Unit[j], math.Abs(p.xBar[j]))
		move := math.Abs(p.xBar[j]-before[j]) - 1e-14*scale // less rounding
		holds = holds && (p.coupling.private[j] || math.Abs(p.x[c]-p.xBar[j]) <= tol*scale && p.rho()*move <= tol*p.judge.force[j])
	}
	return holds
}

func (p *paper) Code(c *codec.Codec) {
	for _, vector := range []*[]float64{&p.xBar, &p.z, &p.y, &p.lambda} {
		size := len(*vector)
		c.Floats(vector)
		c.Require(len(*vector) == size)
	}
	// The multipliers are the next solve's guess.
	c.Floats(&p.solution.RowDual)
	c.Floats(&p.solution.BoundDual)
	c.Require(len(p.solution.RowDual) == len(p.region.Rows) && len(p.solution.BoundDual) == len(p.xBar) ||
		len(p.solution.RowDual)+len(p.solution.BoundDual) == 0)
	c.Float(&p.beta)
	c.Float(&p.lastSlack)
	c.Int(&p.schedule.outer)
	c.Float(&p.schedule.lastEpsilon1)
	p.judge.code(c)
}

// coupling numbers the blocks' copies of variables, block by block.
type coupling struct {
	entry []int // of x̄, for each copy
	first []int // copy of each block, and then the number of copies
	// private marks the entries that one block alone uses, and no row or
	// regularizer. They have no coupling row.
	private []bool
}

func newCoupling(r *region.Region) coupling {
	c := coupling{first: []int{0}, private: make([]bool, len(r.Start))}
	copies := make([]int, len(r.Start))
	for _, block := range r.Blocks {
		c.entry = append(c.entry, block.Entries...)
		c.first = append(c.first, len(c.entry))
	}
	for _, j := range c.entry {
		copies[j]++
	}
	for j, count := range copies {
		c.private[j] = count == 1 && r.L1[j] == 0 && r.L2[j] == 0
	}
	for _, row := range r.Rows {
		for _, j := range row.Entries {
			c.private[j] = false
		}
	}
	return c
}
