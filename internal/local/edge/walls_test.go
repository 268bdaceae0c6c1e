package edge_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/edge"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/local/sample/sampletest"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/numeric/random"
)

// beyond adds the cost of a depth beyond an edge to a value.
var beyond = map[string]func(depth float64) float64{
	"cliff":   func(float64) float64 { return 1e3 },
	"penalty": func(depth float64) float64 { return 1e7 * depth },
	"failure": func(float64) float64 { return math.NaN() },
}

// slopeTo returns a store, at the origin, of a slope that falls towards an edge.
func slopeTo(t *testing.T, seed uint64, n int, depth func([]float64) float64, cost func(float64) float64) *sample.Store {
	store := sampletest.Store(t, seed, func(x []float64) float64 {
		if d := depth(x); d > 0 {
			return math.Pi + cost(d)
		}
		return math.Pi - x[0]
	}, make([]float64, n)...)
	store.Reserve(100)
	store.Ceiling.Set(slices.Repeat([]float64{1}, n), make([]float64, n))
	return store
}

func wallsOf(w *edge.Walls) []model.Surface {
	var m model.Local
	w.Describe(&m)
	return m.Walls
}

func TestAPlaneIsLocatedFromItsInside(t *testing.T) {
	const gap = 0.01
	for name, cost := range beyond {
		for seed := range uint64(30) {
			n := 1 + int(seed%5)
			normal := sampletest.Vector(random.New(seed, name), n, 1)
			floats.Scale(1/floats.Norm(normal, 2), normal)
			store := slopeTo(t, seed, n, func(x []float64) float64 { return floats.Dot(normal, x) - gap }, cost)
			w := edge.New(store)
			if found, err := w.Find(floats.ScaleTo(make([]float64, n), 2.7*gap, normal)); !found || err != nil {
				t.Fatalf("%s, seed %d: no wall: %v", name, seed, err)
			}
			wall := wallsOf(w)[0]
			if floats.Distance(wall.Normal, normal, 2) > 1e-3 || wall.Gap > gap || wall.Gap < gap*0.999 || store.Spent > 30*n {
				t.Errorf("%s, seed %d: got %+v for %d evaluations, want the normal %v", name, seed, wall, store.Spent, normal)
			}
		}
	}
}

func TestChanceFailuresSeldomMakeAWall(t *testing.T) {
	walls := 0
	for seed := range uint64(50) {
		chance := random.New(seed, "chance")
		store := slopeTo(t, seed, 3, func(x []float64) float64 { return floats.Norm(x, 1) * chance.Between(-0.8, 0.2) }, beyond["failure"])
		found, err := edge.New(store).Find([]float64{0.01, 0.02, 0.01})
		if sampletest.Must(t, err); found {
			walls++
		}
	}
	// Where one point in five fails, even the two that confirm a plane do so 16 times in 100.
	if walls > 4 {
		t.Errorf("50 searches found %d walls", walls)
	}
}

func TestAWallIsSoughtOnlyOnceTrialsKeepCrossingAndIsSaved(t *testing.T) {
	store := slopeTo(t, 0, 2, func(x []float64) float64 { return x[0] + x[1] - 0.01 }, beyond["cliff"])
	w := edge.New(store)
	for trial, want := range []bool{false, false, true} {
		if explained, err := w.Learn([]float64{0.02, 0.01}, true, nil); explained != want || err != nil || (store.Spent > 1) != want {
			t.Fatalf("trial %d: got %v, %v, after %d evaluations", trial, explained, err, store.Spent)
		}
	}
	saved, restored := codec.Writer(nil), edge.New(store)
	w.Code(saved)
	if restored.Code(codec.Reader(saved.Data())); fmt.Sprint(wallsOf(restored)) != fmt.Sprint(wallsOf(w)) {
		t.Errorf("got %v, want %v", wallsOf(restored), wallsOf(w))
	}
}

func TestAWallBendsToKeepOutATrialThatFollowedIt(t *testing.T) {
	store := slopeTo(t, 0, 2, func(x []float64) float64 { return math.Hypot(x[0]+0.7, x[1]+0.7) - 1 }, beyond["cliff"])
	w := edge.New(store)
	_, err := w.Find([]float64{0.02, 0.02})
	sampletest.Must(t, err)
	trial := []float64{0.2, -0.2}
	if len(wallsOf(w)) != 1 || wallsOf(w)[0].At(trial) > 0 {
		t.Fatalf("the walls %v do not admit the trial", wallsOf(w))
	}
	if explained, err := w.Learn(trial, true, []float64{1}); !explained || err != nil || wallsOf(w)[0].At(trial) <= 0 {
		t.Errorf("got %v, %v, with %v", explained, err, wallsOf(w))
	}
}
