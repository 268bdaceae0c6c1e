// Package compose is the hub's mathematics for blocks that formulas join. Each
// output has a quadratic model, and the formulas are differentiated exactly. A
// step minimises the merit of the composed models: the objective, plus a penalty
// times the scaled excesses of the constraints. Bounds and rows are never broken.
//
// Each layer uses only those before it: the tape is the formulas' linearisation, the merit
// what a point is worth, the forecast what the models say of it, and the subproblem the
// quadratic program for one move. The Composer makes steps of those moves.
//
// Wherever a block's outputs are listed, they are those in its Used, in that order.
package compose

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/numeric/qp"
)

// Model predicts a block's outputs after a step d in its own entries.
type Model struct {
	// Values are real. Slopes has a row for each output, and Hessians an upper
	// triangle for each, unless it is empty.
	Values, Slopes, Hessians []float64
	// Shape, unless empty, is an upper triangle that keeps the step to dᵀ Shape d ≤ 1.
	Shape []float64
	// Walls are not positive at the step. Their Gaps are not negative.
	Walls []model.Surface
	// Noise, unless empty, has each output's deviation.
	Noise []float64
}

// Centre is a point within the bounds and rows, and what is known around it.
type Centre struct {
	// Radius limits each variable's move. Where it is infinite, as for a variable
	// in no block, the variable's size does.
	X, Radius []float64
	Models    []Model
}

// Step is the least point that was found on the models.
type Step struct {
	X []float64
	// Gain is the predicted fall in merit. Length is 1 at the edge of the trust region.
	Gain, Length float64
	// Noise is the deviation of the merit near the centre, rounding included.
	Noise float64
	// Solved says that the search ended at a minimum. Otherwise a small Gain proves nothing.
	Solved bool
	// Barred says that it ended at a seam of a formula instead, such as an if. Then neither proves anything.
	Barred bool
	// RowPrices and Prices are the multipliers of the rows and the constraints:
	// how fast the objective rises with the bound.
	RowPrices, Prices []float64
	// Weights are the Lagrangian's derivatives by each block's outputs. Sensitivities
	// bound the sizes of the merit's, on either side of an active constraint or kink.
	Weights, Sensitivities [][]float64
	// WallPrices are the multipliers of each block's walls.
	WallPrices [][]float64
	// Conflict lists the constraints to blame if the centre is infeasible, and no
	// step on the models makes it less so.
	Conflict []int
}

// Composer takes the steps of one run. Between calls it remembers only what Code lists.
type Composer struct {
	region *region.Region
	units  []float64
	// face marks the variables, and then the rows and ties, that held the latest step.
	face []byte

	tape     *tape
	merit    *merit
	forecast *forecast
	sub      *subproblem
}

// New returns the Composer of a problem that has a Joint.
func New(problem *region.Region) *Composer {
	t := newTape(problem.Layout)
	m := &merit{region: problem, tape: t, penalty: newPenalty(len(problem.Joint.Constraints))}
	f := &forecast{region: problem, tape: t, merit: m}
	s := &subproblem{Problem: qp.Problem{Watch: problem.Watch}, region: problem, tape: t, merit: m, forecast: f, hessian: newHessian(t)}
	return &Composer{
		region: problem, units: slices.Clone(problem.Unit), face: make([]byte, len(problem.Start)+len(problem.Rows)+len(t.ties)),
		tape: t, merit: m, forecast: f, sub: s,
	}
}

// Code writes or reads all that lasts between calls.
func (c *Composer) Code(coder *codec.Codec) {
	c.merit.code(coder)
	coder.Fixed(c.units)
	size := len(c.face)
	coder.Bytes(&c.face)
	coder.Require(len(c.face) == size)
	coder.Floats(&c.sub.solution.RowDual)
	coder.Floats(&c.sub.solution.BoundDual)
}

// CodeStep writes or reads a step. It may be the zero Step.
func (c *Composer) CodeStep(coder *codec.Codec, step *Step) {
	coder.Optional(&step.X, len(c.region.Start))
	for _, v := range [...]*float64{&step.Gain, &step.Length, &step.Noise} {
		coder.Float(v)
	}
	coder.Bool(&step.Solved)
	coder.Bool(&step.Barred)
	coder.Optional(&step.RowPrices, len(c.region.Rows))
	coder.Optional(&step.Prices, len(c.region.Joint.Constraints))
	if coder.Ints(&step.Conflict); len(step.Conflict) == 0 {
		step.Conflict = nil
	}
	for _, k := range step.Conflict {
		coder.Require(k < len(c.region.Joint.Constraints))
	}
	for _, weights := range [...]*[][]float64{&step.Weights, &step.Sensitivities, &step.WallPrices} {
		if coder.Reading() && len(step.X) > 0 {
			*weights = make([][]float64, len(c.region.Blocks))
		}
		for i := range *weights {
			coder.Floats(&(*weights)[i])
			coder.Require(weights == &step.WallPrices || len((*weights)[i]) == len(c.region.Blocks[i].Used))
		}
	}
}

// Step returns the next point to try. It may change the penalty, so merits from
// before the call are not comparable with those after it.
func (c *Composer) Step(at *Centre) Step {
	centre := c.enter(at)
	c.sub.linearise(centre)
	c.rescale(centre)
	errors := c.forecast.deviations(centre)
	c.merit.tolerate(errors)
	end, conflict := c.steer(centre, errors)
	c.markFace(end)
	step := Step{X: end.x, Gain: c.merit.gain(centre, end.point, 1), Length: c.length(end.x), Solved: end.solved, Barred: end.barred, Conflict: conflict}
	step.Noise = c.noise(centre, errors)
	c.explain(&step, centre, end.point)
	return step
}

// enter starts a call, and returns the centre as a point.
func (c *Composer) enter(at *Centre) *point {
	f := c.forecast
	f.centre, f.models, f.radius = at.X, at.Models, append(f.radius[:0], at.Radius...)
	for j, radius := range f.radius {
		if math.IsInf(radius, 1) {
			f.radius[j] = c.size(j)
		}
	}
	c.sub.findEllipsoids()
	return f.predict(at.X)
}

// size returns a variable's natural length at the centre.
func (c *Composer) size(j int) float64 { return c.Scale(j, c.forecast.centre[j]) }

// length returns how far x is towards the edge of the trust region.
func (c *Composer) length(x []float64) float64 {
	var length float64
	for j, radius := range c.forecast.radius {
		if radius > 0 {
			length = max(length, math.Abs(x[j]-c.forecast.centre[j])/radius)
		}
	}
	for k := range c.sub.ellipsoids {
		e := &c.sub.ellipsoids[k]
		length = max(length, e.norm(c.forecast.offset(e.block, x)))
	}
	return length
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// Sizes returns the size of each constraint's terms, in the Composer's own memory.
func (c *Composer) Sizes() []float64 { return c.merit.sizes }
