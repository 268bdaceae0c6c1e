package hub_test

import (
	"context"
	"fmt"
	"hash/fnv"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/front/problemfile"
	"github.com/parley-opt/parley/problem"
)

// blockOf is a function of the listed entries of x.
func blockOf(f func(x []float64) float64, entries ...int) problem.Block {
	block := problem.Block{Objective: func(_ context.Context, x []float64) (float64, error) { return f(x), nil }}
	for _, j := range entries {
		block.Variables = append(block.Variables, "x["+strconv.Itoa(j)+"]")
	}
	return block
}

func vectorProblem(size int, blocks ...problem.Block) *problem.Problem {
	for i := range blocks {
		blocks[i].Name = "f" + strconv.Itoa(i)
	}
	return &problem.Problem{Variables: []problem.Variable{{Name: "x", Size: size}}, Blocks: blocks}
}

func expect(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-9) {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

func combine(a *mat.VecDense, factor float64, b mat.Vector) *mat.VecDense {
	var sum mat.VecDense
	sum.AddScaledVec(a, factor, b)
	return &sum
}

func apply(m mat.Matrix, v mat.Vector) *mat.VecDense {
	var product mat.VecDense
	product.MulVec(m, v)
	return &product
}

// worked is a small problem whose least value is known from its formulas.
type worked struct {
	name string
	// variables is a YAML mapping, and blocks are formulas, separated by semicolons.
	variables, blocks string
	least, gap        float64
	// budget is for the busiest block.
	budget int
}

func (w worked) problem(t testing.TB, constraints ...string) *problem.Problem {
	t.Helper()
	text := "version: 1\nvariables: {" + w.variables + "}\nblocks:\n"
	for i, formula := range strings.Split(w.blocks, ";") {
		text += fmt.Sprintf("  f%d: {expr: %q}\n", i, formula)
	}
	text += "constraints: {"
	for i, constraint := range constraints {
		text += fmt.Sprintf("c%d: %q, ", i, constraint)
	}
	path := filepath.Join(t.TempDir(), "problem.yaml")
	if err := os.WriteFile(path, []byte(text+"}\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := problemfile.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return file.Problem
}

// expect solves p with a few seeds, and wants a success near the least value of
// w's own formulas, which p may have changed.
func (w worked) expect(t *testing.T, p *problem.Problem) (last result) {
	t.Helper()
	for seed := range uint64(3) {
		last = solve(t, p, hub.Config{Seed: seed, MaxEvals: 2 * w.budget})
		gap := valueAt(t, w.problem(t), last.Point) - w.least
		if !last.Status.Success() || !(math.Abs(gap) <= w.gap) || last.progress.MaxEvaluations > w.budget {
			t.Errorf("seed %d: %s, %.2g above the least, after %d evaluations; want a success within %g and %d",
				seed, last.Status, gap, last.progress.MaxEvaluations, w.gap, w.budget)
		}
	}
	return last
}

func valueAt(t testing.TB, p *problem.Problem, x []float64) (sum float64) {
	t.Helper()
	lowered, err := p.Lower()
	if err != nil {
		t.Fatal(err)
	}
	for i, block := range lowered.Blocks {
		var part []float64
		for _, j := range block.Entries {
			part = append(part, x[j])
		}
		value, err := p.Blocks[i].Objective(t.Context(), part)
		if err != nil {
			return math.NaN()
		}
		sum += value
	}
	return sum
}

// distort passes every block's values through a function.
func distort(p *problem.Problem, by func(x []float64, value float64) float64) *problem.Problem {
	for i := range p.Blocks {
		exact := p.Blocks[i].Objective
		p.Blocks[i].Objective = func(ctx context.Context, x []float64) (float64, error) {
			value, err := exact(ctx, x)
			return by(x, value), err
		}
	}
	return p
}

// hashed is uniform in [−1, 1), and the same whenever x is.
func hashed(x []float64) float64 {
	hash := fnv.New64a()
	fmt.Fprint(hash, x, "spread the last digit")
	return float64(hash.Sum64()%(1<<20))/(1<<19) - 1
}
