package compose

import (
	"math"
	"slices"
)

// dual returns the multiplier of a row of the latest subproblem.
func (s *subproblem) dual(row int) float64 {
	if duals := s.solution.RowDual; row < len(duals) && finite(duals[row]) {
		return duals[row]
	}
	return 0
}

func (s *subproblem) tieDual(k int) float64 { return s.dual(len(s.region.Rows) + k) }

// multiplier returns a constraint's dual, within what the penalty allows.
func (s *subproblem) multiplier(k int) float64 {
	weight := s.merit.weight(k)
	return min(max(s.tieDual(s.tape.constraint(k)), -weight), weight)
}

// branchShares returns each branch's part in a kink's slope, by the latest multipliers.
// They last until the tape's next partials.
func (s *subproblem) branchShares(kink *lift) []float64 {
	shares, total := s.tape.partials[:0], 0.0
	for k := kink.first; k < kink.end; k++ {
		share := max(0, kink.side*s.tieDual(k))
		shares, total = append(shares, share), total+share
	}
	if total == 0 {
		shares[kink.active-kink.first], total = 1, 1
	}
	for k := range shares {
		shares[k] /= total
	}
	s.tape.partials = shares
	return shares
}

// adjoin returns the Lagrangian's derivative by each node at p, with the objective in it at a share.
func (s *subproblem) adjoin(p *point, share float64) []float64 {
	weights := make([]float64, s.tape.graph.Len())
	weights[s.region.Joint.Objective] = share
	for k, constraint := range s.region.Joint.Constraints {
		weights[constraint.Node] += s.multiplier(k)
	}
	s.sweep(weights, p, func(partial float64) float64 { return partial }, func(share, sign float64) float64 { return share * sign })
	return weights
}

// sensitivities bounds the size of the merit's derivative by each node near p.
func (s *subproblem) sensitivities(p *point) []float64 {
	weights := make([]float64, s.tape.graph.Len())
	weights[s.region.Joint.Objective] = 1
	for k, constraint := range s.region.Joint.Constraints {
		if s.multiplier(k) != 0 || s.merit.excessAt(p, k) != 0 || constraint.Lower == constraint.Upper {
			weights[constraint.Node] += s.merit.weight(k)
		}
	}
	s.sweep(weights, p, math.Abs, func(share, _ float64) float64 { return math.Ceil(share) })
	return weights
}

// sweep passes the nodes' weights on to their arguments, by the given factors.
func (s *subproblem) sweep(weights []float64, p *point, smooth func(partial float64) float64, branch func(share, sign float64) float64) {
	t := s.tape
	for _, v := range slices.Backward(t.nodes) {
		switch kink := t.kink(v); {
		case weights[v] == 0:
		case kink == nil:
			for k, partial := range t.differentiate(v, p.values) {
				weights[t.graph.Arguments(v)[k]] += weights[v] * smooth(partial)
			}
		default:
			shares := s.branchShares(kink)
			for k, row := range t.ties[kink.first:kink.end] {
				factor := branch(shares[k], row.sign)
				if row.sign < 0 && factor == 1 && shares[k-1] > 0 {
					continue // both branches are one argument, which counts once
				}
				weights[row.node] += weights[v] * factor
			}
		}
	}
}

// explain fills in what the multipliers say of a step from centre to end.
func (c *Composer) explain(step *Step, centre, end *point) {
	for k := range c.region.Rows {
		step.RowPrices = append(step.RowPrices, 0-c.sub.dual(k))
	}
	for k := range c.region.Joint.Constraints {
		step.Prices = append(step.Prices, 0-c.sub.multiplier(k))
	}
	c.sub.linearise(end)
	weights, before, after := c.sub.adjoin(end, 1), c.sub.sensitivities(centre), c.sub.sensitivities(end)
	step.Weights, step.Sensitivities = make([][]float64, len(c.tape.outputs)), make([][]float64, len(c.tape.outputs))
	for i, nodes := range c.tape.outputs {
		for _, v := range nodes {
			step.Weights[i], step.Sensitivities[i] = append(step.Weights[i], weights[v]), append(step.Sensitivities[i], max(before[v], after[v]))
		}
	}
	step.WallPrices = c.sub.wallPrices()
}
