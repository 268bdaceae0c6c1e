package newton

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// stepper composes the blocks' models, and solves for the step.
type stepper struct {
	program
	step []float64
	// radius is each variable's trust radius: the least of its blocks'. curvature and pull
	// are as in model.Advice, and empty before the first step.
	radius, curvature, pull []float64
	// damping is the multiplier of each block's Shape, within the bounds that dampers hold.
	damping []float64
	dampers []damper

	about, piece []float64
}

// outlook is what the models promise of a step: a gain, of which the slopes' errors could explain doubt.
type outlook struct {
	gain, doubt float64
	// held says that a trust region ended the step.
	held bool
}

func newStepper(region *region.Region) *stepper {
	n, blocks := len(region.Unit), len(region.Blocks)
	return &stepper{
		program: program{region: region, slots: make([]slots, blocks)},
		step:    make([]float64, n), radius: make([]float64, n), about: make([]float64, n),
		damping: make([]float64, blocks), dampers: make([]damper, blocks),
	}
}

// solve sets the step. One QP suffices unless some trust region is an ellipsoid, or some
// cut or wall curves. Further ones then close in on the step, and cost no evaluation.
func (s *stepper) solve(x []float64, models []model.Local) outlook {
	s.setRadius(models)
	clear(s.about)
	clear(s.damping)
	clear(s.dampers)
	for range mostPasses {
		s.set(x, models, s.radius, s.about, s.damping)
		copy(s.step, s.program.solve())
		damped, straight := s.damp(models), s.tangentsHold(models)
		if damped && straight {
			break
		}
		copy(s.about, s.step)
	}
	found := s.foresee(x, models)
	for k := 0; k < mostPasses && found.gain < 0; k++ { // the passes did not settle
		floats.Scale(0.5, s.step)
		found = s.foresee(x, models)
	}
	if !(found.gain >= 0) || !model.Finite(s.step, len(x)) {
		clear(s.step)
		found = outlook{}
	}
	s.sumForces(x, models)
	return found
}

func (s *stepper) setRadius(models []model.Local) {
	for j := range s.radius {
		s.radius[j] = math.Inf(1)
	}
	for i, block := range s.region.Blocks {
		for k, j := range block.Entries {
			s.radius[j] = min(s.radius[j], models[i].Radius[k])
		}
	}
}

// distance returns the step's length, relative to the scales. It leaves out the variables that
// have next to no effect, and so wander.
func (s *stepper) distance(x []float64) float64 {
	effect := func(j int) float64 { d := math.Abs(s.step[j]); return d * (s.pull[j] + s.curvature[j]*d) }
	var most, longest float64
	for j := range x {
		most = max(most, effect(j))
	}
	for j, d := range s.step {
		if effect(j) >= leastEffect*most {
			longest = max(longest, math.Abs(d)/s.region.Scale(j, x[j]))
		}
	}
	return longest
}

// part returns a block's part of the step, until the next call.
func (s *stepper) part(block int) []float64 {
	s.piece = s.region.Blocks[block].Gather(s.piece, s.step)
	return s.piece
}

func (s *stepper) foresee(x []float64, models []model.Local) outlook {
	found := outlook{gain: -s.region.RegularizerChange(x, s.step)}
	for j, d := range s.step {
		found.held = found.held || math.Abs(d) >= s.radius[j]
	}
	for i := range models {
		part := s.part(i)
		found.held = found.held || s.damping[i] > 0
		found.gain, found.doubt = found.gain-models[i].Change(part), found.doubt+models[i].Doubt(part)
	}
	return found
}

// tangentsHold reports whether the curved cuts and walls are nearly their tangents, at the step.
func (s *stepper) tangentsHold(models []model.Local) bool {
	for i := range models {
		for _, surfaces := range [...][]model.Surface{models[i].Cuts, models[i].Walls} {
			for _, surface := range surfaces {
				if len(surface.Hessian) == 0 {
					continue
				}
				part := s.part(i)
				bend := math.Abs(model.Energy(surface.Hessian, part))
				for k, j := range s.region.Blocks[i].Entries {
					part[k] -= s.about[j]
				}
				if math.Abs(model.Energy(surface.Hessian, part)) > tangentError*bend {
					return false
				}
			}
		}
	}
	return true
}

