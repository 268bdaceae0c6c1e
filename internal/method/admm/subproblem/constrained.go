package subproblem

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/method/joint"
	"github.com/parley-opt/parley/internal/numeric/expression"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/message"
)

// constrained is the search of a block whose term of the objective, and whose constraints, are
// formulas of its variables and outputs.
type constrained struct {
	*joint.Method
	solver   *Solver
	formulas *layout.Joint
	// multipliers are the constraints' at the latest answer. dual and stake are y and the Stake of the latest x-update.
	multipliers, dual []float64
	stake             float64
}

func newConstrained(s *Solver) *constrained {
	formulas, own := s.setup.Charge.Formulas, s.region.Layout
	g := expression.NewGrafter(formulas.Graph, func(index int) int { return index })
	own.Joint = &layout.Joint{Objective: g.Graft(formulas.Objective)}
	for _, constraint := range formulas.Constraints {
		constraint.Node = g.Graft(constraint.Node)
		own.Joint.Constraints = append(own.Joint.Constraints, constraint)
	}
	if len(own.Blocks) > penaltyBlock {
		own.Joint.Objective = g.Sum(0, []expression.Node{own.Joint.Objective, g.Input(len(own.Start) + own.Blocks[blackBox].Count())}, nil)
	}
	own.Joint.Graph = g.Graph()
	own.MarkUsed()
	return &constrained{
		Method: joint.New(s.region, s.setup.Charge.Tol), solver: s, formulas: formulas,
		multipliers: make([]float64, len(formulas.Constraints)), dual: make([]float64, len(s.shared.Entries)),
	}
}

func (c *constrained) width() int { return c.solver.region.Blocks[blackBox].Count() }

func (c *constrained) Terms(block int, terms *message.Terms) {
	c.Method.Terms(block, terms)
	terms.Width = model.Width{All: c.width(), Used: len(c.solver.setup.Brief.Used)}
}

func (c *constrained) resume(x []float64, standing message.Standing) (bool, error) {
	s, row := c.solver, make([]float64, c.width())
	if err := s.model.Evaluate([][]float64{x}, row); err != nil {
		return false, err
	}
	outputs := [][]float64{row, {s.penalty.at(s.shared.Gather(nil, x))}}
	return c.Resume(joint.Point{X: slices.Clone(x), Outputs: outputs[:len(s.region.Blocks)]}, standing.Fall, standing.Stride), nil
}

// penalise is never asked to bracket, since a verdict holds the shared variables.
func (c *constrained) penalise(terms *message.Terms, reply *message.Reply) {
	penalty, outputs := &c.solver.penalty, &reply.Report.Outputs
	reply.Task, outputs.Rows = terms.Task, slices.Repeat([]float64{penalty.at(terms.Point)}, 1+len(terms.Advice.Moves)+len(terms.Advice.Points))
	outputs.Model = model.Vector{Radius: make([]float64, len(terms.Point)), Noise: []float64{0}}
	outputs.Model.Slopes, outputs.Model.Hessians = penalty.derivatives(terms.Point)
	if terms.Task != message.Inspect { // after which the radii are the spacings of differences
		floats.AddConst(math.MaxFloat64, outputs.Model.Radius)
	}
}

func (c *constrained) worth(x []float64, reply *message.Reply) point {
	row := slices.Clone(reply.Report.Outputs.Rows[:c.width()])
	return point{sample.Sample{X: slices.Clone(x), Value: c.nodes(x, row)[c.formulas.Objective]}, row}
}

// nodes returns the value of each node of the formulas.
func (c *constrained) nodes(x, row []float64) []float64 {
	return c.formulas.Graph.Evaluate(nil, slices.Concat(x, row))
}

// settle has nothing to evaluate, since every centre of this search is real.
func (c *constrained) settle() (bool, error) {
	s := c.solver
	c.multipliers = c.linearise().balance(s.centre.X, c.dual, s.setup.Lower, s.setup.Upper)
	return true, nil
}

func (c *constrained) proposed(x []float64, stake float64) {
	s, l := c.solver, c.linearise()
	pull, _ := s.penalty.derivatives(s.shared.Gather(nil, x))
	c.multipliers, c.stake = l.balance(x, pull, s.region.Lower, s.region.Upper), stake
	copy(c.dual, s.penalty.y)
	// The part of them that only answers ρ would feed the next ρ.
	own := s.rise(l.slopes[c.formulas.Objective])
	if part := (own + stake + s.rise(s.spread(c.dual))) / (own + s.rise(s.spread(pull))); part < 1 {
		floats.Scale(max(part, leastPart), c.multipliers)
	}
}

func (c *constrained) foresee(x []float64) float64 {
	return c.nodes(x, c.predict(x))[c.formulas.Objective]
}

// predict returns the outputs that the models give at x.
func (c *constrained) predict(x []float64) []float64 {
	centre, v := &c.solver.centre, c.Model(blackBox)
	n, row := len(x), slices.Clone(centre.row)
	step := floats.SubTo(make([]float64, n), x, centre.X)
	for k, output := range c.solver.setup.Brief.Used {
		if row[output] += floats.Dot(v.Slopes[k*n:][:n], step); len(v.Hessians) > 0 {
			row[output] += model.Energy(v.Hessians[k*model.Triangle(n):], step)
		}
	}
	return row
}

func (c *constrained) excess() (most float64, broken []string) {
	if len(c.Centre().X) == 0 || c.Feasible() {
		return 0, nil
	}
	description := c.Describe(c.Centre())
	for k, reading := range description.Readings {
		if reading.Slack < 0 && !reading.Binding {
			broken = append(broken, c.formulas.Constraints[k].Name)
		}
	}
	return description.Excess, broken
}

func (c *constrained) gather(into *message.Gathered) {
	into.Multipliers, into.Sizes = slices.Clone(c.multipliers), slices.Clone(c.Sizes())
}

// Evaluate gives the augmented Lagrangian. That is nowhere above the objective where the constraints
// hold, so if it has no lower point, neither has the problem.
func (c *constrained) Evaluate(points [][]float64, values []float64) error {
	rows := make([]float64, len(points)*c.width())
	if err := c.solver.model.Evaluate(points, rows); err != nil {
		return err
	}
	l := c.linearise()
	for p, x := range points {
		row := rows[p*c.width():][:c.width()]
		nodes := c.nodes(x, row)
		values[p] = nodes[c.formulas.Objective]
		for k, constraint := range c.formulas.Constraints {
			values[p] += augment(nodes[constraint.Node], constraint, c.multipliers[k], l.force(k)/augmentedWidth/c.solver.rise(l.slopes[constraint.Node]))
		}
		if math.IsInf(values[p], 0) || slices.ContainsFunc(model.Pick(row, c.solver.setup.Brief.Used), math.IsNaN) {
			values[p] = math.NaN()
		}
	}
	return nil
}

// augment returns a constraint's term of the augmented Lagrangian.
func augment(value float64, constraint layout.Constraint, multiplier, stiffness float64) float64 {
	if !(stiffness > 0 && stiffness <= math.MaxFloat64) { // it has no slope
		stiffness = leastCurvature
	}
	excess := value - min(max(value+multiplier/stiffness, constraint.Lower), constraint.Upper)
	return (multiplier + stiffness/2*excess) * excess
}

func (c *constrained) Code(coder *codec.Codec) {
	c.Method.Code(coder)
	coder.Fixed(c.multipliers, c.dual)
	coder.Float(&c.stake)
}
