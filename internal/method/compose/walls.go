package compose

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/numeric/model"
)

// A wall is an edge of a block's usable values. Like an ellipsoid, a subproblem has it as a
// tangent plane at an anchor, and as curvature in proportion to its multiplier.
type wall struct {
	*model.Surface
	block int
	// from is the block's offset at the subproblem's point. The anchor is an offset too.
	from, anchor []float64
	multiplier   float64
	// row is the plane's, and entry the place of its first coefficient.
	row, entry int
}

// addWalls gives each a row in the subproblem, and anchors it at p.
func (s *subproblem) addWalls(p *point) {
	s.walls = s.walls[:0]
	for i := range s.forecast.models {
		for k := range s.forecast.models[i].Walls {
			from, row := s.forecast.offset(i, p.x), len(s.RowLower)
			w := wall{&s.forecast.models[i].Walls[k], i, from, from, max(0, s.dual(row)), row, len(s.A.Value)}
			s.addRow(form{s.region.Blocks[i].Entries, w.Normal}, 1, math.Inf(-1), 0)
			s.touch(&w)
			s.walls = append(s.walls, w)
		}
	}
}

// touch sets a wall's row to its tangent at the anchor. The move 0 stays feasible.
func (s *subproblem) touch(w *wall) {
	normal := s.A.Value[w.entry:][:len(w.from)]
	if clear(normal); len(w.Hessian) > 0 {
		model.Multiply(normal, w.Hessian, w.anchor)
	}
	floats.Add(normal, w.Normal)
	s.RowUpper[w.row] = max(0, max(0, w.At(w.from))-w.At(w.anchor)+floats.Dot(normal, w.anchor)-floats.Dot(normal, w.from))
}

// pressWalls sets the planes of those that curve, and adds their curvature to the objective.
func (s *subproblem) pressWalls() {
	for k := range s.walls {
		if w := &s.walls[k]; len(w.Hessian) > 0 {
			s.touch(w)
			s.bend(w.block, w.multiplier, w.Hessian, w.from, w.anchor)
		}
	}
}

// reviseWalls moves their anchors and multipliers to suit the latest solution, and reports
// whether that is as good as inside them all.
func (s *subproblem) reviseWalls() (inside bool) {
	inside = true
	for k := range s.walls {
		if w := &s.walls[k]; len(w.Hessian) > 0 {
			to := s.region.Blocks[w.block].Gather(nil, s.solution.X)
			floats.Add(to, w.from)
			missed := model.Energy(w.Hessian, floats.SubTo(make([]float64, len(to)), to, w.anchor))
			inside = inside && (w.At(to) <= 0 || missed <= overreach*model.Energy(w.Hessian, to))
			w.anchor, w.multiplier = to, max(0, s.dual(w.row))
		}
	}
	return inside
}

// wallPrices returns the multipliers of each block's walls.
func (s *subproblem) wallPrices() [][]float64 {
	prices := make([][]float64, len(s.forecast.models))
	for _, w := range s.walls {
		prices[w.block] = append(prices[w.block], max(0, s.dual(w.row)))
	}
	return prices
}
