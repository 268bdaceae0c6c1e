package qp

import (
	"fmt"
	"math"
)

// zero is the size below which a sum counts as zero in problems of unit scale.
const zero = 1e-18

// sum adds up terms and their magnitudes.
type sum struct{ value, size float64 }

func (s *sum) add(x float64) { s.value, s.size = s.value+x, s.size+math.Abs(x) }

func (s sum) slack(tolerance float64) float64 { return tolerance*s.size + zero }

func rowSums(p *Problem, x []float64) []sum {
	rows := make([]sum, len(p.RowLower))
	for e, v := range p.A.Value {
		rows[p.A.Row[e]].add(v * x[p.A.Column[e]])
	}
	return rows
}

// checkFeasible checks the bounds exactly, and each row relative to its terms.
func checkFeasible(p *Problem, x []float64, tolerance float64) error {
	for j, v := range x {
		if !(p.Lower[j] <= v && v <= p.Upper[j]) {
			return fmt.Errorf("x[%d] = %g is outside [%g, %g]", j, v, p.Lower[j], p.Upper[j])
		}
	}
	for i, row := range rowSums(p, x) {
		if slack := row.slack(tolerance); !(p.RowLower[i]-slack <= row.value && row.value <= p.RowUpper[i]+slack) {
			return fmt.Errorf("row %d = %v is outside [%g, %g]", i, row, p.RowLower[i], p.RowUpper[i])
		}
	}
	return nil
}

// checkOptimal checks the optimality conditions, each relative to its own terms.
func checkOptimal(p *Problem, sol *Solution, tolerance float64) error {
	if err := checkFeasible(p, sol.X, tolerance); err != nil {
		return err
	}
	for i, row := range rowSums(p, sol.X) {
		y, slack := sol.RowDual[i], row.slack(tolerance)
		if y > 0 && row.value < p.RowUpper[i]-slack || y < 0 && row.value > p.RowLower[i]+slack {
			return fmt.Errorf("row %d = %v in [%g, %g] has multiplier %g", i, row, p.RowLower[i], p.RowUpper[i], y)
		}
	}
	gradient := make([]sum, len(p.Q))
	for e, v := range p.P.Value {
		i, j := p.P.Row[e], p.P.Column[e]
		if gradient[i].add(v * sol.X[j]); i != j {
			gradient[j].add(v * sol.X[i])
		}
	}
	for e, v := range p.A.Value {
		gradient[p.A.Column[e]].add(v * sol.RowDual[p.A.Row[e]])
	}
	for j, g := range gradient {
		z := sol.BoundDual[j]
		g.add(p.Q[j])
		if g.add(z); !(math.Abs(g.value) <= g.slack(tolerance)) {
			return fmt.Errorf("gradient %d is %v", j, g)
		}
		if low, high := subdifferential(p, j, sol.X[j]); z < low || z > high {
			return fmt.Errorf("x[%d] = %g has multiplier %g, outside [%g, %g]", j, sol.X[j], z, low, high)
		}
	}
	return nil
}

func subdifferential(p *Problem, j int, x float64) (low, high float64) {
	if p.L1 != nil {
		if low, high = -p.L1[j], p.L1[j]; x > p.Kink[j] {
			low = high
		} else if x < p.Kink[j] {
			high = low
		}
	}
	if x == p.Lower[j] {
		low = -inf
	}
	if x == p.Upper[j] {
		high = inf
	}
	return low, high
}

func objective(p *Problem, x []float64) (f sum) {
	for e, v := range p.P.Value {
		i, j := p.P.Row[e], p.P.Column[e]
		if i == j {
			v /= 2
		}
		f.add(v * x[i] * x[j])
	}
	for j, v := range x {
		if f.add(p.Q[j] * v); p.L1 != nil {
			f.add(p.L1[j] * math.Abs(v-p.Kink[j]))
		}
	}
	return f
}
