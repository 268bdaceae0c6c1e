package layout

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/numeric/expression"
)

// Scale turns an entry into the coordinate in which it is searched for: log(x/Origin) or
// x/Factor, or x itself if both are 0. Lower and Upper are the entry's plain bounds.
type Scale struct{ Origin, Factor, Lower, Upper float64 }

// Searched returns the coordinate of a plain value.
func (s Scale) Searched(x float64) float64 {
	switch {
	case s.Factor != 0:
		return x / s.Factor
	case s.Origin == 0:
		return x
	}
	return math.Log(x) - math.Log(s.Origin)
}

// Plain returns the value at a coordinate. It is exact at the origin and at the bounds.
func (s Scale) Plain(u float64) float64 {
	switch {
	case s.Factor != 0:
		return min(max(u*s.Factor, s.Lower, -math.MaxFloat64), s.Upper, math.MaxFloat64)
	case s.Origin == 0:
		return u
	case u <= s.Searched(s.Lower):
		return s.Lower
	case u >= s.Searched(s.Upper):
		return s.Upper
	}
	return min(max(s.Origin*math.Exp(u), s.Lower), s.Upper, math.MaxFloat64)
}

// Scales has one for each entry of a point, or is empty if all are searched as they are.
type Scales []Scale

// Plain returns the values at u, which may be u itself.
func (s Scales) Plain(u []float64) []float64 { return s.convert(u, Scale.Plain) }

// Searched returns the coordinates of x, which may be x itself.
func (s Scales) Searched(x []float64) []float64 { return s.convert(x, Scale.Searched) }

func (s Scales) convert(from []float64, how func(Scale, float64) float64) []float64 {
	if len(s) == 0 {
		return from
	}
	to := make([]float64, len(from))
	for j, value := range from {
		to[j] = how(s[j], value)
	}
	return to
}

// Of returns the scales of a block's entries.
func (s Scales) Of(b *Block) (part Scales) {
	if slices.ContainsFunc(b.Entries, s.changes) {
		for _, j := range b.Entries {
			part = append(part, s[j])
		}
	}
	return part
}

func (s Scales) logarithmic(entry int) bool { return len(s) > 0 && s[entry].Origin != 0 }

func (s Scales) changes(entry int) bool { return len(s) > 0 && s[entry] != Scale{} }

// Shown returns a block's part of a point of this layout, as the user knows it.
func (l *Layout) Shown(b *Block, x []float64) []float64 {
	if l.Stated == nil {
		return b.Gather(nil, x)
	}
	return b.Gather(nil, l.Stated.Scales.Plain(x))
}

// AsStated returns the layout in plain values.
func (l *Layout) AsStated() *Layout {
	if l.Stated != nil {
		return l.Stated
	}
	return l
}

// Searched returns the same problem in the coordinates of its Scales. A row or a
// regularizer on a logarithm is convex no more, and becomes a formula of Joint.
func (l *Layout) Searched() *Layout {
	if len(l.Scales) == 0 {
		return l
	}
	s := *l
	s.Stated, s.Scales, s.Rows = l, nil, nil
	s.Start, s.Lower, s.Upper = l.Scales.Searched(l.Start), l.Scales.Searched(l.Lower), l.Scales.Searched(l.Upper)
	s.L1, s.L2, s.Blocks = slices.Clone(l.L1), slices.Clone(l.L2), slices.Clone(l.Blocks)

	r := rewriter{scales: l.Scales, values: map[int]expression.Node{}}
	joint := r.joint(l)
	for _, row := range l.Rows {
		if !slices.ContainsFunc(row.Entries, l.Scales.logarithmic) {
			s.Rows = append(s.Rows, l.Scales.rescaled(row))
			continue
		}
		terms := make([]expression.Node, len(row.Entries))
		for k, j := range row.Entries {
			terms[k] = r.value(j)
		}
		joint.Constraints = append(joint.Constraints, Constraint{row.Name, r.Sum(0, terms, row.Coefficients), row.Lower, row.Upper})
	}
	terms, weights := []expression.Node{joint.Objective}, []float64{1}
	for j, scale := range l.Scales {
		if scale.Factor != 0 {
			s.L1[j], s.L2[j] = l.L1[j]*scale.Factor, l.L2[j]*scale.Factor*scale.Factor
		}
		if l.Scales.logarithmic(j) && l.L1[j]+l.L2[j] > 0 {
			terms, weights = append(terms, r.value(j), r.Apply(expression.Square, r.value(j))), append(weights, l.L1[j], l.L2[j]/2)
			s.L1[j], s.L2[j] = 0, 0
		}
	}
	if len(terms) > 1 {
		joint.Objective = r.Sum(0, terms, weights)
	}
	if l.Joint != nil || len(joint.Constraints) > 0 || len(terms) > 1 {
		joint.Graph, s.Joint = r.Graph(), joint
		s.MarkUsed()
	}
	return &s
}

// Joined returns the same problem with a Joint, which for a plain one is the sum of its blocks.
func (l *Layout) Joined() *Layout {
	if l.Joint != nil {
		return l
	}
	var r rewriter
	joined := *l
	joined.Joint, joined.Blocks = r.joint(l), slices.Clone(l.Blocks)
	joined.Joint.Graph = r.Graph()
	joined.MarkUsed()
	return &joined
}

// rewriter builds formulas of plain values on inputs that are coordinates.
type rewriter struct {
	expression.Builder
	scales Scales
	values map[int]expression.Node
}

func (r *rewriter) value(input int) expression.Node {
	if input >= len(r.scales) || !r.scales.changes(input) {
		return r.Input(input)
	}
	if _, made := r.values[input]; !made {
		term, weight := r.Input(input), r.scales[input].Factor
		if r.scales.logarithmic(input) {
			term, weight = r.Apply(expression.Exp, term), r.scales[input].Origin
		}
		r.values[input] = r.Sum(0, []expression.Node{term}, []float64{weight})
	}
	return r.values[input]
}

// joint copies the layout's formulas, or states its plain sum as one.
func (r *rewriter) joint(l *Layout) *Joint {
	if l.Joint == nil {
		values := make([]expression.Node, len(l.Blocks))
		for i := range values {
			values[i] = r.Input(len(l.Start) + i)
		}
		return &Joint{Objective: r.Sum(0, values, nil)}
	}
	graph := l.Joint.Graph
	copies := make([]expression.Node, graph.Len())
	for v := range copies {
		node := expression.Node(v)
		var arguments []expression.Node
		for _, argument := range graph.Arguments(node) {
			arguments = append(arguments, copies[argument])
		}
		switch op := graph.Op(node); op {
		case expression.Constant:
			copies[v] = r.Constant(graph.Offset(node))
		case expression.Input:
			copies[v] = r.value(graph.Index(node))
		case expression.Sum:
			copies[v] = r.Sum(graph.Offset(node), arguments, graph.Weights(node))
		default:
			copies[v] = r.Apply(op, arguments...)
		}
	}
	joint := *l.Joint
	joint.Objective, joint.Constraints = copies[joint.Objective], slices.Clone(joint.Constraints)
	for k := range joint.Constraints {
		joint.Constraints[k].Node = copies[joint.Constraints[k].Node]
	}
	return &joint
}
