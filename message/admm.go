package message

import (
	"errors"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/numeric/expression"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/status"
)

// Charge is what an agent needs, under the method admm, to look after its private
// variables: those that are not in the Brief's Shared. After the first evaluation and until
// Gather, every point, slope and matrix in a message has only the shared ones.
type Charge struct {
	// Tol is the run's tolerance.
	Tol float64
	// Names, and the weights of the regularizers, are those of all the block's variables.
	// A shared one's weights are 0, since the hub answers for them.
	Names  []string
	L1, L2 []float64
	// Formulas, unless nil, are the block's term of the objective and its constraints. Their
	// inputs are its variables, and then its outputs.
	Formulas *layout.Joint
}

func codeCharge(c *codec.Codec, charge **Charge) {
	present := *charge != nil
	if c.Bool(&present); !present {
		*charge = nil
		return
	}
	if c.Reading() {
		*charge = new(Charge)
	}
	(*charge).code(c)
}

func (h *Charge) code(c *codec.Codec) {
	c.Float(&h.Tol)
	codec.Length(c, &h.Names, 1)
	for k := range h.Names {
		codec.Text(c, &h.Names[k])
	}
	c.Floats(&h.L1)
	c.Floats(&h.L2)
	present := h.Formulas != nil
	if c.Bool(&present); present && c.Reading() {
		h.Formulas = &layout.Joint{Graph: new(expression.Graph)}
	}
	if present {
		codeFormulas(c, h.Formulas)
	}
}

func codeFormulas(c *codec.Codec, formulas *layout.Joint) {
	codeNode := func(node *expression.Node) {
		index := int(*node)
		c.Int(&index)
		if c.Require(index < formulas.Graph.Len()); c.Reading() {
			*node = expression.Node(index)
		}
	}
	formulas.Graph.Code(c)
	codeNode(&formulas.Objective)
	codec.Length(c, &formulas.Constraints, 1)
	for k := range formulas.Constraints {
		constraint := &formulas.Constraints[k]
		codec.Text(c, &constraint.Name)
		codeNode(&constraint.Node)
		c.Float(&constraint.Lower)
		c.Float(&constraint.Upper)
	}
}

// fit reports whether the formulas read n variables and just the outputs that the brief says are used.
func fit(formulas *layout.Joint, n int, brief *model.Brief) bool {
	if formulas == nil || !brief.Joint {
		return formulas == nil && !brief.Joint
	}
	g, used := formulas.Graph, []int(nil)
	for v, reached := range g.Reached(formulas.Roots()...) {
		if node := expression.Node(v); g.Op(node) == expression.Input && g.Index(node) >= n {
			if !reached {
				return false
			}
			used = append(used, g.Index(node)-n)
		}
	}
	slices.Sort(used)
	return slices.Equal(used, brief.Used) && !slices.ContainsFunc(formulas.Constraints, func(c layout.Constraint) bool { return !(c.Lower <= c.Upper) })
}

func (h *Charge) valid(n int, brief *model.Brief) bool {
	return fit(h.Formulas, n, brief) && finite(h.Tol) && h.Tol > 0 && len(h.Names) == n && model.Finite(h.L1, n) && model.Finite(h.L2, n) &&
		!slices.ContainsFunc(slices.Concat(h.L1, h.L2), math.Signbit)
}

// Standing tells an agent how far a run of the method admm has come.
type Standing struct {
	// Fall is how far the objective has fallen, and Stride what the latest long step gained.
	Fall, Stride float64
	// Stake, for Propose, is how much the other blocks change as this one's shared variables move by their scales.
	Stake float64
	// Pin numbers the rounds of that task, from 1. Best is the one that found the lowest point.
	Pin, Best int
}

func (s *Standing) code(c *codec.Codec) {
	c.Float(&s.Fall)
	c.Float(&s.Stride)
	c.Float(&s.Stake)
	c.Int(&s.Pin)
	c.Int(&s.Best)
}

// SharedPart returns the set-up of a block that has only the shared variables of this one.
func (s *Setup) SharedPart() Setup {
	part := Setup{Seed: s.Seed}
	for k, j := range s.Brief.Shared {
		part.Lower, part.Upper, part.Unit = append(part.Lower, s.Lower[j]), append(part.Upper, s.Upper[j]), append(part.Unit, s.Unit[j])
		part.Brief.Shared = append(part.Brief.Shared, k)
	}
	return part
}