// damper seeks the damping at which a block's step ends on its ellipsoid. It keeps the
// last damping that was too low and the last that was too high, each with 1/length − 1,
// which is nearly linear in it.
type damper struct{ low, lowMiss, high, highMiss float64 }

// damp revises the dampings, and reports whether every step already fits its ellipsoid.
func (s *stepper) damp(models []model.Local) bool {
	fits := true
	for i := range models {
		m, d, mu := &models[i], &s.dampers[i], &s.damping[i]
		if len(m.Shape) == 0 {
			continue
		}
		part := s.part(i)
		length := math.Sqrt(2 * model.Energy(m.Shape, part))
		switch {
		case length > 1+shapeSlack:
			d.low, d.lowMiss = *mu, 1/length-1
		case length < 1-shapeSlack && *mu > 0:
			d.high, d.highMiss = *mu, 1/length-1
		default:
			continue
		}
		fits = false
		if d.high == 0 {
			// The step's own curvature overestimates that of the directions that will be left.
			force := math.Abs(floats.Dot(m.Slope, part)) + 2*math.Abs(model.Energy(m.Hessian, part))
			*mu = max(2**mu, *mu+force/length/length*(length-1))
			continue
		}
		between := min(max(d.lowMiss/(d.lowMiss-d.highMiss), leastSecant), 1-leastSecant)
		*mu = d.low + between*(d.high-d.low)
	}
	return fits
}

// sumForces sets curvature and pull.
func (s *stepper) sumForces(x []float64, models []model.Local) {
	s.curvature, s.pull = append(s.curvature[:0], s.region.L2...), append(s.pull[:0], s.region.L1...)
	for j, l2 := range s.region.L2 {
		s.pull[j] += l2 * math.Abs(x[j])
	}
	for i, block := range s.region.Blocks {
		for k, j := range block.Entries {
			s.curvature[j], s.pull[j] = s.curvature[j]+models[i].Curvature(k), s.pull[j]+math.Abs(models[i].Slope[k])
		}
	}
	for e, j := range s.problem.A.Column {
		if force := math.Abs(s.problem.A.Value[e] * s.solution.RowDual[s.problem.A.Row[e]]); j < len(x) && force < math.MaxFloat64 {
			s.pull[j] += force
		}
	}
	for j := range x {
		s.curvature[j], s.pull[j] = min(s.curvature[j], math.MaxFloat64), min(s.pull[j], math.MaxFloat64)
	}
}

// advise tells a block of the forces on its variables, and of its own surfaces' multipliers.
func (s *stepper) advise(block int, m *model.Local, advice *model.Advice) {
	if len(s.pull) == 0 {
		return
	}
	b := &s.region.Blocks[block]
	advice.Curvature, advice.Pull = b.Gather(advice.Curvature, s.curvature), b.Gather(advice.Pull, s.pull)
	for k := range m.Cuts {
		advice.Weights = append(advice.Weights, min(s.dual(s.slots[block].first+k), 1))
	}
	for k := range m.Walls {
		advice.Weights = append(advice.Weights, s.wallDual(block, k))
	}
}

func (s *stepper) leansOnWall(block int, m *model.Local) bool {
	for k := range m.Walls {
		if s.wallDual(block, k) > 0 {
			return true
		}
	}
	return false
}

func (s *stepper) multipliers() []float64 {
	if duals := s.solution.RowDual; len(duals) >= len(s.region.Rows) {
		return duals[:len(s.region.Rows)]
	}
	return nil
}

// constrained reports whether a row, a cut or a wall holds the latest solution.
func (s *stepper) constrained() bool {
	return slices.ContainsFunc(s.solution.RowDual, func(dual float64) bool { return dual != 0 })
}

func (s *stepper) code(c *codec.Codec) {
	s.program.code(c)
	c.Fixed(s.step)
	c.Optional(&s.curvature, len(s.step))
	c.Optional(&s.pull, len(s.step))
}
