package compose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/numeric/expression"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// linearise sets the tape's slopes, and its kinks' sides, to those at p.
func (s *subproblem) linearise(p *point) {
	t := s.tape
	for i, nodes := range t.outputs {
		m, d := &s.forecast.models[i], s.forecast.offset(i, p.x)
		n, size := len(d), model.Triangle(len(d))
		for k, v := range nodes {
			slopes := t.forms[v].slopes
			if clear(slopes); len(m.Hessians) > 0 {
				model.Multiply(slopes, m.Hessians[k*size:][:size], d)
			}
			floats.Add(slopes, m.Slopes[k*n:][:n])
		}
	}
	for _, v := range t.nodes {
		if t.kink(v) == nil {
			t.chain(v, p.values)
		}
	}
	s.orientKinks(p.values)
}

// chain sets a smooth node's slopes from its arguments'.
func (t *tape) chain(v expression.Node, values []float64) {
	own := t.forms[v]
	if t.lifted[v] > 0 {
		own = t.ties[t.lifts[t.lifted[v]-1].first].form
	}
	clear(own.slopes)
	for k, j := range own.unknowns {
		t.place[j] = k
	}
	for k, partial := range t.differentiate(v, values) {
		if f := t.forms[t.graph.Arguments(v)[k]]; partial != 0 {
			for m, j := range f.unknowns {
				own.slopes[t.place[j]] += partial * f.slopes[m]
			}
		}
	}
}

// differentiate returns a node's partial derivatives, made finite. They last until the next call.
func (t *tape) differentiate(v expression.Node, values []float64) []float64 {
	t.partials = t.graph.Partials(t.partials, v, values)
	for k, partial := range t.partials {
		if math.IsNaN(partial) {
			t.partials[k] = 0
		} else if math.IsInf(partial, 0) {
			t.partials[k] = math.Copysign(vertical, partial)
		}
	}
	return t.partials
}

// harm says which ways a node's change could raise the merit.
type harm struct{ rising, falling bool }

// spread adds to h the harm of a node that has the given slope in h's.
func (h *harm) spread(user harm, slope float64) {
	if slope < 0 {
		user.rising, user.falling = user.falling, user.rising
	}
	h.rising, h.falling = h.rising || user.rising, h.falling || user.falling
}

// orientKinks finds each kink's active branch, and whether the merit is convex in it:
// a max or abs that harms only by rising, or a min only by falling. Where it could harm
// either way, the latest multipliers say which way it does.
func (s *subproblem) orientKinks(values []float64) {
	t := s.tape
	if len(t.lifts) == 0 {
		return
	}
	harms := make([]harm, t.graph.Len())
	harms[t.Joint.Objective].rising = true
	for _, constraint := range t.Joint.Constraints {
		harms[constraint.Node].spread(harm{finite(constraint.Upper), finite(constraint.Lower)}, 1)
	}
	for _, v := range slices.Backward(t.nodes) {
		op, kink := t.graph.Op(v), t.kink(v)
		if kink == nil {
			for k, partial := range t.differentiate(v, values) {
				// A square at 0 is taken to be that of something never negative, as in max(0, g)².
				if partial != 0 || op == expression.Square {
					harms[t.graph.Arguments(v)[k]].spread(harms[v], partial)
				}
			}
			continue
		}
		kink.side, kink.active = 0, kink.first
		h := harms[v]
		if h.rising && h.falling {
			var force float64
			for k := kink.first; k < kink.end; k++ {
				force += s.tieDual(k)
			}
			h = harm{force > 0, force < 0}
		}
		if op != expression.Min && h == (harm{rising: true}) {
			kink.side = 1
		} else if op == expression.Min && h == (harm{falling: true}) {
			kink.side = -1
		}
		for k, branch := range slices.Backward(t.ties[kink.first:kink.end]) {
			if branch.sign*values[branch.node] == values[v] {
				kink.active = kink.first + k
			}
		}
		for k := kink.first; k < kink.end; k++ {
			if kink.side != 0 || k == kink.active {
				harms[t.ties[k].node].spread(harms[v], t.ties[k].sign)
			}
		}
	}
}

// extend completes lengths, given for the variables, with how far each other unknown can then move.
func (t *tape) extend(lengths []float64) []float64 {
	lengths = append(slices.Clone(lengths), make([]float64, t.unknowns-len(lengths))...)
	for _, row := range t.ties {
		lengths[row.unknown] = max(lengths[row.unknown], row.reach(lengths))
	}
	return lengths
}
