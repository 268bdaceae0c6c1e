package formula

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/parley-opt/parley/internal/numeric/expression"
)

var (
	positions = map[string][]int{
		"x": {0}, "y": {1}, "v[12]": {2}, "débit_1": {3}, "nan": {4}, "max": {5}, "sum": {5}, "if": {5},
		"u": {0, 1, 3}, "u[1:]": {1, 3}, "u[:2]": {0, 1}, "amp.gain": {3}, "*.cost": {5, 2},
	}
	point = []float64{3, -2, 0.25, 10, math.NaN(), 7}
)

func locate(found []int, reference string) ([]int, bool, error) {
	list, ok := positions[reference]
	if !ok {
		return nil, false, fmt.Errorf("no %s", reference)
	}
	return append(found, list...), len(list) > 1, nil
}

func eval(t *testing.T, source string) float64 {
	t.Helper()
	f, err := Parse(source, locate)
	if err != nil {
		t.Fatal(err)
	}
	return f.Eval(point)
}

func TestValues(t *testing.T) {
	for source, want := range map[string]float64{
		"1/2":                                 0.5,
		"-x^2":                                -9,
		"(-x)^2":                              9,
		"2^3^2":                               512,
		"2^-1*4":                              2,
		"y^3":                                 -8,
		"10 - 3 - 2":                          5,
		"12/3/2":                              2,
		"1 + 2*3":                             7,
		"x - -y + +1":                         2,
		"3000000000*4000000000":               1.2e19,
		"1e-3*1E+3 + .5 + 2. + 010":           13.5,
		"sqrt(v[ 12 ])*débit_1":               5,
		"min(x, y, 0) + max(1, max)":          5,
		"abs(y) + log(exp(1))":                3,
		"sin(pi/6) + cos(0)":                  1.5,
		"tan(pi/4) + tanh(log(2))":            1.6,
		"log10(1000) + sign(y) + sign(0)":     2,
		"asin(1) + acos(0) + 4*atan(1)":       2 * math.Pi,
		"atan2(1, -1)":                        0.75 * math.Pi,
		"cosh(log(2)) + 10*sinh(log(2))":      8.75,
		"if(x < y, 1, 2) + if(x > y, 10, 20)": 12,
		"if(x <= 3, 1, 0) + if(x ≥ 3, 2, 0) + if(x == 3, 4, 0) + if(x != 3, 8, 0)": 7,
		"if(y > 0, log(y), y)":      -2,
		"sum + if*sum(sum)":         56,
		"sum(u) + 100*sumsq(u - 1)": 9411,
		"max(u) - min(u)":           12,
		"sum(max(u, 0))":            13,
		"sum(if(u < 0, 100, u))":    113,
		"sum(u[1:]*u[:2])":          -26,
		"sumsq(u - sum(u) + 11)":    113,
		"2*sum(*.cost)*amp.gain*.5": 72.5,
		"x**2 − 2×y\u00a0+\n1":      14,
		strings.Repeat("1+(", 100) + "x" + strings.Repeat(")", 100): 103,
		strings.Repeat("x+", 100_000) + "0":                         300_000,
	} {
		if got := eval(t, source); !(math.Abs(got-want) <= 1e-15*math.Abs(want)) {
			t.Errorf("%.40s = %v, want %v", source, got, want)
		}
	}
}

func TestNaNIsNeverLost(t *testing.T) {
	for _, source := range []string{
		"min(1, nan)", "min(nan, 1)", "max(1, nan)", "max(nan, 1/0)", "nan^0", "1^nan", "0*nan", "max(0, log(y))", "y^0.5",
		"sign(nan)", "if(nan < 1, 1, 2)", "if(1 != nan, 1, 2)", "max(sqrt(u))", "min(sqrt(u))",
	} {
		if got := eval(t, source); !math.IsNaN(got) {
			t.Errorf("%s = %v", source, got)
		}
	}
}

