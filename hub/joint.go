package hub

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/joint"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// jointPolicy is a policy for blocks that formulas join. joint.Method explains what it adds.
type jointPolicy interface {
	method.Policy
	Inherit(fall float64)
	Show(p joint.Point) bool
	Feasible() bool
	Result(confirmed bool) joint.Point
	Describe(p joint.Point) joint.Description
}

// checked returns the finding at the point where the check has every block's values, and shows it
// to the record. It reports false, and fails the point, if a formula has no value there.
func (h *Hub) checked() (finding, bool) {
	c := &h.check
	if h.joint == nil {
		h.record.Consider(c.point, c.values)
		return finding{point: slices.Clone(c.point), objective: h.region.Objective(c.point, c.values), multipliers: h.prices()}, true
	}
	p := joint.Point{X: slices.Clone(c.point), Outputs: slices.Clone(c.rows)}
	if !h.joint.Show(p) {
		c.failAll(fmt.Sprintf("The objective or a constraint has no finite value at %s, or at the points tried near it. Check the formulas, or start elsewhere.", numeral.Point(c.point)))
		return finding{}, false
	}
	return h.findingAt(p, status.Ending{}), true
}

// findingAt describes a point of a problem that has a Joint.
func (c *course) findingAt(p joint.Point, ending status.Ending) finding {
	d := c.joint.Describe(p)
	found := finding{Ending: ending, point: p.X, objective: d.Objective, multipliers: c.prices()}
	found.joint = &jointFinding{JointOutcome{Outputs: p.Outputs}, d.Excess, d.Feasible(), d.Scatters}
	outcome := &found.joint.JointOutcome
	for k := range c.layout.Rows {
		outcome.Constraints = append(outcome.Constraints, ConstraintOutcome(c.layout.RowStanding(&c.layout.Rows[k], p.X)))
	}
	for _, reading := range d.Readings {
		outcome.Constraints = append(outcome.Constraints, ConstraintOutcome(reading))
	}
	if fit := d.Fit; fit != nil {
		outcome.Fit = &FitOutcome{fit.Residuals, slices.Clone(fit.Errors), fit.Undetermined, fit.Held, fit.Lack}
		if fit.Errors == nil {
			outcome.Fit.StandardErrors = slices.Repeat([]float64{math.NaN()}, len(p.X))
			outcome.Fit.Lack = cmp.Or(fit.Lack, "the run ended before it had confirmed a minimum and measured the slopes there")
		}
	}
	return found
}

// endJoint ends a start that has begun. Its points all have real values, so none is evaluated again.
func (h *Hub) endJoint(reason status.Ending) {
	found := h.findingAt(h.joint.Result(reason.Status.Success() || reason.Status == Infeasible), reason)
	switch row := h.region.ViolatedRow(found.point, h.config.Tol); {
	case h.horizon.decides(&found).Ends():
		found.Ending = h.horizon.decides(&found)
	case reason.Status.Success() && row != nil:
		found.Ending = roundedOff(row)
	}
	h.finish(found)
}

// jointFinding is what a finding adds for a problem that has a Joint.
type jointFinding struct {
	JointOutcome
	// excess is the most by which a constraint other than a row is broken.
	excess   float64
	feasible bool
	scatters []joint.Scatter
}

func (f *finding) feasible() bool { return f.joint == nil || f.joint.feasible }

// excess is 0 for a feasible finding, and +Inf for one that was not evaluated.
func (f *finding) excess() float64 {
	switch {
	case math.IsNaN(f.objective):
		return math.Inf(1)
	case f.feasible():
		return 0
	default:
		return f.joint.excess
	}
}

// addJoint completes the outcome of a problem that has a Joint.
func (c *course) addJoint(outcome *Outcome, best *finding) {
	if outcome.Joint = new(JointOutcome); best.joint == nil {
		return
	}
	*outcome.Joint, outcome.Violation = best.joint.JointOutcome, max(outcome.Violation, best.joint.excess)
	for i, scatter := range best.joint.scatters {
		outcome.Blocks[i].Noise, outcome.Blocks[i].NoisyOutput = scatter.Deviation, scatter.Output
	}
	switch {
	case len(c.layout.Joint.Constraints) == 0 || best.Status.Success() || best.Status == Infeasible || best.Status == Unbounded:
	case best.feasible():
		outcome.Message += " This is the best feasible point that was evaluated."
	default:
		outcome.Message += " No feasible point was found, and this is the least infeasible."
	}
}

// width returns what a block's replies must hold.
func (c *course) width(block int) model.Width {
	if b := &c.layout.Blocks[block]; c.layout.Joint != nil {
		return model.Width{All: b.Count(), Used: len(b.Used)}
	}
	return model.Width{}
}

// codeJoint saves or restores what a problem with a Joint adds to the hub.
func (h *Hub) codeJoint(c *codec.Codec) {
	h.joint.Code(c)
	codeRows(c, &h.check.rows)
	c.Require(len(h.check.rows) == len(h.check.values) && len(h.check.rows) <= len(h.terms))
	for i := 0; i < len(h.check.rows) && c.Err() == nil; i++ {
		c.Require(math.IsNaN(h.check.values[i]) || len(h.check.rows[i]) == h.width(i).All)
	}
	for k := range h.findings {
		if present(c, &h.findings[k].joint) {
			h.findings[k].joint.code(c, len(h.terms))
		}
	}
}

func (f *jointFinding) code(c *codec.Codec, blocks int) {
	joint.CodeScatters(c, &f.scatters, blocks)
	c.Float(&f.excess)
	c.Bool(&f.feasible)
	codeRows(c, &f.Outputs)
	codec.Length(c, &f.Constraints, 1)
	for k := range f.Constraints {
		c.Float(&f.Constraints[k].Value)
		c.Float(&f.Constraints[k].Slack)
		c.Bool(&f.Constraints[k].Binding)
	}
	if present(c, &f.Fit) {
		c.Floats(&f.Fit.Residuals)
		c.Floats(&f.Fit.StandardErrors)
		c.Ints(&f.Fit.Undetermined)
		c.Ints(&f.Fit.Held)
		codec.Text(c, &f.Fit.Lack)
	}
}

func codeRows(c *codec.Codec, rows *[][]float64) {
	codec.Length(c, rows, 1)
	for i := range *rows {
		c.Floats(&(*rows)[i])
	}
}

// present codes whether a pointer is set, and gives one that is read something to point to.
func present[T any](c *codec.Codec, pointer **T) bool {
	set := *pointer != nil
	if c.Bool(&set); set && c.Reading() {
		*pointer = new(T)
	}
	return set
}
