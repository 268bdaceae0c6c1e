package paper

import (
	"math"
	"slices"
)

// rebuild replaces every point but x with a stencil that is poised by its shape:
// two points on each axis and, for a full quadratic, one in each plane of two
// axes. They go in one batch, and stand-ins for those that fail in further ones.
// It reports false, and changes nothing, if the stand-ins run out.
func (m *model) rebuild(h *objective, x sample, radius float64) (bool, error) {
	reach := h.reach(radius)
	slots := stencil(h.box, x.point, reach)
	samples := []sample{x}
	for len(samples) < pointCount(len(reach)) {
		var points [][]float64
		var owners []*slot
		for k := range slots {
			s := &slots[k]
			if s.wanted > len(s.moves) {
				return false, nil
			}
			for _, move := range s.moves[:s.wanted] {
				point := slices.Clone(x.point)
				point[s.i] += move[0]
				point[s.j] += move[1]
				points, owners = append(points, h.move(point, 0, point)), append(owners, s)
			}
			s.moves = s.moves[s.wanted:]
		}
		results, err := h.evaluate(points...)
		if err != nil {
			return false, err
		}
		for k, result := range results {
			if !result.failed() {
				samples = append(samples, result)
				owners[k].wanted--
			}
		}
	}
	basis := newLagrange(samples, x.point, reach)
	if basis != nil {
		m.adopt(samples, basis, 0)
	}
	return basis != nil, nil
}

// slot wants some points in the plane of axes i and j, and lists the moves along
// those two that would do, best first.
type slot struct {
	i, j, wanted int
	moves        [][2]float64
}

func stencil(b *box, x, reach []float64) []slot {
	var slots []slot
	lengths := make([][]float64, len(x))
	for i := range x {
		s := slot{i: i, j: i, wanted: 2}
		for _, fraction := range axisFractions {
			length := fraction * reach[i]
			if b.lower[i]-x[i] <= length && length <= b.upper[i]-x[i] {
				lengths[i] = append(lengths[i], length)
				s.moves = append(s.moves, [2]float64{length, 0})
			}
		}
		slots = append(slots, s)
	}
	if len(x) > fullQuadraticLimit {
		return slots
	}
	for i := range x {
		for j := range i {
			s := slot{i: i, j: j, wanted: 1}
			for _, pick := range planePicks {
				s.moves = append(s.moves, [2]float64{lengths[i][pick[0]] / math.Sqrt2, lengths[j][pick[1]] / math.Sqrt2})
			}
			slots = append(slots, s)
		}
	}
	return slots
}
