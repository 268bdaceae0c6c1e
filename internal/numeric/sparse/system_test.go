package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// tangle returns [H Aᵀ; A −G], where H is a sum of squares of two random variables each,
// which no ordering keeps sparse. Some variables and rows are left out.
func tangle(random *rand.Rand, variables, rows int) (p pattern, value, diagonal []float64) {
	scales := make([]float64, variables)
	for j := range scales {
		scales[j] = math.Pow(10, 3*random.Float64())
		diagonal = append(diagonal, scales[j]*scales[j]*[]float64{1e-3, 1, 1, 1e12, math.Inf(1)}[random.IntN(5)])
	}
	for range 6 * variables {
		if i, j := random.IntN(variables), random.IntN(variables); i != j {
			a, b := scales[i]*random.NormFloat64(), scales[j]*random.NormFloat64()
			p.add(i, i)
			p.add(i, j)
			p.add(j, j)
			value = append(value, a*a, a*b, b*b)
		}
	}
	for k := range rows {
		for range 8 {
			j := random.IntN(variables)
			p.add(variables+k, j)
			value = append(value, scales[j]*random.NormFloat64())
		}
		diagonal = append(diagonal, []float64{-1e-12, -1e-12, -1, math.Inf(-1)}[random.IntN(4)])
	}
	return p, value, diagonal
}

func TestIteratingAgreesWithFactorising(t *testing.T) {
	for seed := range 20 {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		variables, rows := 100+random.IntN(100), random.IntN(20)
		p, value, diagonal := tangle(random, variables, rows)
		direct := analyse(len(diagonal), p.row, p.column, nil)
		iterative := newConjugate(variables, direct)
		iterative.steps = mostSteps
		wantNegative, _ := direct.Factor(value, diagonal, false)
		if negative, found := iterative.prepare(value, diagonal); found != solved || negative != wantNegative {
			t.Fatalf("seed %d: finding %d with %d negative eigenvalues, want %d", seed, found, negative, wantNegative)
		}
		got := make([]float64, len(diagonal))
		for j := range got {
			got[j] = random.NormFloat64()
		}
		want := slices.Clone(got)
		direct.Solve(want)
		iterative.solve(got, solveTolerance, mostSteps)
		if miss := floats.Distance(got, want, 2) / floats.Norm(want, 2); !(miss < 1e-9) {
			t.Errorf("seed %d: the solutions differ by %g", seed, miss)
		}
	}
}

func TestASystemIteratesOnlyWhereThatIsCheaper(t *testing.T) {
	for variables, iterates := range map[int]bool{200: false, 3000: true} {
		p, value, diagonal := tangle(rand.New(rand.NewPCG(1, 1)), variables, 0)
		s := NewSystem(variables, variables, p.row, p.column, nil)
		if negative, ok := s.Factor(value, diagonal, false); !ok || negative != 0 || s.iterating != iterates {
			t.Errorf("%d variables: Factor gave %d, %v, and iterating is %v", variables, negative, ok, s.iterating)
		}
		// One coupling that outweighs its diagonal makes H indefinite.
		e := 1
		for diagonal[p.row[e]] > 1e6 || diagonal[p.column[e]] > 1e6 {
			e += 3
		}
		value[e] *= 1e4
		if negative, ok := s.Factor(value, diagonal, false); !ok || negative == 0 {
			t.Errorf("%d variables: an indefinite matrix gave %d, %v", variables, negative, ok)
		}
	}
}