// splits reports whether the task belongs to the method admm alone.
func (t Task) splits() bool { return t == Propose || t == Pin || t == Gather }

func (t *Terms) codeSplit(c *codec.Codec) {
	t.Standing.code(c)
	c.Float(&t.Tolerance)
	c.Bool(&t.Confirm)
	if t.Task == Propose {
		c.Floats(&t.Dual)
		c.Floats(&t.Penalty)
	}
	if t.Task == Gather {
		c.Int(&t.Size)
	}
}

// checkShared checks terms of the method admm, which speak only of the shared variables.
func (t *Terms) checkShared(setup *Setup) error {
	shared := setup.SharedPart()
	if !t.Task.splits() {
		return t.Check(&shared)
	}
	if !t.usableSplit(&shared, setup.Size()) {
		return errors.New("the terms have the wrong size, a number that is not finite, or a point outside the bounds")
	}
	return nil
}

// usableSplit checks the terms of a task that splits, against the set-up of the shared part.
func (t *Terms) usableSplit(shared *Setup, size int) bool {
	n := shared.Size()
	switch {
	case !model.Finite(t.Point, n) || !finite(t.Standing.Fall) || !(t.Standing.Stride >= 0) || !finite(t.Standing.Stake) || !finite(t.Tolerance):
		return false
	case t.Task == Propose:
		return model.Finite(t.Dual, n) && model.Finite(t.Penalty, model.Triangle(n))
	default:
		return shared.contains(t.Point) && (t.Task != Gather || t.Size == size)
	}
}

func (s *Setup) contains(x []float64) bool {
	for j := range x {
		if x[j] < s.Lower[j] || x[j] > s.Upper[j] {
			return false
		}
	}
	return true
}

// Footing says what an agent's answer to Propose or Pin stands on.
type Footing struct {
	// Rough says that the black box has kinks or edges. Creased says that one of those, or a
	// constraint, shapes the answer.
	Rough, Creased bool
	// Creases is an upper triangle: the curvature that stands for them, as far as the private variables
	// cannot make up for them. It is empty if they can.
	Creases []float64
	// Excess is the most by which one of the block's constraints is broken, or 0 if all hold.
	Excess float64
	// Stride is what the block's own latest long step gained, or 0.
	Stride float64
	// Verdict, for a Pin that is to Confirm, is that on the private variables, once there is one.
	Verdict status.Ending
}

// Gathered is what a block with Formulas adds to its answer to Gather.
type Gathered struct {
	// Row has its outputs at the best Pin.
	Row []float64
	// Each of its constraints has a multiplier, if any is known, and the size of its terms.
	Multipliers, Sizes []float64
}

func (r *Reply) codeSplit(c *codec.Codec) {
	if c.Floats(&r.Point); r.Task == Gather {
		for _, v := range [...]*[]float64{&r.Gathered.Row, &r.Gathered.Multipliers, &r.Gathered.Sizes} {
			c.Floats(v)
		}
		return
	}
	for _, flag := range [...]*bool{&r.Stationary, &r.Unbounded, &r.Footing.Rough, &r.Footing.Creased} {
		c.Bool(flag)
	}
	c.Floats(&r.Footing.Creases)
	c.Float(&r.Footing.Excess)
	c.Float(&r.Footing.Stride)
	r.Footing.Verdict.Code(c)
	r.Report.Model.Code(c)
}

func (r *Reply) usableSplit(terms *Terms) bool {
	if g := &r.Gathered; r.Task == Gather {
		return model.Finite(r.Point, terms.Size) && model.Finite(g.Multipliers, len(g.Multipliers)) &&
			!slices.ContainsFunc(g.Sizes, func(size float64) bool { return !(size > 0 && finite(size)) })
	}
	n, f := len(terms.Point), &r.Footing
	return model.Finite(r.Point, n) && r.Report.Model.Valid(n) && min(f.Excess, f.Stride) >= 0 && finite(f.Excess+f.Stride) && (len(f.Creases) == 0 || model.Finite(f.Creases, model.Triangle(n)))
}

// width returns how many variables a point has in the reply to the terms.
func (t *Terms) width() int {
	if t.Task == Gather {
		return t.Size
	}
	return len(t.Point)
}
