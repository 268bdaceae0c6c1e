package problem

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestMatrixForm(t *testing.T) {
	form := MatrixForm{
		Blocks: []MatrixBlock{
			{Matrix: mat.NewDense(2, 2, []float64{1, 0, 2, 3})},
			{Name: "band", Matrix: mat.NewDiagonalRect(2, 2, []float64{4, 5}), Noisy: true},
		},
		Shared: &MatrixBlock{Matrix: mat.NewVecDense(2, []float64{0, -1}), L1: 0.5},
		RHS:    mat.NewVecDense(2, []float64{6, 7}),
	}
	p, err := form.Problem()
	if err != nil {
		t.Fatal(err)
	}
	const want = "[{row0 [{1 x0[0]} {4 band[0]}] 0 6 } {row1 [{2 x0[0]} {3 x0[1]} {5 band[1]} {-1 xbar[0]}] 0 7 }]"
	if got := fmt.Sprint(p.Constraints); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if len(p.Blocks) != 2 || !p.Blocks[1].Noisy || p.Variables[2].L1 != 0.5 {
		t.Errorf("with no black-box g: %+v", p)
	}

	form.Shared.Objective = func(context.Context, []float64) (float64, error) { return 0, nil }
	if p, err = form.Problem(); err != nil || len(p.Blocks) != 3 || p.Blocks[2].Variables[0] != "xbar" {
		t.Errorf("with a black-box g: %+v, %v", p, err)
	}
}

func TestMatrixFormRefusesWrongShapes(t *testing.T) {
	one := MatrixBlock{Matrix: mat.NewDense(1, 2, nil)}
	for want, form := range map[string]MatrixForm{
		`block "x1": it has no matrix`:                          {Blocks: []MatrixBlock{one, {}}},
		`block "x0": its matrix has no columns`:                 {Blocks: []MatrixBlock{{Matrix: &mat.Dense{}}}},
		`block "x0": its matrix has 1 rows, but there are 3`:    {Blocks: []MatrixBlock{one}, RHS: mat.NewVecDense(3, nil)},
		`block "xbar": its matrix has 2 rows, but there are 1`:  {Blocks: []MatrixBlock{one}, Shared: &MatrixBlock{Matrix: mat.NewDense(2, 2, nil)}},
		`variable "x0": start has 3 numbers, but the size is 2`: {Blocks: []MatrixBlock{{Matrix: one.Matrix, Start: []float64{1, 2, 3}}}},
	} {
		if _, err := form.Problem(); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
