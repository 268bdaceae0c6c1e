package compose

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/numeric/model"
)

// An ellipsoid is a block's trust region. A subproblem has it as a tangent plane at an
// anchor, and as curvature around the anchor in proportion to its multiplier. Moving
// the anchor towards the solution is Newton's method on both.
type ellipsoid struct {
	block int
	shape []float64
	// from is the block's offset at the subproblem's point. The anchor is an offset too.
	from, anchor []float64
	// level is the norm at the tangent plane. It is below 1, since a move along the plane raises the norm.
	level, multiplier float64
	// row is the plane's, and entry the place of its first coefficient.
	row, entry int
}

func (e *ellipsoid) norm(d []float64) float64 { return math.Sqrt(max(0, 2*model.Energy(e.shape, d))) }

// findEllipsoids lists those of the centre's models. That of one variable is a radius.
func (s *subproblem) findEllipsoids() {
	s.ellipsoids = s.ellipsoids[:0]
	for i := range s.forecast.models {
		if shape := s.forecast.models[i].Shape; len(shape) == 1 {
			j := s.region.Blocks[i].Entries[0]
			s.forecast.radius[j] = min(s.forecast.radius[j], 1/math.Sqrt(shape[0]))
		} else if len(shape) > 1 {
			s.ellipsoids = append(s.ellipsoids, ellipsoid{block: i, shape: shape})
		}
	}
}

// addEllipsoids gives each a row in the subproblem, and anchors it at p.
func (s *subproblem) addEllipsoids(p *point) {
	for k := range s.ellipsoids {
		e := &s.ellipsoids[k]
		e.from = s.forecast.offset(e.block, p.x)
		e.anchor, e.level, e.row, e.entry = e.from, max(tangentLevel, e.norm(e.from)), len(s.RowLower), len(s.A.Value)
		s.addRow(form{s.region.Blocks[e.block].Entries, e.from}, 0, math.Inf(-1), math.Inf(1))
	}
}

// pressEllipsoids sets their planes, and adds their curvature to the objective.
func (s *subproblem) pressEllipsoids() {
	for k := range s.ellipsoids {
		e := &s.ellipsoids[k]
		normal := s.A.Value[e.entry:][:len(e.from)]
		model.Multiply(normal, e.shape, e.anchor)
		if s.RowUpper[e.row] = math.Inf(1); e.norm(e.anchor) > 0 {
			s.RowUpper[e.row] = max(0, e.level*e.norm(e.anchor)-floats.Dot(normal, e.from))
		}
		s.bend(e.block, e.multiplier, e.shape, e.from, e.anchor)
	}
}

// reached returns an ellipsoid's offset after a move.
func (s *subproblem) reached(e *ellipsoid, move []float64) []float64 {
	to := s.region.Blocks[e.block].Gather(nil, move)
	floats.Add(to, e.from)
	return to
}

// reviseEllipsoids moves their anchors and multipliers to suit the latest solution,
// and reports whether that is inside them all.
func (s *subproblem) reviseEllipsoids() (inside bool) {
	inside = true
	if len(s.ellipsoids) == 0 {
		return true
	}
	share := math.Abs(s.promise(s.solution.X)) / float64(len(s.ellipsoids))
	for k := range s.ellipsoids {
		e := &s.ellipsoids[k]
		to, dual := s.reached(e, s.solution.X), max(0, s.dual(e.row))
		norm := e.norm(to)
		force := floats.ScaleTo(make([]float64, len(to)), e.multiplier, to)
		floats.AddScaled(force, dual-e.multiplier, e.anchor)
		switch {
		case norm <= e.level && dual == 0:
			e.multiplier = 0
		case e.multiplier == 0:
			e.multiplier = max(dual, share/norm)
		default:
			e.multiplier = e.norm(force) / e.level
		}
		floats.Scale(min(1, e.level/norm), to)
		e.anchor, inside = to, inside && norm <= (1+e.level)/2+levelRounding
	}
	return inside
}

// withinEllipsoids shortens a move, if it must, to end inside them all.
func (s *subproblem) withinEllipsoids(move []float64) []float64 {
	part := 1.0
	for k := range s.ellipsoids {
		e := &s.ellipsoids[k]
		// The norm is convex, so it lies below its chord.
		if from, to := e.norm(e.from), e.norm(s.reached(e, move)); to > max(1, from)+levelRounding {
			part = min(part, max(0, 1-from)/(to-from))
		}
	}
	floats.Scale(part, move)
	return move
}