func TestErrors(t *testing.T) {
	for source, want := range map[string]string{
		"":                                   "the formula is empty",
		"x +":                                `expected a number, a name or "(" at the end`,
		"2x":                                 `expected an operator but found "x" (a product needs its *, as in 2*x), in "2x"`,
		"(x + 1":                             `expected ")" at the end`,
		"x % 2":                              `found "%"`,
		"1,5":                                `found ","`,
		"x = 1":                              `found "="`,
		"v[-1]":                              "expected an index",
		"v[1.5]":                             "expected an index",
		"v[1:2:3]":                           `expected "]"`,
		"v[]":                                "expected an index",
		"u + u[1:]":                          "the vectors have different sizes, 3 and 2",
		"ln(x)":                              "write log(x), which is the natural logarithm",
		"log2(x)":                            "write log(x)/log(2)",
		"atanh(x)":                           "write log((1 + x)/(1 - x))/2",
		"argmax(u)":                          "there are abs",
		"e^x":                                "write exp(x) in place of e^x",
		"(x)(y)":                             "a product needs its *",
		"if(x, 1, 2)":                        "expected a comparison",
		"if(x < 1, 2)":                       "if takes three arguments",
		"atan2(x)":                           "atan2 takes two arguments",
		"sum(x, y)":                          "sum takes one argument",
		"z":                                  "no z",
		"sqr(x)":                             `did you mean "sqrt"?`,
		"erf(x)":                             "there are abs",
		"min(x)":                             "min takes two arguments or more",
		"log(x, 2)":                          "log takes one argument",
		"1e999":                              "too large",
		strings.Repeat("(", 1_000_000):       "nests more than 1000 deep",
		strings.Repeat("-", 1_000_000):       "nests more than 1000 deep",
		strings.Repeat("x + ", 1000) + "* y": `in "…x + x + x + x + x + x + * y"`,
	} {
		if _, err := Parse(source, locate); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %s", source, err, want)
		}
	}
}

func TestEvalDoesNotAllocate(t *testing.T) {
	f, err := Parse("100*(y - x^2)^2 + max(1 - x, sin(y))", locate)
	if err != nil {
		t.Fatal(err)
	}
	if n := testing.AllocsPerRun(10, func() { f.Eval(point) }); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestConstraints(t *testing.T) {
	for source, want := range map[string]string{
		"x + y = 1":                    "[{-1 [{1 0} {1 1}]}]=",
		"x == y":                       "[{0 [{1 0} {-1 1}]}]=",
		"3 - 2*(x - v[12]/4) <= y + 1": "[{2 [{-2 0} {0.5 2} {-1 1}]}]<=",
		"-x*sqrt(4) ≥ 2^3":             "[{-8 [{-2 0}]}]>=",
		"1 <= 2":                       "[{-1 []}]<=",
		"sum(2*u) = 300":               "[{-300 [{2 0} {2 1} {2 3}]}]=",
		"u[1:] <= 2*(x + max)":         "[{0 [{1 1} {-2 0} {-2 5}]} {0 [{1 3} {-2 0} {-2 5}]}]<=",
		"x*y = 1":                      "[]=",
		"1/x = 1":                      "[]=",
		"x^2 = 1":                      "[]=",
		"2^x = 1":                      "[]=",
		"abs(x) <= 1":                  "[]<=",
		"max(u) <= 1":                  "[]<=",
	} {
		f, relation, err := ParseConstraint(source, locate)
		if err != nil {
			t.Fatal(err)
		}
		if sums, _ := f.Linear(100); fmt.Sprint(sums, relation) != want {
			t.Errorf("%s: got %v%s, want %s", source, sums, relation, want)
		}
	}
}

func TestLinearKeepsToItsRoom(t *testing.T) {
	f, err := Parse("u - sum(u)", locate)
	if err != nil {
		t.Fatal(err)
	}
	for room, want := range map[int]bool{8: false, 9: true} {
		if _, fits := f.Linear(room); fits != want {
			t.Errorf("with room for %d terms: %v", room, fits)
		}
	}
}

func TestWhatIsWrittenInPlaceOfAFunctionParses(t *testing.T) {
	for name, instead := range foreign {
		instead, _, _ = strings.Cut(instead, ", which")
		instead = strings.NewReplacer(" over the size of x", "", "a < b, then, else", "x < y, 1, 2").Replace(instead)
		if _, known := functions[name]; known {
			t.Errorf("%s is a function", name)
		} else if _, err := Parse(instead, locate); err != nil && instead != "" {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestConstraintErrors(t *testing.T) {
	for source, want := range map[string]string{
		"2x <= 1":     "a product needs its *",
		"u = u[1:]":   "different sizes",
		"x + y":       `expected "=", "<=" or ">=" at the end`,
		"x < 1":       `expected "=", "<=" or ">=" but found "<"`,
		"0 <= x <= 1": "two constraints",
		"x =":         "at the end",
	} {
		if _, _, err := ParseConstraint(source, locate); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", source, err, want)
		}
	}
}

// linear draws a linear formula whose arithmetic is exact at point.
func linear(t *rapid.T, depth int) string {
	if depth == 0 {
		return rapid.SampledFrom([]string{"x", "y", "v[12]", "5"}).Draw(t, "leaf")
	}
	shape := rapid.SampledFrom([]string{"A + B", "A - B", "(A) - (B)", "-(A)", "3*(A)", "(A)*-2", "(A)/4"}).Draw(t, "shape")
	return strings.NewReplacer("A", linear(t, depth-1), "B", linear(t, rapid.IntRange(0, depth-1).Draw(t, "depth"))).Replace(shape)
}

func TestTermsAgreeWithTheFormula(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		left, right := linear(r, 4), linear(r, 2)
		f, _, err := ParseConstraint(left+" = "+right, locate)
		if err != nil {
			r.Fatal(err)
		}
		sums, _ := f.Linear(0)
		got := sums[0].Constant
		for _, term := range sums[0].Terms {
			got += term.Coefficient * point[term.Position]
		}
		if want := eval(t, left) - eval(t, right); got != want {
			r.Errorf("%s = %s: the terms give %v, the formulas %v", left, right, got, want)
		}
	})
}

// curved draws a formula of every operation, with vectors of three entries.
func curved(t *rapid.T, depth int) string {
	if depth == 0 {
		return rapid.SampledFrom([]string{"x", "y", "v[12]", "u", "2", "0.5"}).Draw(t, "leaf")
	}
	shapes := []string{
		"A + B", "A - (B)", "-(A)", "(A)*(B)", "(A)/4", "1/(2 + abs(A))", "abs(A)^1.5", "sum(A)", "sumsq(A)", "max(u + A)", "min(u*(A))",
		"max(A, B)", "min(A, B, 1)", "atan2(A, 20 + abs(B))", "sign(y)*(A)", "sqrt(1 + (A)^2)", "log(2 + sin(A))", "log10(2 + cos(A))",
		"tan(tanh(A))", "asin(tanh(A)/2)", "acos(sin(A)/2)", "exp(atan(A))", "sinh(sin(A))", "cosh(cos(A))",
	}
	for _, symbol := range slices.Sorted(maps.Keys(comparisons)) {
		shapes = append(shapes, "if(u "+symbol+" x, A, B)")
	}
	shape := rapid.SampledFrom(shapes).Draw(t, "shape")
	return strings.NewReplacer("A", curved(t, depth-1), "B", curved(t, rapid.IntRange(0, depth-1).Draw(t, "depth"))).Replace(shape)
}

func TestTheGraphAgreesWithTheFormula(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		source := curved(r, 3)
		f, err := Parse(source, locate)
		if err != nil {
			r.Fatal(err)
		}
		var graph expression.Builder
		nodes, constants := f.Build(&graph)
		values := graph.Graph().Evaluate(nil, point)
		for k, want := range f.AppendValues(nil, point) {
			if got := values[nodes[k]] + constants[k]; !(math.Abs(got-want) <= 1e-9*(1+math.Abs(want))) {
				r.Errorf("%s, entry %d: the graph gives %v, the formula %v", source, k, got, want)
			}
		}
	})
}

