package handover

import (
	"cmp"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/method/region"
)

// Samples are points of one block, with a row of its values for each.
type Samples struct {
	Points [][]float64
	Values []float64
}

// Best returns the lowest feasible point at which every block has a sample, and its
// objective. Variables that no block takes are as in fallback. The point is nil if there
// is none, or if the samples combine in too many ways to look at.
func Best(l *layout.Layout, samples []Samples, fallback []float64) ([]float64, float64) {
	if l.Joint != nil {
		best, objective := bestJoint(l, samples, fallback, nearlyFeasible, func([]float64) bool { return true })
		return best.X, objective
	}
	j := newJoin(l)
	choices := []*choice{{}}
	for i := range l.Blocks {
		choices = j.extend(choices, i, samples[i])
	}
	slices.SortStableFunc(choices, func(a, b *choice) int { return cmp.Compare(a.cost, b.cost) })
	feasible, x, values := region.New(l, false), slices.Clone(fallback), make([]float64, len(l.Blocks))
	for _, c := range choices {
		for i := len(l.Blocks) - 1; i >= 0; i, c = i-1, c.before {
			values[i] = samples[i].Values[c.sample]
			j.place(x, l.Blocks[i].Entries, samples[i].Points[c.sample])
		}
		if feasible.ViolatedRow(x, rowRounding) == nil {
			return x, feasible.Objective(x, values)
		}
		if j.work > mostWork {
			break
		}
	}
	return nil, math.NaN()
}

// Fall returns how far the objective at x is from the best that lies a long step away in the
// first block's variables, or 0 if the samples do not say.
func Fall(l *layout.Layout, samples []Samples, x []float64, objective float64) float64 {
	var far Samples
	space, block, moved := region.New(l, false), &l.Blocks[0], slices.Clone(x)
	for k, point := range samples[0].Points {
		for j, entry := range block.Entries {
			moved[entry] = point[j]
		}
		if space.Distance(x, moved) >= longStep {
			far.Points, far.Values = append(far.Points, point), append(far.Values, samples[0].Values[k*block.Count():][:block.Count()]...)
		}
	}
	_, there := Best(l, append([]Samples{far}, samples[1:]...), x)
	if fall := math.Abs(there - objective); fall < math.Inf(1) {
		return fall
	}
	return 0
}

// choice is a sample for each of the first blocks, which agree on what they share.
type choice struct {
	sample int
	before *choice
	cost   float64
	// open has the values of join.open.
	open []float64
}

// join goes through the blocks in order. Of the choices that agree on all that later
// blocks and the rows can see, it keeps the cheapest.
type join struct {
	*layout.Layout
	// lastUse has each entry's last block, or one beyond all blocks if a row has it.
	lastUse []int
	// chosen marks the entries of the blocks so far, and open lists those still in use.
	chosen []bool
	open   []int
	x      []float64
	work   int
}

func newJoin(l *layout.Layout) *join {
	n := len(l.Start)
	j := &join{Layout: l, lastUse: make([]int, n), chosen: make([]bool, n), x: make([]float64, n)}
	for i, block := range l.Blocks {
		for _, entry := range block.Entries {
			j.lastUse[entry] = i
		}
	}
	for _, row := range l.Rows {
		for _, entry := range row.Entries {
			j.lastUse[entry] = len(l.Blocks)
		}
	}
	return j
}

// extend adds a sample of block i to each choice, in every way that fits.
func (j *join) extend(choices []*choice, i int, samples Samples) (extended []*choice) {
	entries := j.Blocks[i].Entries
	var shared, added []int
	for _, entry := range entries {
		if j.chosen[entry] {
			shared = append(shared, entry)
		} else {
			added = append(added, entry)
		}
	}
	fitting := map[string][]int{}
	for k, point := range samples.Points {
		j.place(j.x, entries, point)
		_, key := j.pick(shared)
		fitting[key] = append(fitting[key], k)
	}

	open := slices.DeleteFunc(slices.Concat(j.open, added), func(entry int) bool { return j.lastUse[entry] == i })
	places := map[string]int{}
	for _, before := range choices {
		j.place(j.x, j.open, before.open)
		_, key := j.pick(shared)
		for _, k := range fitting[key] {
			if j.work += workPerChoice + len(open); j.work > mostWork {
				return nil
			}
			j.place(j.x, entries, samples.Points[k])
			values, key := j.pick(open)
			c := &choice{sample: k, before: before, cost: before.cost + samples.Values[k] + j.regularizer(added), open: values}
			if place, seen := places[key]; !seen {
				places[key], extended = len(extended), append(extended, c)
			} else if c.cost < extended[place].cost {
				extended[place] = c
			}
		}
	}
	for _, entry := range added {
		j.chosen[entry] = true
	}
	j.open = open
	return extended
}

func (j *join) place(x []float64, entries []int, values []float64) {
	j.work += len(entries)
	for k, entry := range entries {
		x[entry] = values[k]
	}
}

// pick returns some entries of j.x, and their bits as a key.
func (j *join) pick(entries []int) ([]float64, string) {
	values := make([]float64, len(entries))
	for k, entry := range entries {
		values[k] = j.x[entry]
	}
	c := codec.Writer(nil)
	c.Fixed(values)
	return values, string(c.Data())
}

func (j *join) regularizer(entries []int) (sum float64) {
	for _, entry := range entries {
		x := j.x[entry]
		sum += j.L1[entry]*math.Abs(x) + j.L2[entry]/2*x*x
	}
	return sum
}
