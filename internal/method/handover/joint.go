package handover

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/method/region"
)

// bestJoint is Best under formulas, whose objective is no sum over the blocks, so that each
// combination must be judged whole. If none is feasible, it takes the least infeasible.
func bestJoint(l *layout.Layout, samples []Samples, fallback []float64) (best []float64, objective float64) {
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
			violation += excess(nodes[c.Node], c.Lower, c.Upper)
		}
		for k := range l.Rows {
			violation += excess(l.RowStanding(&l.Rows[k], x).Value, l.Rows[k].Lower, l.Rows[k].Upper)
		}
		if !math.IsNaN(value) && (violation < least || violation == least && value < objective) {
			best, objective, least = slices.Clone(x), value, violation
		}
		if j.work += len(nodes); j.work > mostWork {
			return nil, math.NaN()
		}
	}
	return best, objective
}

// excess is how far a value is beyond its limits, relative to their size.
func excess(value, lower, upper float64) float64 {
	limit := min(max(value, lower), upper)
	size := math.Abs(limit)
	if size == 0 {
		size = 1
	}
	return max(math.Abs(value-limit)/size-nearlyFeasible, 0)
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
