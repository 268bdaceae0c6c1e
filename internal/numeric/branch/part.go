package branch

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/numeric/qp"
)

// part is a quadratic program in some of the problem's variables.
type part struct {
	qp.Problem
	grids []grid
	// index has each variable's place in the problem, and source that in the part from which this one was split.
	index, source []int
	// slack is the rounding in each row.
	slack []float64
	// stiffness is made when first needed.
	stiffness []float64
}

func (p *part) size() int { return len(p.Q) + len(p.P.Value) + len(p.A.Value) }

// scatter copies a point of the part into one of the part from which it was split.
func (p *part) scatter(to, x []float64) {
	for k, j := range p.source {
		to[j] = x[k]
	}
}

func (p *part) value(x []float64) (sum float64) {
	for j := range x {
		sum += p.linearCost(j, x[j])
	}
	for e, h := range p.P.Value {
		sum += p.product(e, h, x)
	}
	return sum
}

func (p *part) linearCost(j int, x float64) float64 {
	return p.Q[j]*x + p.L1[j]*(math.Abs(x-p.Kink[j])-math.Abs(p.Kink[j]))
}

// product returns the term of ½xᵀPx that is entry e, of value h.
func (p *part) product(e int, h float64, x []float64) float64 {
	i, j := p.P.Row[e], p.P.Column[e]
	if i == j {
		h /= 2
	}
	return h * x[i] * x[j]
}

// relaxed returns the minimum off the lattice, or nil, and whether that is sure.
func (p *part) relaxed() (x []float64, sure bool) {
	if len(p.Q) == 1 && len(p.A.Value) == 0 && len(p.P.Value) == 1 && p.L1[0] == 0 { // most parts of a long search
		return []float64{min(max(-p.Q[0]/p.P.Value[0], p.Lower[0]), p.Upper[0])}, true
	}
	var solution qp.Solution
	if err := qp.New(&p.Problem).Solve(&p.Problem, &solution); err != nil {
		return nil, !errors.Is(err, qp.ErrInaccurate)
	}
	return solution.X, true
}

// fractional lists the variables that are off the lattice at x, the nearest to it first.
func (p *part) fractional(x []float64) (open []int) {
	misses := make([]float64, len(x))
	for j, g := range p.grids {
		if g.Discrete() {
			if misses[j] = g.miss(x[j]); misses[j] > 0 {
				open = append(open, j)
			}
		}
	}
	slices.SortStableFunc(open, func(a, b int) int { return cmp.Compare(misses[a], misses[b]) })
	return open
}

// roundingCost returns the least by which any point of the lattice lies above the relaxed minimum x.
func (p *part) roundingCost(x []float64) (cost float64) {
	for j, g := range p.grids {
		if g.Discrete() {
			cost += p.moveCost(j, g.nearest(x[j])-x[j])
		}
	}
	return cost
}

// forced fixes each variable at its nearest member, if any other would cost the whole margin.
func (p *part) forced(x []float64, margin float64) (fixed []fixing) {
	for j, g := range p.grids {
		if !g.Discrete() {
			continue
		}
		walk := g.outward(x[j], p.Lower[j], p.Upper[j])
		if !walk.next() {
			continue
		}
		if nearest := walk.at; !walk.next() || p.moveCost(j, walk.at-x[j])-p.moveCost(j, nearest-x[j]) >= margin {
			fixed = append(fixed, fixing{j, nearest})
		}
	}
	return fixed
}

// moveCost returns the least that it adds to the relaxed minimum to move one variable. The costs
// of several add up, since the stiffnesses are a diagonal that P can spare and stay convex.
func (p *part) moveCost(j int, by float64) float64 {
	if p.stiffness == nil {
		p.stiffness = p.spareDiagonal()
	}
	return p.stiffness[j] * by * by / 2
}

// spareDiagonal returns by how much each diagonal entry dominates its row. Unless all do,
// only those that are alone in their rows have anything to spare.
func (p *part) spareDiagonal() []float64 {
	spare, coupling := make([]float64, len(p.Q)), make([]float64, len(p.Q))
	for e, h := range p.P.Value {
		if i, j := p.P.Row[e], p.P.Column[e]; i == j {
			spare[j] += h
		} else {
			coupling[i], coupling[j] = coupling[i]+math.Abs(h), coupling[j]+math.Abs(h)
		}
	}
	dominant := true
	for j, sum := range coupling {
		dominant, spare[j] = dominant && spare[j] >= (1-nearlyDominant)*sum, max(spare[j]-sum, 0)
	}
	for j := range spare {
		if coupling[j] > 0 && !dominant {
			spare[j] = 0
		}
	}
	return spare
}

// key is the same for two parts of one problem only if they are the same program.
func (p *part) key() string {
	var key []byte
	for _, indices := range [...][]int{p.index, p.A.Row, p.A.Column} {
		key = binary.AppendUvarint(key, uint64(len(indices)))
		for _, j := range indices {
			key = binary.AppendUvarint(key, uint64(j))
		}
	}
	for _, values := range [...][]float64{p.Q, p.A.Value, p.RowLower, p.RowUpper} {
		for _, v := range values {
			key = binary.LittleEndian.AppendUint64(key, math.Float64bits(v))
		}
	}
	return string(key)
}
