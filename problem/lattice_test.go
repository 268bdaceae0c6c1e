package problem

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func lowerVariable(v Variable) (*Lowered, error) {
	v.Name = "x"
	return (&Problem{Variables: []Variable{v}, Blocks: []Block{{Name: "b", Variables: []string{"x"}}}}).Lower()
}

func TestStartsAndBoundsAreDrawnInToAllowedValues(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		Variable
		start, lower, upper []float64
	}{
		{Variable{Size: 2, Integer: []bool{true, false}, Start: []float64{0.4}, Lower: []float64{0.3}}, []float64{1, 0.4}, []float64{1, 0.3}, []float64{inf, inf}},
		{Variable{Values: []float64{8, 2, 5, 2, 30}, Start: []float64{6}, Upper: []float64{20}}, []float64{5}, []float64{2}, []float64{8}},
		{Variable{Integer: []bool{true}, Scale: []Scale{Log}, Lower: []float64{1}, Upper: []float64{1000}}, []float64{32}, []float64{1}, []float64{1000}},
		{Variable{Values: []float64{1, 10, 100, 1e3, 1e4}, Scale: []Scale{Log}}, []float64{100}, []float64{1}, []float64{1e4}},
	} {
		l, err := lowerVariable(c.Variable)
		if err != nil {
			t.Fatal(err)
		}
		if l = l.Searched(); !slices.Equal(l.Start, c.start) || !slices.Equal(l.Lower, c.lower) || !slices.Equal(l.Upper, c.upper) {
			t.Errorf("%+v starts at %v within %v and %v", c.Variable, l.Start, l.Lower, l.Upper)
		}
	}
}

func TestBadDiscreteVariablesAreRefused(t *testing.T) {
	for words, v := range map[string]Variable{
		"no whole number lies between the bounds of x, 0.2 and 0.8": {Integer: []bool{true}, Lower: []float64{0.2}, Upper: []float64{0.8}},
		"none of the values lies between":                           {Values: []float64{1, 2}, Lower: []float64{3}},
		"integer has 2 entries, but the size is 3":                  {Size: 3, Integer: []bool{true, true}},
		"positive values, but x may be 0":                           {Values: []float64{0, 2}, Scale: []Scale{Log}},
		"values is empty":                                           {Values: []float64{}},
		"NaN, which is not a finite number":                         {Values: []float64{1, math.NaN()}},
		"1.5, but the variable is an integer":                       {Integer: []bool{true}, Values: []float64{1, 1.5}},
	} {
		if _, err := lowerVariable(v); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
}
