package mixed

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/method/compose"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// stencil is the points about x that a model goes through: two along each variable and, in a block
// that is paired, one more for each two variables. At the finest spacing those on a discrete
// variable are its neighbours, so there the model is exact.
type stencil struct {
	region  *region.Region
	spacing []float64
	// held leaves out the discrete variables.
	held bool
	// scratch is all of a point, of which one block's entries count at a time.
	scratch []float64
}

// sides returns up to two other values of entry j: one on each side of x, or else a near and a far one.
func (s *stencil) sides(j int, x float64) (sides []float64) {
	r, set, h := s.region, s.region.Lattice[j], s.spacing[j]
	if s.held && set.Discrete() {
		return nil
	}
	h = min(h, max(r.Upper[j]-x, x-r.Lower[j])/2)
	step := func(from, side float64) (float64, bool) {
		to := from + side*h
		if set.Discrete() {
			to = side * max(side*set.Next(from, side), side*set.Nearest(r.Inside(j, to)))
		}
		return to, to != from && r.Lower[j] <= to && to <= r.Upper[j]
	}
	for _, side := range [...]float64{1, -1} {
		if to, inside := step(x, side); inside {
			sides = append(sides, to)
		}
	}
	if len(sides) == 1 {
		if to, inside := step(sides[0], math.Copysign(1, sides[0]-x)); inside {
			sides = append(sides, to)
		}
	}
	return sides
}

// free counts a block's variables that the stencil moves.
func (s *stencil) free(block int) (count int) {
	for _, j := range s.region.Blocks[block].Entries {
		if s.region.Continuous(j) || !s.held && s.region.Lower[j] < s.region.Upper[j] {
			count++
		}
	}
	return count
}

// walk calls visit at each of a block's points about x, with the places in the block of the
// one or two entries that differ. For one, second is first.
func (s *stencil) walk(block int, x []float64, paired bool, visit func(point []float64, first, second int)) {
	entries := s.region.Blocks[block].Entries
	if s.scratch == nil {
		s.scratch = make([]float64, len(x))
	}
	point, sides := s.scratch, make([][]float64, len(entries))
	for a, j := range entries {
		point[j], sides[a] = x[j], s.sides(j, x[j])
	}
	for a, j := range entries {
		for _, point[j] = range sides[a] {
			visit(point, a, a)
		}
		point[j] = x[j]
	}
	for a, j := range entries {
		for b := a + 1; b < len(entries) && paired && len(sides[a]) > 0; b++ {
			if k := entries[b]; len(sides[b]) > 0 {
				point[j], point[k] = sides[a][0], sides[b][0]
				visit(point, a, b)
				point[j], point[k] = x[j], x[k]
			}
		}
	}
}

func (s *stencil) ask(sheet *sheet, block int, x []float64, paired bool) {
	sheet.ask(block, x)
	s.walk(block, x, paired, func(point []float64, _, _ int) { sheet.ask(block, point) })
}

// quadratic models a block's used outputs about a point. Its walls keep steps from where the stencil failed.
type quadratic struct {
	compose.Model
	about []float64
}

// sample is the change of the outputs over a move of one variable. It is nil if they failed.
type sample struct {
	move   float64
	change []float64
}

