package handover

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/method/region"
)

// Known is a point with each block's row of values. It may be empty.
type Known struct {
	X       []float64
	Outputs [][]float64
}

// Safest returns the best point that a problem with a Joint could return as it is. That of Best
// may break a constraint a little, or lie off the lattice: it is the better start, but no answer.
func Safest(l *layout.Layout, samples []Samples, fallback []float64) Known {
	if l.Joint == nil {
		return Known{}
	}
	space := region.New(l, false)
	safest, _ := bestJoint(l, samples, fallback, rowRounding, func(x []float64) bool {
		for j, set := range l.Lattice {
			if !set.Has(x[j]) {
				return false
			}
		}
		return space.ViolatedRow(x, rowRounding) == nil
	})
	return safest
}

// bestJoint is Best under formulas, whose objective is no sum over the blocks, so that each
// combination that is allowed must be judged whole. If none keeps to the constraints within
// leeway, it takes the least infeasible.
func bestJoint(l *layout.Layout, samples []Samples, fallback []float64, leeway float64, allowed func(x []float64) bool) (best Known, objective float64) {
	j := newJoin(l)
	for entry := range j.lastUse {
		j.lastUse[entry] = len(l.Blocks)
	}
	choices := []*choice{{}}
	for i := range l.Blocks {
		choices = j.extend(choices, i, Samples{samples[i].Points, make([]float64, len(samples[i].Points))})
	}
	feasible, x, rows := region.New(l, false), slices.Clone(fallback), make([][]float64, len(l.Blocks))
	objective, least := math.NaN(), math.Inf(1)
	var nodes []float64
	for _, c := range choices {
		for i := len(l.Blocks) - 1; i >= 0; i, c = i-1, c.before {
			count := l.Blocks[i].Count()
			rows[i] = samples[i].Values[c.sample*count:][:count]
			j.place(x, l.Blocks[i].Entries, samples[i].Points[c.sample])
		}
		nodes = l.Joint.Graph.Evaluate(nodes, slices.Concat(x, slices.Concat(rows...)))
		value, violation := feasible.Objective(x, []float64{nodes[l.Joint.Objective]}), 0.0
		for _, c := range l.Joint.Constraints {
			violation += excess(nodes[c.Node], c.Lower, c.Upper, leeway)
		}
		for k := range l.Rows {
			violation += excess(l.RowStanding(&l.Rows[k], x).Value, l.Rows[k].Lower, l.Rows[k].Upper, leeway)
		}
		if !math.IsNaN(value) && (violation < least || violation == least && value < objective) && allowed(x) {
			best, objective, least = Known{slices.Clone(x), slices.Clone(rows)}, value, violation
		}
		if j.work += len(nodes); j.work > mostWork {
			return Known{}, math.NaN()
		}
	}
	return best, objective
}

// excess is how far a value is beyond its limits, relative to their size, less leeway.
func excess(value, lower, upper, leeway float64) float64 {
	limit := min(max(value, lower), upper)
	size := math.Abs(limit)
	if size == 0 {
		size = 1
	}
	return max(math.Abs(value-limit)/size-leeway, 0)
}

// Latest puts each block's last sample into a copy of x. Where samples combine in too many
// ways for Best, that is still near where their run ended.
func Latest(l *layout.Layout, samples []Samples, x []float64) []float64 {
	x = slices.Clone(x)
	for i, s := range samples {
		for k, entry := range l.Blocks[i].Entries {
			if len(s.Points) > 0 {
				x[entry] = s.Points[len(s.Points)-1][k]
			}
		}
	}
	return x
}
