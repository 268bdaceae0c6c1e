package branch

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/numeric/qp"
)

// newWhole returns the problem as a part, with its bounds and rows drawn in to the lattice.
func newWhole(p *Problem) *part {
	n := len(p.Q)
	w := &part{Problem: p.Problem, index: make([]int, n), grids: make([]grid, n), slack: make([]float64, len(p.RowLower))}
	w.P, w.A = merged(p.P), merged(p.A)
	w.Lower, w.Upper, w.RowLower, w.RowUpper = slices.Clone(p.Lower), slices.Clone(p.Upper), slices.Clone(p.RowLower), slices.Clone(p.RowUpper)
	if p.L1 == nil {
		w.L1, w.Kink = make([]float64, n), make([]float64, n)
	}
	for j := range n {
		if w.index[j] = j; p.Lattice.At(j).Discrete() {
			w.grids[j] = grid{p.Lattice[j], p.Origin[j]}
			w.Lower[j], w.Upper[j] = w.grids[j].inward(w.Lower[j], w.Upper[j])
		}
	}
	for e, a := range w.A.Value {
		if j := w.A.Column[e]; j < len(p.Origin) {
			w.slack[w.A.Row[e]] += rowRounding * math.Abs(a) * (math.Abs(p.Origin[j]) + w.grids[j].Gap(p.Origin[j]))
		}
	}
	w.tightenRows()
	return w
}

// merged returns a matrix with one entry at each place, and no zeros, so that none ties parts together.
func merged(m qp.Matrix) (sum qp.Matrix) {
	places, values := map[[2]int]int{}, slices.Clone(m.Value)
	for e, value := range m.Value {
		place := [2]int{m.Row[e], m.Column[e]}
		if first, seen := places[place]; seen {
			values[first], values[e] = values[first]+value, 0
		} else {
			places[place] = e
		}
	}
	for e, value := range values {
		if value != 0 {
			add(&sum, m.Row[e], m.Column[e], value)
		}
	}
	return sum
}

func add(m *qp.Matrix, row, column int, value float64) {
	m.Row, m.Column, m.Value = append(m.Row, row), append(m.Column, column), append(m.Value, value)
}

// tightenRows draws the bounds of each row of integers in to multiples of its coefficients' common
// divisor. No search could show that 2x − 2y = 1 has no solution, where x and y have no bounds.
func (p *part) tightenRows() {
	// A row's value is base plus a multiple of divisor, unless that is NaN.
	divisors, bases := make([]float64, len(p.slack)), make([]float64, len(p.slack))
	for e, a := range p.A.Value {
		switch r, j := p.A.Row[e], p.A.Column[e]; {
		case p.Lower[j] == p.Upper[j]:
			bases[r] += a * p.Lower[j]
		case p.grids[j].Integer:
			divisors[r], bases[r] = commonDivisor(divisors[r], math.Abs(a)), bases[r]+a*p.grids[j].nearest(0)
		default:
			divisors[r] = math.NaN()
		}
	}
	for r, divisor := range divisors {
		if divisor > 0 {
			lower, upper := (p.RowLower[r]-bases[r])/divisor, (p.RowUpper[r]-bases[r])/divisor
			blur := func(multiple float64) float64 { return p.slack[r]/divisor + rowRounding*math.Abs(multiple) }
			p.RowLower[r], p.RowUpper[r] = bases[r]+divisor*math.Ceil(lower-blur(lower)), bases[r]+divisor*math.Floor(upper+blur(upper))
		}
	}
}

// commonDivisor is Euclid's, on numbers that are rounded. It returns NaN if they have none.
func commonDivisor(a, b float64) float64 {
	large, small := max(a, b), min(a, b)
	divisor := large
	for rest := small; rest > finestDivisor*large; {
		divisor, rest = rest, math.Abs(math.Remainder(divisor, rest))
	}
	divisor = large / math.Round(large/divisor) // Each remainder has magnified the rounding.
	if math.Abs(small-divisor*math.Round(small/divisor)) > rowRounding*small {
		return math.NaN()
	}
	return divisor
}