// fit returns the model through the stencil, which has no Values if the block failed at x. Mixed
// terms that are not measured are taken from an earlier model.
func (s *stencil) fit(sheet *sheet, block int, x []float64, paired bool, earlier *quadratic) quadratic {
	b := &s.region.Blocks[block]
	n, outputs, size := len(b.Entries), len(b.Used), model.Triangle(len(b.Entries))
	q := quadratic{compose.Model{Values: sheet.values(block, x), Slopes: make([]float64, outputs*n)}, b.Gather(nil, x)}
	if q.Values == nil {
		return q
	}
	if q.Hessians = slices.Clone(earlier.Hessians); len(q.Hessians) == 0 && model.Curved(outputs, n) {
		q.Hessians = make([]float64, outputs*size)
	}
	axes := make([][]sample, n)
	s.walk(block, x, paired, func(point []float64, first, second int) {
		change := sheet.values(block, point)
		if change != nil && !(floats.Norm(floats.SubTo(change, change, q.Values), math.Inf(1)) < vast) {
			change = nil
		}
		if first == second {
			axes[first] = append(axes[first], sample{point[b.Entries[first]] - q.about[first], change})
			return
		}
		u, v := axes[first][0], axes[second][0]
		for o := 0; o < outputs && len(q.Hessians) > 0 && change != nil && u.change != nil && v.change != nil; o++ {
			mixed := change[o] - u.change[o] - v.change[o]
			if math.Abs(mixed) <= mixedRounding*model.Roundoff*(math.Abs(q.Values[o])+math.Abs(u.change[o])+math.Abs(v.change[o])) {
				mixed = 0 // so that the search on the models can split where the block does
			}
			q.Hessians[o*size+model.Diagonal(n, first)+second-first] = mixed / u.move / v.move
		}
	})
	for a, samples := range axes {
		q.fitAxis(a, samples)
	}
	return q
}

// fitAxis sets the slopes and curvatures along one variable.
func (q *quadratic) fitAxis(a int, samples []sample) {
	n := len(q.about)
	good := slices.DeleteFunc(slices.Clone(samples), func(s sample) bool { return s.change == nil })
	for _, s := range samples {
		if s.change == nil && (len(good) == 0 || good[0].move*s.move < 0) {
			wall := model.Surface{Normal: make([]float64, n)}
			wall.Normal[a], q.Walls = math.Copysign(1, s.move), append(q.Walls, wall)
		}
	}
	for o := range q.Values {
		var slope, curvature float64
		if len(good) == 2 {
			curvature = 2 * (good[0].change[o]/good[0].move - good[1].change[o]/good[1].move) / (good[0].move - good[1].move)
		}
		if len(good) > 0 {
			slope = good[0].change[o]/good[0].move - curvature*good[0].move/2
		}
		if q.Slopes[o*n+a] = slope; len(q.Hessians) > 0 {
			q.Hessians[o*model.Triangle(n)+model.Diagonal(n, a)] = curvature
		}
	}
}

// at returns the same model about the block's part of x.
func (q *quadratic) at(b *layout.Block, x []float64) compose.Model {
	n, d := len(q.about), b.Gather(nil, x)
	floats.Sub(d, q.about)
	moved, bend := compose.Model{Values: q.predict(b, x, true), Slopes: slices.Clone(q.Slopes), Hessians: q.Hessians}, make([]float64, n)
	for o := 0; o < len(q.Values) && len(q.Hessians) > 0; o++ {
		model.Multiply(bend, q.Hessians[o*model.Triangle(n):], d)
		floats.Add(moved.Slopes[o*n:][:n], bend)
	}
	return moved
}

// predict returns the outputs at the block's part of x, with the curvature or without.
func (q *quadratic) predict(b *layout.Block, x []float64, curved bool) []float64 {
	n, d, values := len(q.about), b.Gather(nil, x), slices.Clone(q.Values)
	floats.Sub(d, q.about)
	for o := range values {
		if values[o] += floats.Dot(q.Slopes[o*n:][:n], d); curved && len(q.Hessians) > 0 {
			values[o] += model.Energy(q.Hessians[o*model.Triangle(n):], d)
		}
	}
	return values
}

func (q *quadratic) code(c *codec.Codec, b *layout.Block, optional bool) {
	n, outputs := len(b.Entries), len(b.Used)
	c.Floats(&q.about)
	c.Floats(&q.Values)
	c.Floats(&q.Slopes)
	c.Optional(&q.Hessians, outputs*model.Triangle(n))
	c.Require(optional || len(q.about) == n && len(q.Values) == outputs && len(q.Slopes) == outputs*n)
	codec.Length(c, &q.Walls, 1)
	for k := range q.Walls {
		c.Floats(&q.Walls[k].Normal)
		c.Require(len(q.Walls[k].Normal) == n)
	}
}
