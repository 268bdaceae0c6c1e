package agent

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/message"
)

// scout stands between a solver and its evaluator. It keeps the round's offer: the lowest
// point that moves no variable of another block, which the hub could return as it is.
type scout struct {
	oracle *evaluator
	shared []int
	point  []float64
	offer  *model.Offer
}

var _ sample.Oracle = (*scout)(nil)

func (s *scout) begin(terms *message.Terms, offer *model.Offer) {
	s.point, s.offer, offer.Point = terms.Point, offer, offer.Point[:0]
}

func (s *scout) Evaluate(points [][]float64, values []float64) error {
	if err := s.oracle.Evaluate(points, values); err != nil {
		return err
	}
	for k, x := range points {
		lower := values[k] < s.offer.Value || len(s.offer.Point) == 0 && !math.IsNaN(values[k])
		if lower && !slices.ContainsFunc(s.shared, func(j int) bool { return x[j] != s.point[j] }) {
			s.offer.Point, s.offer.Value = append(s.offer.Point[:0], x...), values[k]
		}
	}
	return nil
}