func TestALongSumIsOneNode(t *testing.T) {
	f, err := Parse("sumsq(u)/2 + (x - 1)^2 - 3", locate)
	if err != nil {
		t.Fatal(err)
	}
	var builder expression.Builder
	nodes, constants := f.Build(&builder)
	if got := fmt.Sprint(builder.Graph().Weights(nodes[0]), constants); got != "[0.5 0.5 0.5 1] [-3]" {
		t.Errorf("the weights and the constant are %s", got)
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		"-x^2 + max(y, v[12], 1e-3)/pi", "2*(x - y) <= abs(-1)", "sin(x, y", "1e+", "if(u < sum(*.cost), amp.gain, sumsq(u[1:]))", "u >= min(u)",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, source string) {
		formula, formulaErr := Parse(source, locate)
		constraint, _, constraintErr := ParseConstraint(source, locate)
		switch {
		case formulaErr == nil && constraintErr == nil:
			t.Fatal("read both as a formula and as a constraint")
		case constraintErr == nil:
			formula = constraint
		case formulaErr != nil:
			return
		}
		nodes, _ := formula.Build(new(expression.Builder))
		sums, linear := formula.Linear(100)
		if n := formula.Size(); len(formula.AppendValues(nil, point)) != n || len(nodes) != n || linear && len(sums) != n {
			t.Errorf("some result lacks the formula's size, %d", n)
		}
	})
}

func BenchmarkEval(b *testing.B) {
	f, err := Parse("100*(y - x^2)^2 + (1 - x)^2", locate)
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		f.Eval(point)
	}
}
