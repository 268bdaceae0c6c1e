package formula

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

var (
	positions = map[string]int{"x": 0, "y": 1, "v[12]": 2, "débit_1": 3, "nan": 4, "max": 5}
	point     = []float64{3, -2, 0.25, 10, math.NaN(), 7}
)

func locate(reference string) (int, error) {
	i, ok := positions[reference]
	if !ok {
		return 0, fmt.Errorf("no %s", reference)
	}
	return i, nil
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
		"1/2":                        0.5,
		"-x^2":                       -9,
		"(-x)^2":                     9,
		"2^3^2":                      512,
		"2^-1*4":                     2,
		"y^3":                        -8,
		"10 - 3 - 2":                 5,
		"12/3/2":                     2,
		"1 + 2*3":                    7,
		"x - -y + +1":                2,
		"3000000000*4000000000":      1.2e19,
		"1e-3*1E+3 + .5 + 2. + 010":  13.5,
		"sqrt(v[ 12 ])*débit_1":      5,
		"min(x, y, 0) + max(1, max)": 5,
		"abs(y) + log(exp(1))":       3,
		"sin(pi/6) + cos(0)":         1.5,
		"tan(pi/4) + tanh(log(2))":   1.6,
		"x**2 − 2×y\u00a0+\n1":       14,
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
		"2x":                                 `expected an operator but found "x", in "2x"`,
		"(x + 1":                             `expected ")" at the end`,
		"x % 2":                              `found "%"`,
		"1,5":                                `found ","`,
		"x = 1":                              `found "="`,
		"v[-1]":                              "expected an index",
		"v[1.5]":                             "expected an index",
		"v[1:2]":                             `expected "]"`,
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
		"x + y = 1":                    "{ [{1 x} {1 y}] 0 1}",
		"x == y":                       "{ [{1 x} {-1 y}] 0 0}",
		"3 - 2*(x - v[12]/4) <= y + 1": "{ [{-2 x} {0.5 v[12]} {-1 y}] 1 -2}",
		"-x*sqrt(4) ≥ 2^3":             "{ [{-2 x}] 2 8}",
		"1 <= 2":                       "{ [] 1 1}",
	} {
		if c, err := ParseConstraint(source); err != nil || fmt.Sprint(c) != want {
			t.Errorf("%s: got %v, %v, want %s", source, c, err, want)
		}
	}
}

func TestConstraintErrors(t *testing.T) {
	for source, want := range map[string]string{
		"x*y = 1":        `not linear: it multiplies variables, in "x*y = 1"`,
		"1/x = 1":        "divides by a variable",
		"x^2 = 1":        "in a power",
		"2^x = 1":        "in a power",
		"abs(x) <= 1":    "applies a function",
		"max(x, 0) <= 1": "applies a function",
		"x + y":          `expected "=", "<=" or ">=" at the end`,
		"x < 1":          `expected "=", "<=" or ">=" but found "<"`,
		"0 <= x <= 1":    "two constraints",
		"x =":            "at the end",
	} {
		if _, err := ParseConstraint(source); err == nil || !strings.Contains(err.Error(), want) {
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
		c, err := ParseConstraint(left + " = " + right)
		if err != nil {
			r.Fatal(err)
		}
		got := -c.RHS
		for _, term := range c.Terms {
			got += term.Coefficient * point[positions[term.Variable]]
		}
		if want := eval(t, left) - eval(t, right); got != want {
			r.Errorf("%s = %s: the terms give %v, the formulas %v", left, right, got, want)
		}
	})
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"-x^2 + max(y, v[12], 1e-3)/pi", "2*(x - y) <= abs(-1)", "sin(x, y", "1e+"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, source string) {
		formula, formulaErr := Parse(source, locate)
		if formulaErr == nil {
			formula.Eval(point)
		}
		if _, err := ParseConstraint(source); err == nil && formulaErr == nil {
			t.Error("read both as a formula and as a constraint")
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
