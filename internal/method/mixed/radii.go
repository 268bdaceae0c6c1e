package mixed

import (
	"cmp"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// search is the state of the trust-region steps.
type search struct {
	region *region.Region
	// A discrete variable whose radius has fallen below its gaps stays as it is, until a step succeeds.
	radius []float64
	// sharp says that the centre is under a verdict: stencils are at their finest, and only a better point is accepted.
	sharp bool
	// trial is the step's end, which should lower the merit by gain. It has had so many corrections.
	trial       []float64
	gain        float64
	corrections int
	// floor is as in compose.Leap.
	floor float64
	// idle counts the trials since the latest record, and still those since one moved a discrete variable.
	idle, still int
	accounts    []account
}

// account is what decides whether a block's pairs are worth measuring.
type account struct {
	// evaluations is the block's count, which stood at pairedAt when they were last measured.
	evaluations, pairedAt int
	// blamed says that a step has since shown an error in its model.
	blamed bool
}

func newSearch(problem *region.Region) search {
	return search{region: problem, radius: make([]float64, len(problem.Start)), accounts: make([]account, len(problem.Blocks))}
}

func (s *search) gap(j int, x float64) float64 { return s.region.Lattice[j].Gap(x) }

// open sets each radius to a part of its variable's scale at x, and at least to so many gaps.
func (s *search) open(x []float64, part, gaps float64) {
	for j := range s.radius {
		s.radius[j] = max(part*s.region.Scale(j, x[j]), gaps*s.gap(j, x[j]))
		if width := s.region.Upper[j] - s.region.Lower[j]; width > 0 {
			s.radius[j] = min(s.radius[j], width)
		} else {
			s.radius[j] = s.region.Unit[j]
		}
	}
	s.idle, s.still = 0, 0
}

// grow follows an accepted step, and reports whether that widened the region.
func (s *search) grow(from, to []float64, good bool) (widened bool) {
	for j, radius := range s.radius {
		if wider := growth * math.Abs(to[j]-from[j]); good && wider > radius {
			s.radius[j], widened = wider, widened || wider >= growth*edgeOfRegion*radius
		}
		s.radius[j] = max(s.radius[j], s.gap(j, to[j]))
	}
	return widened
}

// shrink follows a step from x that failed through the given entries. A discrete variable
// can still reach its neighbours, unless the step went no further than that.
func (s *search) shrink(x []float64, blamed []bool) {
	var length, farLength float64
	for j, radius := range s.radius {
		move, near := math.Abs(s.trial[j]-x[j]), s.gap(j, x[j])
		if !blamed[j] {
			continue
		}
		if near == 0 {
			near = firstRadius * s.region.Scale(j, x[j])
		}
		if length = max(length, move/radius); move > near {
			farLength = max(farLength, move/radius)
		}
	}
	factor := max(shrinkage*min(cmp.Or(farLength, length), 1), leastKept)
	if s.sharp { // the stencil does not follow the radius, so nothing is lost with it
		factor = leastKept * min(cmp.Or(farLength, length), 1)
	}
	for j, radius := range s.radius {
		if !blamed[j] {
			continue
		}
		s.radius[j] = max(radius*factor, leastSpacing*s.region.Scale(j, x[j]))
		if gap := s.gap(j, x[j]); farLength > 0 || math.Abs(s.trial[j]-x[j]) == 0 && !s.sharp {
			s.radius[j] = max(s.radius[j], min(gap, radius))
		}
	}
}

// spacing returns that of entry j's stencil. For a discrete one, 0 stands for the next values.
func (s *search) spacing(j int, x float64) float64 {
	below := func(length float64) float64 {
		return math.Pow(spacingStep, math.Floor(math.Log2(length)/math.Log2(spacingStep))-1)
	}
	gap := s.gap(j, x)
	switch {
	case !s.region.Lattice[j].Discrete():
		return max(below(s.radius[j]), leastSpacing*s.region.Scale(j, x))
	case gap > 0 && below(s.radius[j]/gap) > 1:
		return gap * below(s.radius[j]/gap)
	default:
		return 0
	}
}

// refine narrows the region of each discrete variable whose stencil skips values, and reports whether there is one.
func (s *search) refine(x []float64) (coarse bool) {
	for j, set := range s.region.Lattice {
		if spacing := s.spacing(j, x[j]); set.Discrete() && spacing > 0 {
			s.radius[j], coarse = spacing, true
		}
	}
	return coarse
}

// count follows a round of stencils, in which some blocks were paired.
func (s *search) count(pages []page, paired []bool) {
	for i := range s.accounts {
		a := &s.accounts[i]
		if a.evaluations = max(a.evaluations, pages[i].evaluations); paired[i] {
			a.pairedAt, a.blamed = a.evaluations, false
		}
	}
}

// paired reports whether a block's next model measures its pairs of variables.
func (s *search) paired(stencil *stencil, block int) bool {
	n, a, b := stencil.free(block), &s.accounts[block], &s.region.Blocks[block]
	switch cost := model.Triangle(n - 1); {
	case n > widestPaired || !model.Curved(max(len(b.Used), 1), len(b.Entries)):
		return false
	case s.sharp:
		return n <= narrowBlock || cost <= a.evaluations
	default:
		return n <= alwaysPaired || a.blamed && cost <= 2*(a.evaluations-a.pairedAt)
	}
}

func (s *search) code(c *codec.Codec) {
	c.Fixed(s.radius)
	c.Require(!slices.ContainsFunc(s.radius, func(radius float64) bool { return !(radius >= 0) }))
	c.Bool(&s.sharp)
	c.Optional(&s.trial, len(s.radius))
	c.Float(&s.gain)
	c.Float(&s.floor)
	for _, count := range [...]*int{&s.corrections, &s.idle, &s.still} {
		c.Int(count)
	}
	for i := range s.accounts {
		c.Int(&s.accounts[i].evaluations)
		c.Int(&s.accounts[i].pairedAt)
		c.Bool(&s.accounts[i].blamed)
	}
}
