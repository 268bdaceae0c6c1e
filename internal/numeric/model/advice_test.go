package model_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/numeric/model"
)

func soundAdvice() model.Advice {
	return model.Advice{
		Share: 1, Misfit: -2, Curvature: []float64{3, 4}, Pull: []float64{5, 6}, Weights: []float64{7}, Widths: []float64{8, 9},
		Moves: []model.Move{{Entry: 1, To: 0.5}}, Points: []float64{0, 1, 1, 0},
	}
}

func TestAdviceIsRefusedForEachSpoiltField(t *testing.T) {
	for name, spoil := range map[string]func(*model.Advice){
		"":                      func(*model.Advice) {},
		"share":                 func(a *model.Advice) { a.Share = math.NaN() },
		"curvature":             func(a *model.Advice) { a.Curvature = a.Curvature[:1] },
		"pull":                  func(a *model.Advice) { a.Pull[0] = math.Inf(1) },
		"weights":               func(a *model.Advice) { a.Weights[0] = math.NaN() },
		"widths":                func(a *model.Advice) { a.Widths[1] = -1 },
		"no such entry":         func(a *model.Advice) { a.Moves[0].Entry = 2 },
		"a move out of bounds":  func(a *model.Advice) { a.Moves[0].To = 2 },
		"half a point":          func(a *model.Advice) { a.Points = a.Points[:3] },
		"a point out of bounds": func(a *model.Advice) { a.Points[3] = -1 },
	} {
		advice := soundAdvice()
		if spoil(&advice); advice.Valid([]float64{0, 0}, []float64{1, 1}) != (name == "") {
			t.Errorf("%q: wrongly judged", name)
		}
	}
}

func TestAdviceSurvivesCodingAndClearsWhole(t *testing.T) {
	var got model.Advice
	want, written := soundAdvice(), codec.Writer(nil)
	want.Code(written)
	if got.Code(codec.Reader(written.Data())); fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got.Clear(); fmt.Sprint(got) != fmt.Sprint(model.Advice{}) {
		t.Errorf("left %v", got)
	}
}
