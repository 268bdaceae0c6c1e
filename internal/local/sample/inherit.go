package sample

import (
	"cmp"
	"iter"
	"math"
	"slices"
)

// heirloom is an earlier evaluation, and its span from the centre.
type heirloom struct {
	x, row []float64
	span   float64
}

// Inherit takes in as many earlier evaluations as leave half the room free: the nearest to
// the centre, and of those the nearest last. A run ends with a crowd of points, which from
// a little way off say no more than one and would fill a fit, so it takes one of each crowd.
func (s *Store) Inherit(earlier iter.Seq2[[]float64, []float64]) {
	var all, taken []heirloom
	for x, row := range earlier {
		all = append(all, heirloom{x, row, s.Span(s.Centre.X, x)})
	}
	slices.SortStableFunc(all, func(a, b heirloom) int { return cmp.Compare(a.span, b.span) })
	for _, h := range all {
		if len(taken) < s.capacity/2 && !slices.ContainsFunc(taken, func(other heirloom) bool { return s.crowd(h, other) }) {
			taken = append(taken, h)
		}
	}
	for _, h := range slices.Backward(taken) {
		if s.Outputs.Width > 0 {
			if _, known := s.KnownRow(h.x); !known {
				s.AddRow(h.x, h.row)
			}
		} else if _, known := s.Known(h.x); !known {
			s.Add(h.x, h.row[0])
		}
	}
}

// crowd reports whether two evaluations lie together, and on one side of any edge.
func (s *Store) crowd(a, b heirloom) bool {
	for j, centre := range s.Centre.X {
		if math.Abs(a.x[j]-b.x[j]) > crowdSpan*s.Scale(j, centre) {
			return false
		}
	}
	return math.IsNaN(a.row[0]) == math.IsNaN(b.row[0])
}
