package model

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/parley-opt/parley/internal/codec"
)

// sample is a valid model of two variables, with every flag set.
func sample() *Local {
	m := &Local{
		Slope: []float64{1, -1}, Hessian: []float64{2, 1, -4}, Convex: []float64{3, 1, 5},
		Radius: []float64{0.5, 2}, Error: []float64{0.125, 0.25},
		Cuts: []Surface{{[]float64{4, 0}, []float64{2, 0, 0}, 1}, {Normal: []float64{1, -1}}}, Walls: []Surface{{Normal: []float64{0, 1}, Gap: 3}},
		Shape: []float64{1, 0, 1}, Noise: 1e-3, Findings: Findings{true, true, true},
	}
	for _, field := range reflect.ValueOf(m).Elem().Fields() {
		if field.Kind() == reflect.Bool {
			field.SetBool(true)
		}
	}
	return m
}

func TestTrianglesActAsSymmetricMatrices(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for n := 1; n < 9; n++ {
		var triangle []float64
		dense, d := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
		for i := range n {
			d.SetVec(i, r.NormFloat64())
			for j := i; j < n; j++ {
				dense.SetSym(i, j, r.NormFloat64())
				triangle = append(triangle, dense.At(i, j))
			}
		}
		got, want := mat.VecDenseCopyOf(d).RawVector().Data, mat.NewVecDense(n, nil)
		Multiply(got, triangle, d.RawVector().Data)
		if want.MulVec(dense, d); len(triangle) != Triangle(n) || !floats.EqualApprox(got, want.RawVector().Data, 1e-12) {
			t.Errorf("n = %d: the product is %v, want %v", n, got, want.RawVector().Data)
		}
		if got, want := Energy(triangle, d.RawVector().Data), mat.Inner(d, dense, d)/2; math.Abs(got-want) > 1e-12 {
			t.Errorf("n = %d: the energy is %g, want %g", n, got, want)
		}
	}
}

func TestChangeTakesTheHighestCut(t *testing.T) {
	for _, c := range []struct {
		step          []float64
		change, doubt float64
	}{
		{[]float64{0, 0}, 0, 0},
		{[]float64{0, -1}, 1 - 2, 0.25},               // on the flat cut
		{[]float64{1, 1}, 3 + 1 + (1 + 1 - 2), 0.375}, // on the curved one
	} {
		if change, doubt := sample().Change(c.step), sample().Doubt(c.step); change != c.change || doubt != c.doubt {
			t.Errorf("over %v: got %g ± %g, want %g ± %g", c.step, change, doubt, c.change, c.doubt)
		}
	}
}

func TestMetricPrefersTheConvexMatrix(t *testing.T) {
	m := sample()
	convex := m.Metric()
	if m.Convex = nil; !floats.Equal(convex, sample().Convex) || !floats.Equal(m.Metric(), m.Hessian) {
		t.Errorf("got %v, and without it %v", convex, m.Metric())
	}
}

// numbers points at each number of m.
func numbers(m *Local) []*float64 {
	all := []*float64{&m.Noise, &m.Cuts[0].Gap, &m.Walls[0].Gap}
	for _, v := range vectors(m) {
		for j := range *v {
			all = append(all, &(*v)[j])
		}
	}
	return all
}

func vectors(m *Local) []*[]float64 {
	return []*[]float64{&m.Slope, &m.Hessian, &m.Convex, &m.Shape, &m.Cuts[0].Hessian, &m.Radius, &m.Error, &m.Cuts[0].Normal, &m.Walls[0].Normal}
}

func TestSetSharesNoMemory(t *testing.T) {
	var got Local
	from := sample()
	got.Set(from)
	if allocations := testing.AllocsPerRun(10, func() { got.Set(from) }); allocations > 0 {
		t.Errorf("a second copy made %v allocations", allocations)
	}
	for _, x := range numbers(from) {
		*x = 99
	}
	if !reflect.DeepEqual(&got, sample()) {
		t.Errorf("got %+v, want %+v", got, sample())
	}
}

func TestValidRefusesEachSpoiltField(t *testing.T) {
	if !sample().Valid(2) || sample().Valid(3) {
		t.Fatal("the sample must be valid for two variables alone")
	}
	for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		for k := range numbers(sample()) {
			m := sample()
			if *numbers(m)[k] = bad; m.Valid(2) {
				t.Errorf("valid: %+v", m)
			}
		}
	}
	for k := range vectors(sample()) {
		m := sample()
		v := vectors(m)[k]
		if *v = append(*v, 1); m.Valid(2) {
			t.Errorf("valid: %+v", m)
		}
	}
	m := sample()
	for _, size := range []*float64{&m.Radius[1], &m.Error[0], &m.Noise, &m.Cuts[0].Gap, &m.Walls[0].Gap} {
		if *size *= -1; m.Valid(2) {
			t.Errorf("valid: %+v", m)
		}
		*size *= -1
	}
}

func TestCodeKeepsEveryField(t *testing.T) {
	out := codec.Writer(nil)
	sample().Code(out)
	got, in := new(Local), codec.Reader(out.Data())
	if got.Code(in); in.Err() != nil || len(in.Data()) > 0 || !reflect.DeepEqual(got, sample()) {
		t.Errorf("got %+v, %v; want %+v", got, in.Err(), sample())
	}
}
