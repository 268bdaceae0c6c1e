package compose

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// descent is where a search on the models ended.
type descent struct {
	*point
	// solved says that it is a minimum. broken marks the constraints that its last subproblem did not meet.
	solved bool
	broken []bool
	// barred says that its moves shrank to nothing at a seam, with more to gain beyond.
	barred bool
	// rounding is the error in its merit.
	rounding float64
}

// minimise descends from p. If that ends at the centre, it tries again from either side: a bound
// or row that is met with no force hides negative curvature from the subproblem.
func (c *Composer) minimise(centre, p *point, share float64) descent {
	end := c.descend(centre, p, share)
	for _, side := range [...]float64{1, -1} {
		if c.length(end.x) > still || !finite(end.objective) || share == 0 && c.merit.standing(end.point).Violation <= feasible {
			break
		}
		duals := cloneSolution(c.sub.solution)
		other := c.descend(centre, c.sub.nudged(centre, side), share)
		if c.merit.gain(end.point, other.point, share) > max(end.rounding+other.rounding, c.merit.gain(centre, end.point, share)) {
			return other
		}
		c.sub.solution = duals
	}
	return end
}

// nudged returns a point near the centre in no special direction, and off the bounds that it is on.
func (s *subproblem) nudged(centre *point, side float64) *point {
	s.pose(centre, 0, nudge)
	clear(s.slope)
	clear(s.L1)
	clear(s.hessian.Value)
	for j, radius := range s.forecast.radius {
		target := side * scatter(j)
		if s.Lower[j] == 0 || s.Upper[j] == 0 {
			target = math.Copysign(target, s.Lower[j]+s.Upper[j])
		}
		if radius > 0 {
			s.slope[j], s.hessian.Value[j] = -nudge*target/radius, 1/radius/radius
		}
	}
	s.convex, s.nonconvex = append(s.convex[:0], s.hessian.Value...), false
	duals := cloneSolution(s.solution)
	move, _ := s.solve()
	s.solution = duals
	return s.forecast.moved(centre.x, move)
}

// scatter returns numbers between −1 and 1 that follow no pattern which a problem is likely to share.
func scatter(j int) float64 { return 2*math.Mod(float64(j+1)*float64(j+1)*math.Phi, 1) - 1 }

// descend lowers the merit on the models from p, by sequential quadratic programming.
// The objective is in the merit at a share of 1, or of 0 to seek feasibility alone.
func (c *Composer) descend(centre, p *point, share float64) descent {
	end, stride := descent{point: p, broken: make([]bool, len(c.merit.scales))}, math.Inf(1)
	for iteration := 0; iteration < mostIterations && !end.solved && finite(p.objective); iteration++ {
		end.rounding = roundingMargin * c.sub.pose(p, share, stride)
		move, accurate := c.sub.solve()
		promise := c.sub.promise(move)
		end.broken = c.sub.broken()
		end.barred = stride <= leastPart && c.forecast.stride(move) >= interior*stride && c.nearSeam(p)
		// The first Hessian rests on the multipliers of another problem, and may hide a saddle.
		informed := iteration > 0 || len(c.tape.ties) == 0
		negligible := promise <= max(end.rounding, settled*c.merit.gain(centre, p, share))
		end.solved = informed && negligible && accurate || share == 0 && c.merit.standing(p).Violation <= mended
		next, part := c.search(p, move, promise, share, negligible)
		switch {
		case !accurate && part == 0 && c.forecast.stride(move) == 0:
			return end // nothing would differ in another try
		case negligible || c.forecast.stride(move) == 0:
		case part == 1:
			stride = max(stride, strideGrowth*c.forecast.stride(move))
		default:
			stride = max(part, leastPart) * c.forecast.stride(move)
		}
		p, end.point = next, next
	}
	return end
}

// search returns a point along a move that keeps enough of its promise, and how far
// along it is. Where ties curve, it bends the path to follow them.
func (c *Composer) search(p *point, move []float64, promise, share float64, once bool) (*point, float64) {
	keeps := func(trial *point, part float64) bool {
		return c.merit.gain(p, trial, share) > max(0, sufficient*part*promise)
	}
	trial := c.forecast.moved(p.x, move)
	if keeps(trial, 1) {
		return trial, 1
	}
	if once {
		return p, 0
	}
	bent := move
	for k := 0; k < mostCorrections && len(c.tape.ties) > 0 && finite(trial.objective); k++ {
		corrected, ok := c.sub.corrected(p, trial)
		next := c.forecast.moved(p.x, corrected)
		if !ok || c.merit.gain(trial, next, share) <= 0 {
			break
		}
		if bent, trial = corrected, next; keeps(trial, 1) {
			return trial, 1
		}
	}
	// The arc stays in the triangle of p and the two moves' ends, and so within all that is convex.
	arc := make([]float64, len(move))
	for part := 0.5; part >= leastPart; part /= 2 {
		floats.AddScaled(floats.ScaleTo(arc, part-part*part, move), part*part, bent)
		if trial = c.forecast.moved(p.x, arc); keeps(trial, part) {
			return trial, part
		}
	}
	return p, 0
}
